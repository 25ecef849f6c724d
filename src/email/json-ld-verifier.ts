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
import { JSON_LD, type Presented } from './json-ld.js'
import {
  type Asking,
  askRegistry,
  faultInDates,
  faultInLifetime,
  GOAL_CODE,
  malformed,
  type Outcome,
  type Refusal,
  refusal,
  unanswered,
  unreached,
} from './outcomes.js'

type Proofs = DidCommProofsApi<DidCommProofProtocol[]>

async function faultIn(presented: Presented, isVerified: boolean): Promise<Refusal | undefined> {
  // First, since the signature check also fails for an expired credential and does not say why.
  const misdated = faultInDates(presented.claim)
  if (misdated) return misdated
  if (!(await presented.isSignedByIssuer())) {
    return refusal(
      'bad-signature',
      'the credential was altered, or not signed by the issuer it names',
    )
  }
  const tooLong = faultInLifetime(presented.claim)
  if (tooLong || (presented.isFromHolder && isVerified)) return tooLong
  return refusal(
    'wrong-holder',
    "the presentation is not signed by the credential's holder, for this request",
  )
}

/** Requests a presentation, and resolves with its record once it has come, been declined, or not come in time. */
async function requestProof(
  context: AgentContext,
  proofs: Proofs,
  { connectionId, timeUp }: Asking,
): Promise<DidCommProofExchangeRecord> {
  const { id } = await proofs.requestProof({
    connectionId,
    protocolVersion: 'v2',
    goalCode: GOAL_CODE,
    proofFormats: JSON_LD.proofRequest(),
    autoAcceptProof: DidCommAutoAcceptProof.Never,
  })
  const events = context.resolve(EventEmitter)
  let listener = (_event: DidCommProofStateChangedEvent): void => {}
  const changed = new Promise<void>((resolve) => {
    listener = ({ payload }) => {
      if (payload.proofRecord.id === id) resolve()
    }
  })
  events.on(DidCommProofEventTypes.ProofStateChanged, listener)
  try {
    if ((await proofs.getById(id)).state === DidCommProofState.RequestSent)
      await Promise.race([changed, timeUp])
    return await proofs.getById(id)
  } finally {
    events.off(DidCommProofEventTypes.ProofStateChanged, listener)
  }
}

/** The agent needs Present Proof 2.0 with the DIF Presentation Exchange format. */
export async function verifyJsonLd(context: AgentContext, asking: Asking): Promise<Outcome> {
  const proofs = context.resolve<Proofs>(DidCommProofsApi)
  const record = await requestProof(context, proofs, asking).catch((error: unknown) => {
    if (error instanceof MessageSendingError) return undefined
    throw error
  })
  if (!record) return unreached()
  try {
    const { presentation } = await proofs.getFormatData(record.id)
    if (!presentation) return unanswered()
    const presented = JSON_LD.read(context, presentation)
    const credential = { credentialId: JSON_LD.credentialId, format: JSON_LD.name }
    const outcome = presented
      ? ((await faultIn(presented, record.isVerified === true)) ??
        (await askRegistry(asking, presented.claim, credential)))
      : malformed()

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
