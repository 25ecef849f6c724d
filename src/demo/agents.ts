import { join } from 'node:path'
import { type BaseEvent, EventEmitter } from '@credo-ts/core'
import {
  DidCommAutoAcceptCredential,
  DidCommAutoAcceptProof,
  DidCommCredentialV2Protocol,
  DidCommDifPresentationExchangeProofFormatService,
  DidCommJsonLdCredentialFormatService,
  DidCommProofV2Protocol,
} from '@credo-ts/didcomm'
import { type RunningAgent, startAgent } from '../agent/agent.js'
import { openResources, type ProcessSettings } from '../agent/resources.js'
import { didcommRoutes } from '../http/didcomm.js'
import { explainer, sendProblem } from '../http/problems.js'
import { createWebServer, listen } from '../http/web-server.js'
import type { Started } from '../runtime/lifecycle.js'
import { TrustInputModule } from '../trust-input/credo/module.js'
import { loadAnonCreds, tailsFiles, webvhRegistry } from './anoncreds-wallet.js'

/** An agent with an endpoint and Credo's own credential protocols: the demo's wallet or verifier. */
export async function startParty(
  settings: ProcessSettings,
  started: Started,
  holdsAnonCreds = false,
): Promise<RunningAgent> {
  const { port, publicUrl, database, wallet, outbound, limits } = await openResources(
    settings,
    'issuer.db',
    started,
  )
  const loaded = holdsAnonCreds ? await loadAnonCreds() : undefined
  const anoncreds =
    loaded &&
    new loaded.credo.AnonCredsModule({
      anoncreds: loaded.anoncreds,
      registries: [webvhRegistry(outbound.send)],
      tailsFileService: tailsFiles(outbound.send, join(settings.dataDir, 'tails')),
    })
  const credentialFormat = loaded
    ? new loaded.credo.AnonCredsDidCommCredentialFormatService()
    : new DidCommJsonLdCredentialFormatService()
  const proofFormat = loaded
    ? new loaded.credo.AnonCredsDidCommProofFormatService()
    : new DidCommDifPresentationExchangeProofFormatService()
  const agent = await startAgent({
    wallet,
    outbound,
    endpoints: [`${publicUrl}/didcomm`],
    modules: { trustInput: new TrustInputModule(), ...(anoncreds && { anoncreds }) },
    protocols: {
      basicMessages: true,
      credentials: {
        autoAcceptCredentials: DidCommAutoAcceptCredential.Always,
        credentialProtocols: [
          new DidCommCredentialV2Protocol({
            credentialFormats: [credentialFormat],
          }),
        ],
      },
      proofs: {
        autoAcceptProofs: loaded ? DidCommAutoAcceptProof.Never : DidCommAutoAcceptProof.Always,
        proofProtocols: [
          new DidCommProofV2Protocol({
            proofFormats: [proofFormat],
          }),
        ],
      },
    },
    onFailure: (err) => settings.log.error({ err }, 'a message was not dealt with'),
  })
  started.add(agent.stop)
  const explain = explainer(database, settings.log)
  const app = createWebServer({ ...settings, publicUrl, limits }, explain, sendProblem)
  await didcommRoutes(app, agent.inbox, limits.requests, explain)
  await listen(app, settings.host, port, started)
  return agent
}

export function nextEvent<Event extends BaseEvent>(
  { context }: RunningAgent,
  type: Event['type'],
  wanted: (payload: Event['payload']) => boolean,
): Promise<Event['payload']> {
  return new Promise((resolve) =>
    context.resolve(EventEmitter).on<Event>(type, ({ payload }) => {
      if (wanted(payload)) resolve(payload)
    }),
  )
}
