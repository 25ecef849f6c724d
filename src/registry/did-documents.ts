import { base58 } from '@scure/base'
import type { JWK } from 'jose'
import { z } from 'zod'
import { messageOf, quote, RegistryError } from './errors.js'
import { issuerKey } from './identifiers.js'
import { parseJson } from './json.js'
import type { Send } from './outbound.js'

const method = z.looseObject({
  id: z.string(),
  publicKeyJwk: z.record(z.string(), z.unknown()).optional(),
  publicKeyMultibase: z.string().max(100).optional().catch(undefined),
  publicKeyBase58: z.string().max(100).optional().catch(undefined),
})
const relationship = z.array(z.union([z.string(), method])).optional()

export const didDocument = z.looseObject({
  id: z.string(),
  verificationMethod: z.array(method).optional(),
  assertionMethod: relationship,
  authentication: relationship,
})
export type DidDocument = z.output<typeof didDocument>
export type Purpose = 'assertionMethod' | 'authentication'

const ED25519_MULTICODEC = Buffer.from([0xed, 0x01])

export function multibaseOf(publicKey: Uint8Array): string {
  return `z${base58.encode(Buffer.concat([ED25519_MULTICODEC, publicKey]))}`
}

export function jwkOf(publicKey: Uint8Array): { kty: 'OKP'; crv: 'Ed25519'; x: string } {
  return { kty: 'OKP', crv: 'Ed25519', x: Buffer.from(publicKey).toString('base64url') }
}

function keyOf(found: z.output<typeof method>): JWK | undefined {
  if (found.publicKeyJwk) return found.publicKeyJwk
  if (found.publicKeyBase58) return jwkOf(base58.decode(found.publicKeyBase58))
  if (!found.publicKeyMultibase?.startsWith('z6Mk')) return undefined
  return jwkOf(base58.decode(found.publicKeyMultibase.slice(1)).subarray(2))
}

/** The key with this id, if the document lists it for one of the purposes. */
export function findKey(document: DidDocument, kid: string, purposes: Purpose[]): JWK | undefined {
  const isKid = (id: string): boolean => id === kid || document.id + id === kid
  const listed = purposes
    .flatMap((purpose) => document[purpose] ?? [])
    .find((entry) => isKid(typeof entry === 'string' ? entry : entry.id))
  const found =
    typeof listed === 'string' ? document.verificationMethod?.find(({ id }) => isKid(id)) : listed
  return found && keyOf(found)
}

/** The document of an Ed25519 did:key, which needs no network. */
export function documentOfDidKey(did: string): DidDocument | undefined {
  const publicKeyMultibase = /^did:key:(z6Mk[1-9A-HJ-NP-Za-km-z]{44})$/.exec(did)?.[1]
  if (!publicKeyMultibase) return undefined
  const keys = [{ id: `${did}#${publicKeyMultibase}`, publicKeyMultibase }]
  return { id: did, assertionMethod: keys, authentication: keys }
}

export function didWebOf(publicUrl: string): string {
  const { host, pathname } = new URL(publicUrl)
  const segments = pathname.split('/').filter(Boolean)
  return ['did:web', encodeURIComponent(host), ...segments].join(':')
}

export function didWebUrl(did: string): string | undefined {
  const [, host, path] = /^did:web:([a-z0-9.-]+(?:%3A\d+)?)((?::[\w.%-]+)*)$/i.exec(did) ?? []
  if (!host) return undefined
  return `https://${host.replace(/%3A/i, ':')}${path?.replaceAll(':', '/') || '/.well-known'}/did.json`
}

export function isResolvable(did: string): boolean {
  return documentOfDidKey(did) !== undefined || didWebUrl(did) !== undefined
}

/** Resolves an Ed25519 did:key or a did:web. */
export async function resolveDid(did: string, send: Send): Promise<DidDocument> {
  const local = documentOfDidKey(did)
  if (local) return local
  try {
    const url = didWebUrl(did)
    if (!url) throw new Error('only did:web and Ed25519 did:key can be resolved')
    const reply = await send({ url, headers: { accept: 'application/json' } })
    if (reply.status !== 200) throw new Error(`its server answered ${reply.status}`)
    const document = didDocument.safeParse(parseJson(reply.body.toString())).data
    if (!document) throw new Error('its server sent no DID document')
    if (issuerKey(document.id) !== issuerKey(did)) throw new Error('the document is of another DID')
    return document
  } catch (cause) {
    const message = `cannot resolve ${quote(did)}: ${messageOf(cause)}`
    throw new RegistryError('invalid', 'unresolvable-did', message, { cause })
  }
}
