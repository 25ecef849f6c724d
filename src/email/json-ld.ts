import { randomUUID } from 'node:crypto'
import { isDeepStrictEqual } from 'node:util'
import {
  type AgentContext,
  ClaimFormat,
  JsonTransformer,
  W3cCredential,
  W3cCredentialService,
  W3cJsonLdVerifiableCredential,
} from '@credo-ts/core'
import { DidCommDocumentService } from '@credo-ts/didcomm'
import { z } from 'zod'
import { exactInstantField } from '../registry/inputs.js'
import { iso } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import type { EmailClaim, IssuingFormat } from './format.js'

/** A presentation as it reads, before anything in it is believed. */
export interface Presented {
  claim: EmailClaim
  /** Whether the issuer it names signed the credential, just as it reads. */
  isSignedByIssuer(): Promise<boolean>
  /** Whether the key that signed the presentation is the credential holder's. */
  isFromHolder: boolean
}

interface JsonLd extends IssuingFormat {
  /** What the registry is asked about. */
  credentialId: string
  name: 'json-ld'
  /** Credo's `proofFormats` for a request. */
  proofRequest(): JsonObject
  /** Takes Credo's presentation data, by format. Undefined if it is no credential of this kind. */
  read(context: AgentContext, presentation: unknown): Presented | undefined
}

const TYPE = 'VerifiedEmailCredential'
const SUITE = 'Ed25519Signature2018'
const TYPE_IRI = `urn:trust-input-registry:${TYPE}`
const BASE_CONTEXT = 'https://www.w3.org/2018/credentials/v1'
/** Inline, so that signing and checking fetch nothing. */
const TERMS = { [TYPE]: TYPE_IRI, email: 'https://schema.org/email' }
const CONTEXT = [BASE_CONTEXT, TERMS]

export function isOwnContext(inline: unknown): boolean {
  return isDeepStrictEqual(inline, TERMS)
}

const proof = z.looseObject({ verificationMethod: z.string(), proofPurpose: z.string() })

/**
 * The signature covers what the JSON means under its context, not the JSON itself. With any other
 * context or member allowed, a holder could make `email` read as something that was never signed.
 */
const credential = z.strictObject({
  '@context': z.unknown().refine((context) => isDeepStrictEqual(context, CONTEXT)),
  type: z.tuple([z.literal('VerifiableCredential'), z.literal(TYPE)]),
  issuer: z.string(),
  issuanceDate: exactInstantField,
  expirationDate: exactInstantField,
  credentialSubject: z.strictObject({ id: z.string(), email: z.string() }),
  proof,
})

const presented = z.object({
  presentationExchange: z.object({ verifiableCredential: z.tuple([z.unknown()]), proof }),
})

function unsigned({ issuer, holder, email, issuedAt, expiresAt }: EmailClaim): JsonObject {
  return {
    '@context': CONTEXT,
    type: ['VerifiableCredential', TYPE],
    issuer,
    issuanceDate: iso(issuedAt),
    expirationDate: iso(expiresAt),
    credentialSubject: { id: holder, email },
  }
}

function isBy(did: string, purpose: string, signed: z.output<typeof proof>): boolean {
  return signed.verificationMethod.startsWith(`${did}#`) && signed.proofPurpose === purpose
}

export const JSON_LD: JsonLd = {
  credentialId: TYPE,
  name: 'json-ld',

  /** The connection's own key, as a did:key: Credo cannot sign a JSON-LD presentation with a peer DID. */
  async holderOf(context, { theirDid = '' }) {
    const [service] = await context
      .resolve(DidCommDocumentService)
      .resolveServicesFromDid(context, theirDid)
    const [key] = service?.recipientKeys ?? []
    if (!key) throw new Error('the connection has no key')
    return `did:key:${key.fingerprint}`
  },

  offer: (claim) => ({
    format: 'aries/ld-proof-vc-detail@v1.0',
    content: {
      credential: unsigned(claim),
      options: { proofType: SUITE, proofPurpose: 'assertionMethod' },
    },
  }),

  async issue(context, claim) {
    const signed = await context.resolve(W3cCredentialService).signCredential(context, {
      format: ClaimFormat.LdpVc,
      credential: JsonTransformer.fromJSON(unsigned(claim), W3cCredential),
      proofType: SUITE,
      verificationMethod: `${claim.issuer}#${claim.issuer.slice('did:key:'.length)}`,
    })
    return { format: 'aries/ld-proof-vc@v1.0', content: JsonTransformer.toJSON(signed) }
  },

  // Presentation Exchange 1, with UUIDs and no `contains`, is what both Credo and ACA-Py take.
  proofRequest: () => ({
    presentationExchange: {
      options: { challenge: randomUUID() },
      presentationDefinition: {
        id: randomUUID(),
        format: { ldp_vc: { proof_type: [SUITE] }, ldp_vp: { proof_type: [SUITE] } },
        input_descriptors: [
          {
            id: 'verified-email',
            name: 'Verified email',
            // ACA-Py looks for the expanded type, and Credo for a context.
            schema: [{ uri: TYPE_IRI }, { uri: BASE_CONTEXT, required: false }],
            constraints: {
              fields: [
                { path: ['$.type[*]'], filter: { type: 'string', const: TYPE } },
                { path: ['$.credentialSubject.email'] },
              ],
            },
          },
        ],
      },
    },
  }),

  read(context, data) {
    const presentation = presented.safeParse(data).data?.presentationExchange
    const json = presentation?.verifiableCredential[0]
    const read = credential.safeParse(json).data
    if (!presentation || !read) return undefined
    const { issuer, issuanceDate: issuedAt, expirationDate: expiresAt, credentialSubject } = read
    return {
      claim: {
        issuer,
        holder: credentialSubject.id,
        email: credentialSubject.email,
        issuedAt,
        expiresAt,
      },
      isFromHolder: isBy(credentialSubject.id, 'authentication', presentation.proof),
      async isSignedByIssuer() {
        const signed = { credential: JsonTransformer.fromJSON(json, W3cJsonLdVerifiableCredential) }
        const { isValid } = await context
          .resolve(W3cCredentialService)
          .verifyCredential(context, signed)
        return isValid && isBy(issuer, 'assertionMethod', read.proof)
      },
    }
  },
}
