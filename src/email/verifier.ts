import { readFileSync } from 'node:fs'
import { type AgentContext, EventEmitter } from '@credo-ts/core'
import {
  DidCommAutoAcceptProof,
  DidCommProofEventTypes,
  type DidCommProofExchangeRecord,
  type DidCommProofProtocol,
  DidCommProofState,
  type DidCommProofStateChangedEvent,
  DidCommProofsApi,
  MessageSendingError,
} from '@credo-ts/didcomm'
import { messageOf } from '../rules/errors.js'
import { type Instant, iso } from '../rules/instants.js'
import { packageFile } from '../runtime/package-files.js'
import type { TrustAnswer } from '../trust-input/answer.js'
import { TrustInputApi } from '../trust-input/credo/api.js'
import type { TrustQuestion } from '../trust-input/question.js'
import type { EmailClaim, Presented } from './format.js'
import { JSON_LD } from './json-ld.js'

const GOAL_CODE = 'aries.receive.verifiable.identifier'
const ALLOWED_USES: string[] = JSON.parse(
  readFileSync(packageFile('governance/framework.json'), 'utf8'),
).allowed_uses

export type RefusalReason =
  | 'no-presentation'
  | 'malformed-credential'
  | 'credential-expired'
  | 'bad-signature'
  | 'lifetime-too-long'
  | 'wrong-holder'
  | 'registry-unreachable'
  | `issuer-${'not-found' | 'expired' | 'terminated' | 'revoked'}`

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

export interface EmailCheck {
  /** The connection to the holder's wallet. */
  connectionId: string
  /** This agent's connection id to the registry, or a client from `connect`. */
  registry: string | { query(question: TrustQuestion): Promise<TrustAnswer> }
  /** How long the holder may take. Two minutes by default. */
  timeoutMs?: number | undefined
}

type Proofs = DidCommProofsApi<DidCommProofProtocol[]>

function refusal(reason: RefusalReason, message: string): Refusal {
  return { accepted: false, reason, message }
}

/** The same day six months on, or that month's last day if it has no such day. */
export function sixMonthsAfter(instant: Instant): Instant {
  const date = new Date(instant)
  date.setUTCMonth(date.getUTCMonth() + 6)
  if (date.getUTCDate() !== new Date(instant).getUTCDate()) date.setUTCDate(0)
  return date.getTime()
}

async function faultIn(presented: Presented, isVerified: boolean): Promise<Refusal | undefined> {
  const { issuedAt, expiresAt } = presented.claim
  // First, since the signature check also fails for an expired credential and does not say why.
  if (expiresAt <= Date.now())
    return refusal('credential-expired', `the credential expired at ${iso(expiresAt)}`)
  if (issuedAt > Date.now())
    return refusal('malformed-credential', 'the credential is dated in the future')
  if (!(await presented.isSignedByIssuer())) {
    return refusal(
      'bad-signature',
      'the credential was altered, or not signed by the issuer it names',
    )
  }
  if (expiresAt > sixMonthsAfter(issuedAt)) {
    return refusal('lifetime-too-long', 'the credential is valid for more than six months')
  }
  if (presented.isFromHolder && isVerified) return undefined
  return refusal(
    'wrong-holder',
    "the presentation is not signed by the credential's holder, for this request",
  )
}

async function askRegistry(
  context: AgentContext,
  { registry }: EmailCheck,
  claim: EmailClaim,
): Promise<Acceptance | Refusal> {
  const { issuer, email, expiresAt } = claim
  const question = { issuer, credentialId: JSON_LD.credentialId, format: JSON_LD.name }
  let answer: TrustAnswer
  try {
    answer = await (typeof registry === 'string'
      ? context.resolve(TrustInputApi).query(registry, question)
      : registry.query(question))
  } catch (error) {
    return refusal('registry-unreachable', `the registry gave no answer: ${messageOf(error)}`)
  }
  const { status = 'not-found', statusDate } = answer.results[0] ?? {}
  if (status === 'valid') {
    return {
      accepted: true,
      email,
      issuer,
      expiresAt: new Date(expiresAt),
      allowedUses: [...ALLOWED_USES],
    }
  }
  const since = statusDate ? ` since ${statusDate.toISOString()}` : ''
  return {
    ...refusal(`issuer-${status}`, `the registry says the issuer is ${status}${since}`),
    statusDate,
  }
}

/** Requests a presentation, and resolves with its record once it has come, been declined, or not come in time. */
async function requestProof(
  context: AgentContext,
  proofs: Proofs,
  check: EmailCheck,
): Promise<DidCommProofExchangeRecord> {
  const { connectionId, timeoutMs = 120_000 } = check
  const { id } = await proofs.requestProof({
    connectionId,
    protocolVersion: 'v2',
    goalCode: GOAL_CODE,
    proofFormats: JSON_LD.proofRequest(),
    autoAcceptProof: DidCommAutoAcceptProof.Never,
  })
  const events = context.resolve(EventEmitter)
  const { promise, resolve } = signal()
  const listener = ({ payload }: DidCommProofStateChangedEvent): void => {
    if (payload.proofRecord.id === id) resolve()
  }
  const timer = setTimeout(resolve, timeoutMs)
  events.on(DidCommProofEventTypes.ProofStateChanged, listener)
  try {
    if ((await proofs.getById(id)).state === DidCommProofState.RequestSent) await promise
    return await proofs.getById(id)
  } finally {
    clearTimeout(timer)
    events.off(DidCommProofEventTypes.ProofStateChanged, listener)
  }
}

function signal(): { promise: Promise<void>; resolve(): void } {
  let resolve = (): void => {}
  const promise = new Promise<void>((done) => {
    resolve = done
  })
  return { promise, resolve }
}

/**
 * Asks a wallet for its verified-email credential, checks it, and asks the registry about its
 * issuer. The agent needs Present Proof 2.0 with the DIF Presentation Exchange format.
 */
export async function verifyEmail(
  { context }: { context: AgentContext },
  check: EmailCheck,
): Promise<Acceptance | Refusal> {
  const proofs = context.resolve<Proofs>(DidCommProofsApi)
  const record = await requestProof(context, proofs, check).catch((error: unknown) => {
    if (error instanceof MessageSendingError) return undefined
    throw error
  })
  if (!record) return refusal('no-presentation', 'the wallet could not be reached')
  try {
    const { presentation } = await proofs.getFormatData(record.id)
    if (!presentation)
      return refusal('no-presentation', 'the wallet declined, or did not answer in time')
    const presented = JSON_LD.read(context, presentation)
    const outcome = presented
      ? ((await faultIn(presented, record.isVerified === true)) ??
        (await askRegistry(context, check, presented.claim)))
      : refusal(
          'malformed-credential',
          'the presentation does not hold exactly one verified-email credential',
        )

    // Credo has already told a wallet whose signatures failed. The outcome stands if it cannot be told.
    if (record.state === DidCommProofState.PresentationReceived) {
      const proofExchangeRecordId = record.id
      const told = outcome.accepted
        ? proofs.acceptPresentation({ proofExchangeRecordId })
        : proofs.sendProblemReport({ proofExchangeRecordId, description: outcome.reason })
      await told.catch(() => {})
    }
    return outcome
  } finally {
    // The record holds the address, which the framework does not let a verifier keep.
    await proofs.deleteById(record.id)
  }
}
