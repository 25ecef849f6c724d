import type { AgentContext } from '@credo-ts/core'
import type { DidCommConnectionRecord } from '@credo-ts/didcomm'
import type { Instant } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'

export const EMAIL_FORMATS = ['json-ld', 'anoncreds'] as const
export type FormatName = (typeof EMAIL_FORMATS)[number]
export const ASKED_FORMATS = [...EMAIL_FORMATS, 'either'] as const
export type AskedFormat = (typeof ASKED_FORMATS)[number]

/** A credential's place in its issuer's status lists. */
export interface StatusEntry {
  registryId: string
  index: number
}

/** What a verified-email credential says, in any format. */
export interface EmailClaim {
  issuer: string
  /** Only in a format that names one. */
  holder?: string | undefined
  email: string
  issuedAt: Instant
  expiresAt: Instant
  /** Only in a format that can be revoked. */
  status?: StatusEntry | undefined
}

export interface Attachment {
  format: string
  content: JsonObject
  /** The attributes of an offer that does not show them itself. */
  preview?: Record<string, string>
}

/** The wallet's request cannot be signed. */
export class RequestRefused extends Error {}

/** All that the issuer knows about a credential format. */
export interface IssuingFormat {
  holderOf?(context: AgentContext, connection: DidCommConnectionRecord): Promise<string>
  /** The claim with a status of its own, which is spent once this resolves. */
  revocable?(claim: EmailClaim): Promise<EmailClaim>
  offer(claim: EmailClaim, threadId: string): Attachment
  issue(
    context: AgentContext,
    claim: EmailClaim,
    accepted: { threadId: string; request: unknown },
  ): Promise<Attachment>
}
