import { hash, randomUUID } from 'node:crypto'
import { z } from 'zod'
import type { JsonObject } from '../../rules/json.js'
import { type IssuingFormat, RequestRefused } from '../format.js'
import type { Definition } from './definition.js'
import type { Library } from './library.js'
import type { RevocationRegistries } from './revocation-registries.js'
import { expiryOf, valuesOf } from './schema.js'

const number = z.string().regex(/^\d{1,1200}$/)

/** It may hide its link secret and nothing else. The library panics on much that this leaves out. */
const credentialRequest = z.object({
  cred_def_id: z.string(),
  nonce: number,
  blinded_ms: z.object({
    u: number,
    ur: z.string().regex(/^[\dA-F ]{1,300}$/),
    hidden_attributes: z.tuple([z.literal('master_secret')]),
    committed_attributes: z.strictObject({}),
  }),
  blinded_ms_correctness_proof: z.object({
    c: number,
    v_dash_cap: number,
    m_caps: z.strictObject({ master_secret: number }),
    r_caps: z.strictObject({}),
  }),
})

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
    async revocable(claim) {
      return { ...claim, expiresAt: expiryOf(claim), status: await registries.allocate() }
    },

    offer: (claim, threadId) => ({
      format: 'anoncreds/credential-offer@v1.0',
      content: offerOn(threadId),
      preview: valuesOf(claim),
    }),

    async issue(_context, claim, accepted) {
      const [{ status }, read] = [claim, credentialRequest.safeParse(accepted.request).data]
      if (!status || read?.cred_def_id !== definition.id) throw new RequestRefused()
      const { registry, list } = await registries.open(status.registryId)
      // Left to the wallet, the entropy could give two credentials the same tie to their status.
      const request = { ...read, entropy: randomUUID() }
      const input = {
        definition,
        registry,
        list,
        index: status.index,
        request,
        values: valuesOf(claim),
      }
      const content = await library
        .run('createCredential', { ...input, offer: offerOn(accepted.threadId) })
        .catch(() => {
          throw new RequestRefused()
        })
      return { format: 'anoncreds/credential@v1.0', content }
    },
  }
}
