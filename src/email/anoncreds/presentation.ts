import { hash, randomBytes } from 'node:crypto'
import { z } from 'zod'
import { DAY, type Instant, parseInstant } from '../../rules/instants.js'
import type { JsonObject } from '../../rules/json.js'
import type { EmailClaim, StatusEntry } from '../format.js'
import { dateInt, EXPIRY, REVEALED, SCHEMA_NAME, statusIn } from './schema.js'

/** One request, and what its proof must show. */
export interface ProofRequest {
  json: JsonObject
  /** The least that the hidden expiry may be. */
  tomorrow: number
}

/** A presentation as it reads, before its proof is believed. */
export interface Presented {
  claim: EmailClaim & { status: StatusEntry }
  schemaId: string
  definitionId: string
  /** Of the list that its proof of non-revocation is against. Undefined if it has none, or one of another registry. */
  timestamp: number | undefined
}

/** It names no issuer, so that one that has been withdrawn is refused with its reason. */
export function proofRequest(now: Instant): ProofRequest {
  const [restrictions, tomorrow] = [[{ schema_name: SCHEMA_NAME }], dateInt(now + DAY)]
  const json = {
    name: 'Verified email',
    version: '1.0',
    nonce: String(BigInt(`0x${randomBytes(10).toString('hex')}`)),
    requested_attributes: { email: { names: REVEALED, restrictions } },
    requested_predicates: {
      unexpired: { name: EXPIRY, p_type: '>=', p_value: tomorrow, restrictions },
    },
    // With a `from` as well, Credo's verifier refuses good credentials.
    non_revoked: { to: Math.floor(now / 1000) },
  }
  return { json, tomorrow }
}

const value = z.object({ raw: z.string().max(1000), encoded: z.string() })
/**
 * The library does not check that the signature's exponent is in its range, and with an exponent of 1
 * anyone can sign anything. Hiding a true one gives a number of at most 457 bits.
 */
const hiddenExponent = z.string().regex(/^\d{1,138}$/)
/** Longer numbers only make work, and the library panics on other characters. */
const PROOF_TEXT = /^[\w -]{1,1200}$/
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
          eq_proof: z.object({
            revealed_attrs: z.record(z.enum(REVEALED), z.string()),
            m: z.record(z.enum([EXPIRY, 'master_secret']), z.string()),
            e: hiddenExponent,
          }),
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
        non_revoc_proof: z.looseObject({}).nullish(),
      }),
    ]),
  }),
})

/** Only the encoded value is signed. None of these is a number, so each is the SHA-256 of its text. */
function isEncodingOf(raw: string, encoded: string): boolean {
  return String(BigInt(`0x${hash('sha256', raw)}`)) === encoded
}

function isProofText(json: unknown): boolean {
  if (typeof json === 'string') return PROOF_TEXT.test(json)
  return typeof json !== 'object' || Object.values(json ?? {}).every(isProofText)
}

/** Undefined unless what the proof itself covers is just what was requested. */
export function readPresentation(json: JsonObject, request: ProofRequest): Presented | undefined {
  const read = presentation.safeParse(json).data
  if (!read || !isProofText(json.proof)) return undefined
  const [{ schema_id: schemaId, cred_def_id: definitionId, rev_reg_id: registryId, timestamp }] =
    read.identifiers
  const [{ primary_proof: primary, non_revoc_proof: nonRevocation }] = read.proof.proofs
  const { values } = read.requested_proof.revealed_attr_groups.email
  const [issuedAt, expiresAt] = [
    parseInstant(values.issued_at.raw),
    parseInstant(values.expires_at.raw),
  ]
  const status = statusIn(values.revocation_id.raw)
  if (
    !status ||
    issuedAt === undefined ||
    expiresAt === undefined ||
    primary.ge_proofs[0].predicate.value !== request.tomorrow ||
    !REVEALED.every((name) => isEncodingOf(values[name].raw, primary.eq_proof.revealed_attrs[name]))
  )
    return undefined
  // The library passes a presentation that names a registry and a list, and proves nothing of them.
  const isProven = nonRevocation && registryId === status.registryId
  const issuer = definitionId.replace(/\/.*/s, '')
  const claim = { issuer, email: values.email.raw, issuedAt, expiresAt, status }
  return { claim, schemaId, definitionId, timestamp: (isProven && timestamp) || undefined }
}
