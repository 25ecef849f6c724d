import { hash } from 'node:crypto'
import { base58 } from '@scure/base'
import { canonicalize } from 'json-canonicalize'
import { z } from 'zod'
import type { Signer } from '../../network/signatures.js'
import { keyOfMethod, listedMethod } from '../../rules/did-documents.js'
import { isObject, type JsonObject } from '../../rules/json.js'
import { isSignedBy } from '../../trust-input/jws.js'

// The AnonCreds objects of a did:webvh: named by their digest, and signed with eddsa-jcs-2022.

const CONTEXT = [
  'https://identity.foundation/did-attested-resources/context/v0.1',
  'https://w3id.org/security/data-integrity/v2',
]
const SUITE = {
  type: 'DataIntegrityProof',
  cryptosuite: 'eddsa-jcs-2022',
  proofPurpose: 'assertionMethod',
} as const

const link = z.object({ id: z.string(), type: z.string(), timestamp: z.int() })

export const resource = z.object({
  id: z.string(),
  content: z.looseObject({ issuerId: z.string() }),
  /** Of a revocation registry: its status lists. The id does not bind them, so only the signature does. */
  links: z.array(link).optional(),
})
export type Resource = z.output<typeof resource>

const proof = z.looseObject({
  type: z.literal(SUITE.type),
  cryptosuite: z.literal(SUITE.cryptosuite),
  proofPurpose: z.literal(SUITE.proofPurpose),
  verificationMethod: z.string(),
  proofValue: z.string().regex(/^z[1-9A-HJ-NP-Za-km-z]{64,90}$/),
})

export type ResourceType =
  'anonCredsSchema' | 'anonCredsCredDef' | 'anonCredsRevocRegDef' | 'anonCredsStatusList'

function digestOf(json: unknown): Buffer {
  return hash('sha256', canonicalize(json), 'buffer')
}

export function signedBytes(document: unknown, options: unknown): Buffer {
  return Buffer.concat([digestOf(options), digestOf(document)])
}

/** It ends in the content's SHA-256, as a multihash. */
export function idOf(did: string, content: JsonObject): string {
  return `${did}/resources/z${base58.encode(Uint8Array.of(0x12, 0x20, ...digestOf(content)))}`
}

export async function attest(
  signer: Signer,
  resourceType: ResourceType,
  content: JsonObject,
  links?: Resource['links'],
): Promise<JsonObject & { id: string }> {
  const id = idOf(signer.did, content)
  const resourceName = String(content.name ?? content.tag ?? content.timestamp)
  const document = {
    '@context': CONTEXT,
    type: ['AttestedResource'],
    id,
    content,
    metadata: { resourceId: id.slice(id.lastIndexOf('/') + 1), resourceType, resourceName },
    ...(links && { links }),
  }
  const options = { ...SUITE, verificationMethod: signer.kid }
  const signature = await signer.sign(signedBytes(document, options))
  return { ...document, proof: { ...options, proofValue: `z${base58.encode(signature)}` } }
}

/** It throws unless this is the resource with that id, signed by the DID that the id starts with. */
export function openResource(id: string, json: unknown, didDocument: JsonObject): Resource {
  const did = String(didDocument.id)
  const { proof: given, ...document } = isObject(json) ? json : {}
  const [read, signed] = [resource.safeParse(json).data, proof.safeParse([given].flat()[0]).data]
  if (!read || !signed || !isObject(document.content)) throw new Error('it is no attested resource')
  if (read.id !== id || idOf(did, document.content) !== id || read.content.issuerId !== did)
    throw new Error('its content is not what its id names')
  const { proofValue, ...options } = signed
  const key = keyOfMethod(listedMethod(didDocument, signed.verificationMethod, ['assertionMethod']))
  if (!key || !isSignedBy(key, signedBytes(document, options), base58.decode(proofValue.slice(1))))
    throw new Error('it is not signed by the DID that it belongs to')
  return read
}
