import { readFileSync } from 'node:fs'
import { messageOf } from '../rules/errors.js'
import { type Instant, iso } from '../rules/instants.js'
import { packageFile } from '../runtime/package-files.js'
import type { TrustAnswer } from '../trust-input/answer.js'
import type { TrustQuestion } from '../trust-input/question.js'
import type { EmailClaim } from './format.js'

// What a verification comes to, and the checks that are the same in every format.

export const GOAL_CODE = 'aries.receive.verifiable.identifier'
const ALLOWED_USES: string[] = JSON.parse(
  readFileSync(packageFile('governance/framework.json'), 'utf8'),
).allowed_uses

export type RefusalReason =
  | 'no-presentation'
  | 'malformed-credential'
  | 'credential-expired'
  | 'credential-revoked'
  | 'bad-signature'
  | 'lifetime-too-long'
  | 'wrong-holder'
  | 'registry-unreachable'
  | `issuer-${'not-found' | 'expired' | 'terminated' | 'revoked' | 'unreachable'}`

export interface Acceptance {
  accepted: true
  email: string
  issuer: string
  expiresAt: Date
  /** All that the Email Access framework lets you do with the address. */
  allowedUses: string[]
}

export interface Refusal {
  accepted: false
  reason: RefusalReason
  message: string
  /** When the issuer's status began, for the reasons that have one. */
  statusDate?: Date | undefined
}

export type Outcome = Acceptance | Refusal

/** One request to a wallet, in one format. */
export interface Asking {
  connectionId: string
  ask(question: TrustQuestion): Promise<TrustAnswer>
  /** Resolves when the wallet has had its time. */
  timeUp: Promise<void>
}

export function refusal(reason: RefusalReason, message: string): Refusal {
  return { accepted: false, reason, message }
}

export function unreached(): Refusal {
  return refusal('no-presentation', 'the wallet could not be reached')
}

export function unanswered(): Refusal {
  return refusal('no-presentation', 'the wallet declined, or did not answer in time')
}

export function malformed(): Refusal {
  const message = 'the presentation does not hold exactly one verified-email credential'
  return refusal('malformed-credential', message)
}

/** The same day six months on, or that month's last day if it has no such day. */
export function sixMonthsAfter(instant: Instant): Instant {
  const date = new Date(instant)
  date.setUTCMonth(date.getUTCMonth() + 6)
  if (date.getUTCDate() !== new Date(instant).getUTCDate()) date.setUTCDate(0)
  return date.getTime()
}

export function faultInDates({ issuedAt, expiresAt }: EmailClaim): Refusal | undefined {
  if (expiresAt <= Date.now())
    return refusal('credential-expired', `the credential expired at ${iso(expiresAt)}`)
  if (issuedAt <= Date.now()) return undefined
  return refusal('malformed-credential', 'the credential is dated in the future')
}

export function faultInLifetime({ issuedAt, expiresAt }: EmailClaim): Refusal | undefined {
  if (expiresAt <= sixMonthsAfter(issuedAt)) return undefined
  return refusal('lifetime-too-long', 'the credential is valid for more than six months')
}

/** The last step, for a credential that is sound in itself. */
export async function askRegistry(
  { ask }: Asking,
  { issuer, email, expiresAt }: EmailClaim,
  credential: Omit<TrustQuestion, 'issuer'>,
): Promise<Outcome> {
  let answer: TrustAnswer
  try {
    answer = await ask({ issuer, ...credential })
  } catch (error) {
    return refusal('registry-unreachable', `the registry gave no answer: ${messageOf(error)}`)
  }
  const { status = 'not-found', statusDate } = answer.results[0] ?? {}
  if (status === 'valid') {
    const allowedUses = [...ALLOWED_USES]
    return { accepted: true, email, issuer, expiresAt: new Date(expiresAt), allowedUses }
  }
  const since = statusDate ? ` since ${statusDate.toISOString()}` : ''
  return {
    ...refusal(`issuer-${status}`, `the registry says the issuer is ${status}${since}`),
    statusDate,
  }
}
