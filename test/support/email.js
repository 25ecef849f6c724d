import {
  DidCommCredentialV2Protocol,
  DidCommDifPresentationExchangeProofFormatService,
  DidCommJsonLdCredentialFormatService,
  DidCommProofV2Protocol,
} from '@credo-ts/didcomm'
import { stockAgent } from './credo.js'

/** A stock Credo agent that accepts every credential and proof request. */
export function credentialAgent() {
  const credentialProtocols = [
    new DidCommCredentialV2Protocol({
      credentialFormats: [new DidCommJsonLdCredentialFormatService()],
    }),
  ]
  const proofProtocols = [
    new DidCommProofV2Protocol({
      proofFormats: [new DidCommDifPresentationExchangeProofFormatService()],
    }),
  ]
  const didcomm = {
    credentials: { autoAcceptCredentials: 'always', credentialProtocols },
    proofs: { autoAcceptProofs: 'always', proofProtocols },
  }
  return stockAgent({ listens: true, didcomm })
}

/** Connects a wallet to a verifier, and returns the verifier's id for the connection. */
export async function introduce(wallet, verifier) {
  const { outOfBandInvitation, id } = await verifier.didcomm.oob.createInvitation()
  await wallet.modules.trustInput.connect(
    outOfBandInvitation.toUrl({ domain: verifier.endpoint.url }),
  )
  return (await verifier.didcomm.connections.findAllByOutOfBandId(id))[0].id
}
