import { base58, base64urlnopad } from '@scure/base'
import { isObject, type JsonObject } from './json.js'

// Reading DID documents, as far as Ed25519 keys go. Nothing in one is taken on trust.

export type Purpose = 'assertionMethod' | 'authentication'

const BASE58_KEY = /^[1-9A-HJ-NP-Za-km-z]{43,44}$/
const MULTIBASE_KEY = /^(?:did:key:)?z(6Mk[1-9A-HJ-NP-Za-km-z]{44})(?:#[^#]*)?$/

export function multibaseOf(publicKey: Uint8Array): string {
  return `z${base58.encode(Uint8Array.from([0xed, 0x01, ...publicKey]))}`
}

/** The key that the text itself holds: as base58, multibase, or a did:key. */
export function keyIn(text: unknown): Uint8Array | undefined {
  if (typeof text !== 'string') return undefined
  if (BASE58_KEY.test(text)) return base58.decode(text)
  const multibase = MULTIBASE_KEY.exec(text)?.[1]
  return multibase === undefined ? undefined : base58.decode(multibase).subarray(2)
}

export function keyOfMethod(method: JsonObject | undefined): Uint8Array | undefined {
  const jwk = method?.publicKeyJwk
  if (!isObject(jwk)) return keyIn(method?.publicKeyBase58 ?? method?.publicKeyMultibase)
  return jwk.crv === 'Ed25519' && typeof jwk.x === 'string'
    ? base64urlnopad.decode(jwk.x)
    : undefined
}

export function listIn(document: JsonObject, member: string): unknown[] {
  const list = document[member]
  return Array.isArray(list) ? list : []
}

export function methodsOf(document: JsonObject): JsonObject[] {
  return ['verificationMethod', 'publicKey', 'authentication', 'keyAgreement']
    .flatMap((member) => listIn(document, member))
    .filter(isObject)
}

/** The verification method with this id, if the document lists it for one of the purposes. */
export function listedMethod(
  document: JsonObject,
  kid: string,
  purposes: Purpose[],
): JsonObject | undefined {
  const isKid = (entry: unknown): boolean => {
    const id = isObject(entry) ? entry.id : entry
    return typeof id === 'string' && (id === kid || `${document.id}${id}` === kid)
  }
  const listed = purposes.flatMap((purpose) => listIn(document, purpose)).find(isKid)
  const method =
    typeof listed === 'string' ? listIn(document, 'verificationMethod').find(isKid) : listed
  return isObject(method) ? method : undefined
}

/** The keys that the document lists for assertions. */
export function signingKeysOf(document: JsonObject): Uint8Array[] {
  return listIn(document, 'assertionMethod').flatMap((entry) => {
    const id = String(isObject(entry) ? entry.id : entry)
    return keyOfMethod(listedMethod(document, id, ['assertionMethod'])) ?? []
  })
}

export function isDidCommService(service: unknown): service is JsonObject {
  return isObject(service) && (service.type === 'IndyAgent' || service.type === 'did-communication')
}

/** A service names its key outright, or by a reference into its document. */
export function recipientKey(document: JsonObject, reference: unknown): Uint8Array {
  const fragmentOf = (id: unknown): string | undefined => String(id).split(/[#;]/).at(-1)
  const method = methodsOf(document).find(({ id }) => fragmentOf(id) === fragmentOf(reference))
  const key = keyIn(reference) ?? keyOfMethod(method)
  if (key?.length === 32) return key
  throw new Error('a recipient key is not an Ed25519 key of the DID document')
}

/** The document of an Ed25519 did:key, which needs no network. */
export function documentOfDidKey(did: string): JsonObject | undefined {
  const publicKeyMultibase = /^did:key:(z6Mk\w{44})$/.exec(did)?.[1]
  if (!publicKeyMultibase) return undefined
  return { id: did, assertionMethod: [{ id: `${did}#${publicKeyMultibase}`, publicKeyMultibase }] }
}

export function didWebOf(publicUrl: string): string {
  const { host, pathname } = new URL(publicUrl)
  // A URL may hold a bare ~, and a DID may not.
  const segments = pathname.replaceAll('~', '%7E').split('/').filter(Boolean)
  return ['did:web', encodeURIComponent(host), ...segments].join(':')
}

export function didWebUrl(did: string): string | undefined {
  const [, host, path] = /^did:web:([a-z0-9.-]+(?:%3A\d+)?)((?::[\w.%-]+)*)$/i.exec(did) ?? []
  if (!host) return undefined
  return `https://${host.replace(/%3A/i, ':')}${path?.replaceAll(':', '/') || '/.well-known'}/did.json`
}
