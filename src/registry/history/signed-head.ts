import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import type { DidDocument } from '../../network/did-documents.js'
import { type Signer, signCompact, verifyCompact } from '../../network/signatures.js'
import { parseFields, RegistryError } from '../../rules/errors.js'
import { type Instant, iso } from '../../rules/instants.js'
import type { Head } from './events.js'

const HEAD_TYPE = 'trust-registry-head+jwt'

const statement = z.object({
  registry: z.string(),
  seq: z.int().min(0),
  hash: z.string(),
  time: z.string(),
})
export const signedHead = statement.extend({ proof: z.string() })
export type SignedHead = z.output<typeof signedHead>

export async function signHead(signer: Signer, head: Head, now: Instant): Promise<SignedHead> {
  const claims = { registry: signer.did, ...head, time: iso(now) }
  return { ...claims, proof: await signCompact(signer, HEAD_TYPE, JSON.stringify(claims)) }
}

/** Returns the head that was signed. The readable copy beside the signature must say the same. */
export async function verifyHead(
  { proof, ...shown }: SignedHead,
  signer: DidDocument,
): Promise<Head> {
  const payload = JSON.parse(await verifyCompact(proof, signer, { typ: HEAD_TYPE }))
  const signed = parseFields(statement, payload)
  if (isDeepStrictEqual(signed, shown)) return { seq: signed.seq, hash: signed.hash }
  throw new RegistryError('invalid', 'bad-signature', 'the head differs from what was signed')
}
