import { base58 } from '@scure/base'
import { createDID, resolveDIDFromLog } from 'didwebvh-ts'
import { didWebOf, didWebUrl } from '../../rules/did-documents.js'
import { isObject, type JsonObject, parseJson } from '../../rules/json.js'
import { isSignedBy } from '../../trust-input/jws.js'
import { signedBytes } from './attested-resources.js'

const MAX_LOG_ENTRIES = 100

// The library's own types do not resolve under Node's module rules.
const verifier = {
  verify: async (signature: Uint8Array, message: Uint8Array, key: Uint8Array): Promise<boolean> =>
    isSignedBy(key, message, signature),
}

/** The HTTPS address under which a did:webvh keeps its resources, if it is one. */
export function baseUrlOf(did: string): string | undefined {
  const location = /^did:webvh:\w{46}:(.+)$/.exec(did)?.[1]
  return location && didWebUrl(`did:web:${location}`)?.replace(/(\/\.well-known)?\/did\.json$/, '')
}

export function logPathOf(baseUrl: string): string {
  return new URL(baseUrl).pathname === '/' ? '/.well-known/did.jsonl' : '/did.jsonl'
}

export function isDidOf(did: string, publicUrl: string): boolean {
  return did.split(':').slice(3).join(':') === didWebOf(publicUrl).slice('did:web:'.length)
}

/** A DID whose one key both updates it and signs for it. */
export async function createDid(
  publicUrl: string,
  key: string,
  sign: (data: Buffer) => Promise<Uint8Array>,
): Promise<{ did: string; log: string }> {
  const id = didWebOf(publicUrl).replace('did:web:', 'did:webvh:{SCID}:')
  const kid = `${id}#${key}`
  const { did, log } = await createDID({
    address: id,
    updateKeys: [key],
    didDocument: {
      '@context': ['https://www.w3.org/ns/did/v1', 'https://w3id.org/security/multikey/v1'],
      id,
      verificationMethod: [{ id: kid, type: 'Multikey', controller: id, publicKeyMultibase: key }],
      authentication: [kid],
      assertionMethod: [kid],
    },
    verifier,
    signer: {
      // Python's resolver takes a log's signer in no other form.
      getVerificationMethodId: () => `did:key:${key}#${key}`,
      sign: async ({ document, proof }: JsonObject) => ({
        proofValue: `z${base58.encode(await sign(signedBytes(document, proof)))}`,
      }),
    },
  })
  return { did, log: log.map((entry: unknown) => `${JSON.stringify(entry)}\n`).join('') }
}

/** The library passes an entry whose list of proofs is empty. */
function isSigned(entry: unknown): entry is JsonObject {
  return isObject(entry) && Array.isArray(entry.proof) && entry.proof.length === 1
}

/** The DID's current document. It throws unless the log is whole, and is this DID's. */
export async function documentInLog(did: string, text: string): Promise<JsonObject> {
  const log = text
    .trim()
    .split('\n', MAX_LOG_ENTRIES + 1)
    .map(parseJson)
  if (log.length > MAX_LOG_ENTRIES) throw new Error(`its log has over ${MAX_LOG_ENTRIES} entries`)
  const parameters = log.every(isSigned) && log[0]?.parameters
  if (!isObject(parameters) || parameters.method !== 'did:webvh:1.0')
    throw new Error('its log is not a signed one of did:webvh 1.0')
  // Without `witnessProofs` the library would fetch them itself, past the guard.
  const options = { verifier, scid: did.split(':')[2], requestedDid: did, witnessProofs: [] }
  const { doc, meta } = await resolveDIDFromLog(log, options)
  if (meta.error || meta.deactivated || doc?.id !== did)
    throw new Error('it was deactivated or moved')
  return { ...doc }
}
