import { shortPeerDid, shortPrismDid } from './long-form-dids.js'
import { rememberingLast } from './memo.js'

export const MAX_IDENTIFIER_LENGTH = 2048

const INDY_ID = '[1-9A-HJ-NP-Za-km-z]{21,22}'
const NAMESPACE = '[a-z][a-z0-9_-]*(?::[a-z][a-z0-9_-]*)?'

export const INDY_NAMESPACE = new RegExp(`^(?=.{1,2048}$)${NAMESPACE}$`)
const BARE_INDY_DID = new RegExp(`^(?:did:sov:)?(${INDY_ID})$`)
const LEGACY_OBJECT = new RegExp(`^(?:did:sov:)?(${INDY_ID}):(2|3:CL):(.+)$`)
const QUALIFIED_OBJECT = new RegExp(
  `^did:indy:(${NAMESPACE}):(${INDY_ID})/anoncreds/v0/(?:SCHEMA/(.+)/([^/:]+)|CLAIM_DEF/(\\d+)/(.*))$`,
)
const DID = /^did:[a-z0-9]+:[A-Za-z0-9._:%-]*[A-Za-z0-9._-]$/
const BROKEN_ESCAPE = /%(?![0-9A-Fa-f]{2})/
const HTTPS_URL = /^https:\/\/[!-)+-~]+$/
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/u

function withCanonicalWebHost(id: string): string {
  if (!id.startsWith('did:web:') || !/[A-Z%]/.test(id)) return id
  return id
    .replace(/^did:web:[A-Za-z0-9.%_-]+/, (host) => host.toLowerCase())
    .replace(/%[0-9a-f]{2}/gi, (escaped) => escaped.toUpperCase())
}

function canonicalDid(did: string): string {
  if (did.startsWith('did:ethr:')) return did.replace(/:0x[0-9a-f]+$/i, (hex) => hex.toLowerCase())
  if (did.startsWith('did:peer:4')) return shortPeerDid(did) ?? did
  if (did.startsWith('did:prism:')) return shortPrismDid(did) ?? did
  return withCanonicalWebHost(did)
}

/** The key by which issuers are compared, or undefined if the text cannot name an issuer. */
export const issuerKey: (identifier: string) => string | undefined = rememberingLast(keyOfIssuer)

function keyOfIssuer(identifier: string): string | undefined {
  const text = identifier.trim()
  if (text.length > MAX_IDENTIFIER_LENGTH) return undefined
  if (text.startsWith('https://')) {
    return HTTPS_URL.test(text) && URL.canParse(text) ? text : undefined
  }
  const fragment = text.indexOf('#')
  if (fragment >= 0 && !/^#[!-)+-~]*$/.test(text.slice(fragment))) return undefined
  const did = fragment < 0 ? text : text.slice(0, fragment)
  const bare = BARE_INDY_DID.exec(did)?.[1]
  if (bare) return bare
  return DID.test(did) && !BROKEN_ESCAPE.test(did) ? canonicalDid(did) : undefined
}

/**
 * Every key that stands for this issuer. Stored keys never depend on the configured namespace,
 * so the setting can change without rewriting them.
 */
export function issuerKeys(identifier: string, namespace: string | undefined): string[] {
  const key = issuerKey(identifier)
  if (key === undefined) return []
  if (namespace === undefined) return [key]
  const prefix = `did:indy:${namespace}:`
  if (BARE_INDY_DID.test(key)) return [key, prefix + key]
  const id = key.startsWith(prefix) ? key.slice(prefix.length) : ''
  return BARE_INDY_DID.exec(id)?.[1] === id ? [key, id] : [key]
}

export interface CredentialName {
  /** Shared by all spellings. For an Indy object it is the legacy form, whatever the ledger. */
  key: string
  indy?: { kind: 'schema' | 'definition'; id: string; namespace: string | undefined }
}

/** Takes a credential id apart, or returns undefined if the text cannot be one. */
export const credentialName: (identifier: string) => CredentialName | undefined =
  rememberingLast(parseCredential)

function parseCredential(identifier: string): CredentialName | undefined {
  const text = identifier.trim()
  if (!text || text.length > MAX_IDENTIFIER_LENGTH || UNPRINTABLE.test(text)) return undefined

  const legacy = LEGACY_OBJECT.exec(text)
  if (legacy) {
    const [, id = '', marker, rest = ''] = legacy
    // ACA-Py lets a whole schema id stand in a definition's sequence number.
    const tail = marker === '2' ? rest : rest.replace(/^did:sov:/, '')
    const kind = marker === '2' ? 'schema' : 'definition'
    return indyName(id, kind, tail.replaceAll('%20', ' '), undefined)
  }
  const qualified = QUALIFIED_OBJECT.exec(text)
  if (qualified) {
    const [, namespace, id = '', name, version, sequence, tag = ''] = qualified
    return name === undefined
      ? indyName(id, 'definition', `${sequence}:${percentDecoded(tag)}`, namespace)
      : indyName(id, 'schema', `${percentDecoded(name)}:${version}`, namespace)
  }
  return { key: withCanonicalWebHost(text) }
}

/** An escape that is broken, or stands for something that no id may hold, stays as it is. */
function percentDecoded(text: string): string {
  return text.replace(/(?:%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      const decoded = decodeURIComponent(escapes)
      return UNPRINTABLE.test(decoded) ? escapes : decoded
    } catch {
      return escapes.replaceAll('%20', ' ')
    }
  })
}

function indyName(
  id: string,
  kind: 'schema' | 'definition',
  tail: string,
  namespace: string | undefined,
): CredentialName {
  const key =
    kind === 'schema' ? `${id}:2:${tail}` : `${id}:3:CL:${tail.replace(/^0+(?=\d+:)/, '')}`
  return { key, indy: { kind, id, namespace } }
}

export interface Party {
  did: string
  aliases: readonly string[]
}

export function isKnownAs(party: Party, identifier: string, namespace?: string): boolean {
  if (party.did === identifier) return true
  const keys = issuerKeys(identifier, namespace)
  return [party.did, ...party.aliases].some((own) => keys.includes(issuerKey(own) ?? ''))
}

/** Equal, or one alias or setting away from it. */
export function mayBeSameCredential(a: CredentialName, b: CredentialName): boolean {
  const [first, second] = [a.indy?.namespace, b.indy?.namespace]
  return a.key === b.key && (first === undefined || second === undefined || first === second)
}

/**
 * Whether two names are of one credential. A legacy Indy id names no ledger, so it equals a
 * did:indy one only on the operator's word: the configured namespace, or an alias of `issuer`.
 */
export function sameCredential(
  a: CredentialName,
  b: CredentialName,
  issuer: Party,
  namespace: string | undefined,
): boolean {
  if (a.key !== b.key) return false
  const [first, second] = [a.indy?.namespace, b.indy?.namespace]
  if (first === second) return true
  if (!a.indy || (first !== undefined && second !== undefined)) return false
  const ledger = first ?? second
  if (ledger === namespace) return true
  return isKnownAs(issuer, a.indy.id) && isKnownAs(issuer, `did:indy:${ledger}:${a.indy.id}`)
}

/** The DID that an AnonCreds id is published under, if it shows one. */
export function publisherOf(identifier: string): string | undefined {
  const indy = credentialName(identifier)?.indy
  if (indy) return indy.namespace ? `did:indy:${indy.namespace}:${indy.id}` : indy.id
  return /^did:[^/?#]+/.exec(identifier.trim())?.[0]
}

/** `*` matches any run of characters. Written without a regular expression: it cannot backtrack. */
export function wildcardOf(pattern: string): (text: string) => boolean {
  const [first = '', ...middle] = pattern.split(/\*+/)
  const last = middle.pop()
  if (last === undefined) return (text) => text === pattern
  return (text) => {
    if (!text.startsWith(first)) return false
    let position = first.length
    for (const piece of middle) {
      const found = text.indexOf(piece, position)
      if (found < 0) return false
      position = found + piece.length
    }
    return text.length - last.length >= position && text.endsWith(last)
  }
}

export function matchesWildcard(pattern: string, text: string): boolean {
  return wildcardOf(pattern)(text)
}
