import { randomUUID } from 'node:crypto'
import type { AgentContext } from '@credo-ts/core'
import { DidCommConnectionsApi, MessageSendingError } from '@credo-ts/didcomm'
import type { Send } from '../../network/outbound.js'
import { RegistryError } from '../../rules/errors.js'
import { isDeeperThan, isObject, type JsonObject } from '../../rules/json.js'
import {
  type Asking,
  askRegistry,
  faultInDates,
  faultInLifetime,
  malformed,
  type Outcome,
  type Refusal,
  refusal,
  unanswered,
  unreached,
} from '../outcomes.js'
import { attachmentIn, WalletMessenger } from '../wallet-messenger.js'
import type { Library } from './library.js'
import {
  type Presented,
  type ProofRequest,
  proofRequest,
  readPresentation,
} from './presentation.js'
import { onThread } from './proof-threads.js'
import { Resolver } from './resolver.js'
import { SCHEMA_NAME } from './schema.js'

const MAX_DEPTH = 16

export interface AnonCredsMeans {
  library: Library
  send: Send
}

/** Anything but the credential's issuer that is wrong with a presentation. */
async function faultIn(
  { claim, definitionId, schemaId, timestamp }: Presented,
  proof: { request: JsonObject; presentation: JsonObject },
  { library, send }: AnonCredsMeans,
): Promise<Refusal | undefined> {
  const resolver = new Resolver(send)
  const definition = await resolver.resource(definitionId)
  const { registryId, index } = claim.status
  if (definition.content.schemaId !== schemaId || !registryId.startsWith(`${claim.issuer}/`))
    return malformed()
  const [schema, registry] = [
    await resolver.resource(schemaId),
    await resolver.resource(registryId),
  ]
  if (schema.content.name !== SCHEMA_NAME || registry.content.credDefId !== definitionId)
    return malformed()

  // The proof of non-revocation cannot be relied on for this: a holder can make it with the status of
  // any other credential that they have. So each credential shows its index, under the issuer's signature.
  const newest = await resolver.statusList(registry)
  if ([newest.content.revocationList].flat()[index] !== 0)
    return refusal('credential-revoked', 'the credential has been revoked by its issuer')
  if (timestamp === undefined)
    return refusal(
      'malformed-credential',
      'the presentation has no proof that the credential is not revoked',
    )
  const { content: list } =
    timestamp === newest.timestamp ? newest : await resolver.statusList(registry, timestamp)
  if (!(await library.run('verify', { schema, definition, registry, list, ...proof })))
    return refusal(
      'bad-signature',
      'the credential was altered, or the proof is for another request',
    )
  return faultInLifetime(claim)
}

function refusalFor(error: unknown): Refusal {
  if (!(error instanceof RegistryError)) throw error
  return refusal(error.code === 'issuer-unreachable' ? error.code : 'bad-signature', error.message)
}

async function judge(
  presentation: unknown,
  request: ProofRequest,
  asking: Asking,
  means: AnonCredsMeans,
): Promise<Outcome> {
  if (!isObject(presentation) || isDeeperThan(presentation, MAX_DEPTH)) return malformed()
  const presented = readPresentation(presentation, request)
  if (!presented) return malformed()
  const { claim, definitionId, schemaId } = presented
  // `faultIn` refuses a schema that is not the definition's own.
  const credential = {
    credentialId: definitionId,
    format: 'anoncreds',
    schemaId,
    schemaResolved: true,
  }
  // Asked first too, so that no stranger's host is called, and no stranger's key reaches the library.
  const first = faultInDates(claim) ?? (await askRegistry(asking, claim, credential))
  if (!first.accepted) return first
  const fault = await faultIn(presented, { request: request.json, presentation }, means).catch(
    refusalFor,
  )
  return fault ?? askRegistry(asking, claim, credential)
}

/** It needs no AnonCreds or proof module in the agent. */
export async function verifyAnonCreds(
  context: AgentContext,
  asking: Asking,
  means: AnonCredsMeans,
): Promise<Outcome> {
  const connection = await context.resolve(DidCommConnectionsApi).getById(asking.connectionId)
  const wallet = new WalletMessenger(context, connection)
  const [threadId, request] = [randomUUID(), proofRequest(Date.now())]
  const reply = await onThread(context, connection.id, threadId, (replied) => {
    const sending = wallet
      .requestProof(threadId, { format: 'anoncreds/proof-request@v1.0', content: request.json })
      .then(
        () => replied,
        (error: unknown) => {
          if (!(error instanceof MessageSendingError)) throw error
          return 'unreached' as const
        },
      )
    return Promise.race([replied, sending, asking.timeUp])
  })
  if (reply === 'unreached') return unreached()
  if (!reply || !String(reply['@type']).endsWith('/presentation')) return unanswered()
  const outcome = await judge(attachmentIn(reply, 'presentations~attach'), request, asking, means)
  // The outcome stands if the wallet cannot be told.
  await wallet.answerProof(threadId, outcome.accepted ? undefined : outcome.reason).catch(() => {})
  return outcome
}
