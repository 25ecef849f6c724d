import { base58, hex } from '@scure/base'
import type { JWK } from 'jose'
import { z } from 'zod'
import { didWebUrl, listedMethod, type Purpose } from '../rules/did-documents.js'
import { messageOf, quote, RegistryError } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { isObject, parseJson } from '../rules/json.js'
import { decodeBase64url } from './base64url.js'
import type { Send } from './outbound.js'
import { jwkOfMethod, jwkOfMultibase } from './public-keys.js'

const encodedKey = z.string().max(200).optional().catch(undefined)
const method = z.looseObject({
  id: z.string(),
  publicKeyJwk: z.record(z.string(), z.unknown()).optional(),
  publicKeyMultibase: encodedKey,
  publicKeyBase58: encodedKey,
  publicKeyHex: encodedKey,
})
const relationship = z.array(z.union([z.string(), method])).optional()

export const didDocument = z.looseObject({
  id: z.string(),
  verificationMethod: z.array(method).optional(),
  assertionMethod: relationship,
  authentication: relationship,
})
export type DidDocument = z.output<typeof didDocument>

function keyOf(found: z.output<typeof method>): JWK | undefined {
  const { type, publicKeyJwk, publicKeyMultibase, publicKeyBase58, publicKeyHex } = found
  if (publicKeyJwk) return publicKeyJwk
  if (publicKeyMultibase) return jwkOfMultibase(publicKeyMultibase)
  if (publicKeyBase58) return jwkOfMethod(String(type), base58.decode(publicKeyBase58))
  return publicKeyHex ? jwkOfMethod(String(type), hex.decode(publicKeyHex)) : undefined
}

/** The key with this id, if the document lists it for one of the purposes. */
export function findKey(document: DidDocument, kid: string, purposes: Purpose[]): JWK | undefined {
  const found = method.safeParse(listedMethod(document, kid, purposes)).data
  return found && keyOf(found)
}

function keyInDid(did: string): { fragment: string; publicKeyJwk: JWK | undefined } | undefined {
  const [, method, encoded = ''] = /^did:(key|jwk):([\w-]{40,2000})$/.exec(did) ?? []
  if (method === 'key') return { fragment: encoded, publicKeyJwk: jwkOfMultibase(encoded) }
  const jwk = parseJson(decodeBase64url(encoded)?.toString() ?? '')
  // A key for encryption signs nothing, and one published with its private half proves nothing.
  if (!isObject(jwk) || jwk.use === 'enc' || 'd' in jwk) return undefined
  return { fragment: '0', publicKeyJwk: jwk }
}

/** The document of a did:key or a did:jwk, which holds its own key and needs no network. */
export function documentInDid(did: string): DidDocument | undefined {
  const { fragment, publicKeyJwk } = keyInDid(did) ?? {}
  if (!publicKeyJwk) return undefined
  const keys = [{ id: `${did}#${fragment}`, publicKeyJwk: { ...publicKeyJwk } }]
  return { id: did, assertionMethod: keys, authentication: keys }
}

export function isResolvable(did: string): boolean {
  return documentInDid(did) !== undefined || didWebUrl(did) !== undefined
}

/** Resolves a did:key, a did:jwk or a did:web. */
export async function resolveDid(did: string, send: Send): Promise<DidDocument> {
  const local = documentInDid(did)
  if (local) return local
  try {
    const url = didWebUrl(did)
    if (!url)
      throw new Error(
        'only did:web, did:jwk, and did:key of an Ed25519, P-256, P-384 or secp256k1 key can be resolved',
      )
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
