import { hash, randomBytes } from 'node:crypto'
import { z } from 'zod'
import { DAY, type Instant, parseInstant } from '../../rules/instants.js'
import type { JsonObject } from '../../rules/json.js'
import type { EmailClaim } from '../format.js'
import { dateInt, EXPIRY, REVEALED, SCHEMA_NAME } from './schema.js'

/** One request, and what its proof must show. */
export interface ProofRequest {
  json: JsonObject
  /** The least that the hidden expiry may be. */
  tomorrow: number
  /** In seconds: when the credential must not have been revoked. */
  to: number
}

/** A presentation as it reads, before its proof is believed. */
export interface Presented {
  claim: Omit<EmailClaim, 'issuer'>
  schemaId: string
  definitionId: string
  /** Undefined unless it has a proof of non-revocation. */
  status: { registryId: string; timestamp: number } | undefined
}

/** It names no issuer, so that one that has been withdrawn is refused with its reason. */
export function proofRequest(now: Instant, to: number): ProofRequest {
  const [restrictions, tomorrow] = [[{ schema_name: SCHEMA_NAME }], dateInt(now + DAY)]
  const json = {
    name: 'Verified email',
    version: '1.0',
    nonce: String(BigInt(`0x${randomBytes(10).toString('hex')}`)),
    requested_attributes: { email: { names: REVEALED, restrictions } },
    requested_predicates: {
      unexpired: { name: EXPIRY, p_type: '>=', p_value: tomorrow, restrictions },
    },
    // With a `from` as well, Credo's verifier refuses good credentials. The list is checked here instead.
    non_revoked: { to },
  }
  return { json, tomorrow, to }
}

const value = z.object({ raw: z.string().max(320), encoded: z.string() })
const first = z.object({ sub_proof_index: z.literal(0) })

/** One credential alone, or the address of one could be shown with the expiry or the status of another. */
const presentation = z.object({
  identifiers: z.tuple([
    z.object({
      schema_id: z.string(),
      cred_def_id: z.string(),
      rev_reg_id: z.string().nullish(),
      timestamp: z.int().nullish(),
    }),
  ]),
  requested_proof: z.object({
    revealed_attr_groups: z.object({
      email: first.extend({ values: z.record(z.enum(REVEALED), value) }),
    }),
    predicates: z.object({ unexpired: first }),
  }),
  proof: z.object({
    proofs: z.tuple([
      z.object({
        primary_proof: z.object({
          eq_proof: z.object({ revealed_attrs: z.record(z.enum(REVEALED), z.string()) }),
          ge_proofs: z.tuple([
            z.object({
              predicate: z.object({
                attr_name: z.literal(EXPIRY),
                p_type: z.literal('GE'),
                value: z.int(),
              }),
            }),
          ]),
        }),
        // With an `m2` of its own it is of the old kind, which is not tied to the credential.
        non_revoc_proof: z.object({ x_list: z.object({ m2: z.null().optional() }) }).nullish(),
      }),
    ]),
  }),
})

/** Only the encoded value is signed. None of these is a number, so each is the SHA-256 of its text. */
function isEncodingOf(raw: string, encoded: string): boolean {
  return String(BigInt(`0x${hash('sha256', raw)}`)) === encoded
}

/** Undefined unless what the proof itself covers is just what was requested. */
export function readPresentation(json: unknown, request: ProofRequest): Presented | undefined {
  const read = presentation.safeParse(json).data
  if (!read) return undefined
  const [{ schema_id: schemaId, cred_def_id: definitionId, rev_reg_id: registryId, timestamp }] =
    read.identifiers
  const [{ primary_proof: primary, non_revoc_proof: nonRevocation }] = read.proof.proofs
  const { values } = read.requested_proof.revealed_attr_groups.email
  const [issuedAt, expiresAt] = [
    parseInstant(values.issued_at.raw),
    parseInstant(values.expires_at.raw),
  ]
  if (
    issuedAt === undefined ||
    expiresAt === undefined ||
    primary.ge_proofs[0].predicate.value !== request.tomorrow ||
    !REVEALED.every((name) => isEncodingOf(values[name].raw, primary.eq_proof.revealed_attrs[name]))
  )
    return undefined
  // The library passes a presentation that names a registry and a list, and proves nothing of them.
  const status = nonRevocation && registryId && timestamp ? { registryId, timestamp } : undefined
  return { claim: { email: values.email.raw, issuedAt, expiresAt }, schemaId, definitionId, status }
}
