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
import { type ProofRequest, proofRequest, readPresentation } from './presentation.js'
import { onThread } from './proof-threads.js'
import { Resolver } from './resolver.js'
import { SCHEMA_NAME } from './schema.js'

const MAX_DEPTH = 16
/** A wallet is asked again if a list was published after the time that it was asked about. */
const MAX_REQUESTS = 3

export interface AnonCredsMeans {
  library: Library
  send: Send
}

/** `newest` is the time of a list that the request could not have known of. */
type Judged = Outcome | (Refusal & { newest: number })

function revoked(why: string): Refusal {
  return refusal('credential-revoked', why)
}

async function judge(
  presentation: JsonObject,
  request: ProofRequest,
  asking: Asking,
  { library, send }: AnonCredsMeans,
): Promise<Judged> {
  const presented = readPresentation(presentation, request)
  if (!presented) return malformed()
  const { status, definitionId, schemaId } = presented
  const resolver = new Resolver(send)
  const definition = await resolver.resource(definitionId)
  if (definition.content.schemaId !== schemaId) return malformed()
  const schema = await resolver.resource(schemaId)
  if (schema.content.name !== SCHEMA_NAME) return malformed()
  const claim = { ...presented.claim, issuer: definition.content.issuerId }
  const misdated = faultInDates(claim)
  if (misdated) return misdated

  if (!status) return revoked('the presentation has no proof that the credential is not revoked')
  // Anyone can publish a registry that names this definition, with nothing revoked in it.
  const isOwn = status.registryId.startsWith(`${claim.issuer}/`)
  const registry = isOwn ? await resolver.resource(status.registryId) : undefined
  if (registry?.content.credDefId !== definitionId)
    return revoked("the presentation names a revocation registry that is not its definition's")
  const list = await resolver.statusList(registry)
  if (status.timestamp !== list.timestamp) {
    const older = revoked("the presentation is not against the issuer's newest status list")
    return list.timestamp > request.to ? { ...older, newest: list.timestamp } : older
  }

  const objects = { schema, definition, registry, list: list.content }
  if (!(await library.run('verify', { ...objects, request: request.json, presentation }))) {
    // One hash covers the whole proof, so it cannot tell which part failed.
    return [list.content.revocationList].flat().includes(1)
      ? revoked(
          "the proof does not hold against the issuer's status list: the credential was revoked, or altered",
        )
      : refusal('bad-signature', 'the credential was altered, or the proof is for another request')
  }
  const credential = {
    credentialId: definitionId,
    format: 'anoncreds',
    schemaId,
    schemaResolved: true,
  }
  return faultInLifetime(claim) ?? askRegistry(asking, claim, credential)
}

function refusalFor(error: unknown): Refusal {
  if (!(error instanceof RegistryError)) throw error
  return refusal(error.code === 'issuer-unreachable' ? error.code : 'bad-signature', error.message)
}

function requestOnce(
  context: AgentContext,
  wallet: WalletMessenger,
  to: number,
  asking: Asking,
  means: AnonCredsMeans,
): Promise<Judged> {
  const [threadId, request] = [randomUUID(), proofRequest(Date.now(), to)]
  return onThread(context, asking.connectionId, threadId, async (replied) => {
    const sending = wallet
      .requestProof(threadId, { format: 'anoncreds/proof-request@v1.0', content: request.json })
      .then(
        () => replied,
        (error: unknown) => {
          if (!(error instanceof MessageSendingError)) throw error
          return 'unreached' as const
        },
      )
    const reply = await Promise.race([replied, sending, asking.timeUp])
    if (reply === 'unreached') return unreached()
    if (!reply || !String(reply['@type']).endsWith('/presentation')) return unanswered()
    const presentation = attachmentIn(reply, 'presentations~attach')
    const outcome =
      isObject(presentation) && !isDeeperThan(presentation, MAX_DEPTH)
        ? await judge(presentation, request, asking, means).catch(refusalFor)
        : malformed()
    // The outcome stands if the wallet cannot be told.
    await wallet
      .answerProof(threadId, outcome.accepted ? undefined : outcome.reason)
      .catch(() => {})
    return outcome
  })
}

/** It needs no AnonCreds or proof module in the agent. */
export async function verifyAnonCreds(
  context: AgentContext,
  asking: Asking,
  means: AnonCredsMeans,
): Promise<Outcome> {
  const connection = await context.resolve(DidCommConnectionsApi).getById(asking.connectionId)
  const wallet = new WalletMessenger(context, connection)
  let [earlier, newest]: [Refusal | undefined, number] = [undefined, 0]
  for (let requests = 1; ; requests++) {
    const to = Math.max(Math.floor(Date.now() / 1000), newest)
    const outcome = await requestOnce(context, wallet, to, asking, means)
    if (!outcome.accepted && outcome.reason === 'no-presentation') return earlier ?? outcome
    if (!('newest' in outcome)) return outcome
    earlier = revoked(outcome.message)
    newest = outcome.newest
    if (requests === MAX_REQUESTS) return earlier
  }
}
