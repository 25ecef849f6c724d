import { hash, randomUUID } from 'node:crypto'
import { isObject, type JsonObject } from '../../rules/json.js'
import { type IssuingFormat, RequestRefused } from '../format.js'
import type { Definition } from './definition.js'
import type { Library } from './library.js'
import type { RevocationRegistries } from './revocation-registries.js'
import { expiryOf, valuesOf } from './schema.js'

/** AnonCreds binds a credential to the wallet's link secret, so it names no holder. */
export function anonCredsFormat(
  definition: Definition,
  registries: RevocationRegistries,
  library: Library,
): IssuingFormat {
  /** Each offer has a random thread of its own, so its nonce of 80 bits need not be stored. */
  const offerOn = (threadId: string): JsonObject => ({
    schema_id: definition.schemaId,
    cred_def_id: definition.id,
    key_correctness_proof: definition.keyProof,
    nonce: String(BigInt(`0x${hash('sha256', threadId).slice(0, 20)}`)),
  })
  return {
    offer: (claim, threadId) => ({
      format: 'anoncreds/credential-offer@v1.0',
      content: offerOn(threadId),
      preview: valuesOf(claim),
    }),

    async issue(_context, claim, { threadId, request }) {
      if (!isObject(request) || request.cred_def_id !== definition.id) throw new RequestRefused()
      const { registry, list, index } = await registries.allocate()
      // A credential is tied to its status only by a hash of this and its index. A wallet that chose it
      // could present a revoked credential with the status of one at that index in another registry.
      const salted = { ...request, prover_did: undefined, entropy: randomUUID() }
      const input = { definition, registry, list, index, request: salted, values: valuesOf(claim) }
      const content = await library
        .run('createCredential', { ...input, offer: offerOn(threadId) })
        .catch(() => {
          throw new RequestRefused()
        })
      const revocable = { registryId: registry.id, index, expiresAt: expiryOf(claim) }
      return { format: 'anoncreds/credential@v1.0', content, revocable }
    },
  }
}
