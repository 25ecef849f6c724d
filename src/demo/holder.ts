import type { AnonCredsDidCommProofFormatService } from '@credo-ts/anoncreds'
import { type AgentContext, DidsApi, EventEmitter } from '@credo-ts/core'
import {
  DidCommProofEventTypes,
  DidCommProofState,
  type DidCommProofStateChangedEvent,
  DidCommProofsApi,
  type DidCommProofV2Protocol,
} from '@credo-ts/didcomm'

type Proofs = DidCommProofsApi<[DidCommProofV2Protocol<[AnonCredsDidCommProofFormatService]>]>

/**
 * The wallet's part in the demo. The credential is bound to the did:key of the wallet's key on
 * that connection, and Credo signs only for DIDs that it has a record of.
 */
export async function adoptConnectionKey(
  context: AgentContext,
  connectionDid: string,
): Promise<void> {
  const dids = context.resolve(DidsApi)
  const { keys = [] } = await dids.resolveCreatedDidDocumentWithKeys(connectionDid)
  await dids.create({ method: 'key', options: { keyId: keys[0]?.kmsKeyId } })
}

/** Answers each AnonCreds request with the best credential. An honest wallet would hold back a revoked one; a thief's would not. */
export function presentEvenIfRevoked(
  context: AgentContext,
  onFailure: (error: unknown) => void,
): void {
  const proofs = context.resolve<Proofs>(DidCommProofsApi)
  const present = async (proofExchangeRecordId: string): Promise<void> => {
    const { proofFormats } = await proofs.selectCredentialsForRequest({
      proofExchangeRecordId,
      proofFormats: { anoncreds: { filterByNonRevocationRequirements: false } },
    })
    await proofs.acceptRequest({ proofExchangeRecordId, proofFormats })
  }
  context
    .resolve(EventEmitter)
    .on<DidCommProofStateChangedEvent>(
      DidCommProofEventTypes.ProofStateChanged,
      ({ payload: { proofRecord } }) => {
        if (proofRecord.state === DidCommProofState.RequestReceived)
          present(proofRecord.id).catch(onFailure)
      },
    )
}
