import { credentialName, issuerKeys, type Party, sameCredential } from './identifiers.js'

// The ways to write one thing, for software that compares identifiers letter by letter.

/** A bare Indy id is given with and without `did:sov:`. */
export function issuerSpellings({ did, aliases }: Party, namespace: string | undefined): string[] {
  const spellings = [did, ...aliases].flatMap((name) => [
    name,
    ...issuerKeys(name, namespace).flatMap((key) =>
      key.includes(':') ? key : [key, `did:sov:${key}`],
    ),
  ])
  return [...new Set(spellings)]
}

/** Those of a credential that this issuer holds. A ledger's own come first. */
export function credentialSpellings(
  id: string,
  issuer: Party,
  namespace: string | undefined,
): string[] {
  const name = credentialName(id)
  if (!name?.indy) return [id]
  const { kind, id: author } = name.indy
  const tail = name.key.slice(`${author}:${kind === 'schema' ? '2' : '3:CL'}:`.length)
  // A schema's name may hold colons, and so may a definition's tag.
  const cut = kind === 'schema' ? tail.lastIndexOf(':') : tail.indexOf(':')
  const parts = [tail.slice(0, cut), tail.slice(cut + 1)]
  const ledgers = [issuer.did, ...issuer.aliases].map(
    (each) => /^did:indy:(.+):[^:]+$/.exec(each)?.[1],
  )
  const qualified = [name.indy.namespace, namespace, ...ledgers].flatMap((ledger) => {
    if (ledger === undefined) return []
    const start = `did:indy:${ledger}:${author}/anoncreds/v0/${kind === 'schema' ? 'SCHEMA' : 'CLAIM_DEF'}`
    return [parts, parts.map(encodeURIComponent)].map((each) => [start, ...each].join('/'))
  })
  return [...new Set([name.key, ...qualified, id])].filter((each) => {
    const other = credentialName(each)
    return other !== undefined && sameCredential(name, other, issuer, namespace)
  })
}
