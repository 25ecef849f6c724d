import type { AgentContext } from '@credo-ts/core'
import type { DidCommConnectionRecord } from '@credo-ts/didcomm'
import type { Instant } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'

/** What a verified-email credential says, in any format. */
export interface EmailClaim {
  issuer: string
  holder: string
  email: string
  issuedAt: Instant
  expiresAt: Instant
}

export interface Attachment {
  format: string
  content: JsonObject
}

/** A presentation as it reads, before anything in it is believed. */
export interface Presented {
  claim: EmailClaim
  /** Whether the issuer it names signed the credential, just as it reads. */
  isSignedByIssuer(): Promise<boolean>
  /** Whether the key that signed the presentation is the credential holder's. */
  isFromHolder: boolean
}

/** All that the issuer and the verifier know about a credential format. */
export interface EmailFormat {
  /** What the registry is asked about. */
  credentialId: string
  name: string
  holderOf(context: AgentContext, connection: DidCommConnectionRecord): Promise<string>
  offer(claim: EmailClaim): Attachment
  issue(context: AgentContext, claim: EmailClaim): Promise<Attachment>
  /** Credo's `proofFormats` for a request. */
  proofRequest(): JsonObject
  /** Takes Credo's presentation data, by format. Undefined if it is no credential of this kind. */
  read(context: AgentContext, presentation: unknown): Presented | undefined
}
