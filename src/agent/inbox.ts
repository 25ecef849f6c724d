import { type AgentContext, JsonTransformer, RecordDuplicateError } from '@credo-ts/core'
import {
  type DidCommConnectionRecord,
  DidCommConnectionService,
  DidCommDidExchangeState,
  DidCommDispatcher,
  DidCommEnvelopeService,
  DidCommInboundMessageContext,
  DidCommMessage,
  DidCommMessageHandlerRegistry,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
  replaceLegacyDidSovPrefix,
} from '@credo-ts/didcomm'
import { messageOf, RegistryError } from '../rules/errors.js'
import { isDeeperThan, isObject, type JsonObject } from '../rules/json.js'
import type { RateLimit } from '../runtime/rate-limits.js'
import type { DiskSpace } from '../storage/disk-space.js'
import { messageFrom } from '../trust-input/credo/messages.js'
import { problemReport } from '../trust-input/responder.js'
import { ANY_PROBLEM_REPORT } from '../trust-input/wire.js'
import { Backlog } from './backlog.js'
import { type Envelope, envelopes } from './envelope.js'
import { Handshakes } from './handshakes.js'
import { MAX_DEPTH, returnRouteOf, threadOf } from './plaintext.js'
import { type Key, type Route, Session, type Sessions } from './sessions.js'

const HANDSHAKE = /^https:\/\/didcomm\.org\/(?:didexchange|connections)\/1\.\d+\/([a-z_-]+)$/
const TRUST_INPUT = 'https://didcomm.org/trust-input/'
const ROTATION = /^https:\/\/didcomm\.org\/did-rotate\/1\.\d+\/rotate$/
/** Credo's validation is slow enough that a long message of another protocol would hold up queries. */
const MAX_OTHER_BYTES = 64 * 1024

/** A message whose sender is authenticated. */
export interface Arrival {
  message: JsonObject
  type: string
  senderKey: Key
  recipientKey: Key
  connection: DidCommConnectionRecord | undefined
}

export interface InboxHooks {
  /** May answer an envelope in Credo's place, and says whether it did. */
  shortcut?(envelope: Envelope, route: Route): Promise<boolean>
  /** Sees each message before Credo does. It refuses one by throwing. */
  screen?(arrival: Arrival, route: Route | undefined): Promise<void>
  /** A failure that no sender is waiting to hear of. */
  onFailure(error: unknown): void
}

/** Each handshake, and each rotation, stores keys or records for a stranger. */
export async function limitHandshakes(
  limit: RateLimit,
  disk: DiskSpace,
  { type }: Arrival,
  route?: Route,
): Promise<void> {
  if (HANDSHAKE.exec(type)?.[1] !== 'request' && !ROTATION.test(type)) return
  if (route) await limit.take(route.client)
  disk.requireRoom()
}

/**
 * The one door for envelopes. It stands in for Credo's receiver, which takes plaintext, handles
 * one message at a time, and reports a bad message before it knows the way back.
 */
export class Inbox {
  readonly hooks: InboxHooks
  readonly handshakes: Handshakes
  private readonly backlog: Backlog

  constructor(
    private readonly context: AgentContext,
    readonly sessions: Sessions,
    onFailure: InboxHooks['onFailure'],
  ) {
    this.hooks = { onFailure }
    this.handshakes = new Handshakes(context, onFailure)
    this.backlog = new Backlog(onFailure)
  }

  /**
   * Resolves once any reply has gone down `route`; or, if the sender asked for no return route,
   * as soon as the message is authenticated. A refusal is a RegistryError.
   */
  async receive(body: Buffer, route?: Route): Promise<void> {
    const envelope = envelopes.parse(body.toString())
    if (route && (await this.hooks.shortcut?.(envelope, route))) return
    const arrival = await this.open(envelope)
    await this.hooks.screen?.(arrival, route)

    const { message, senderKey, recipientKey, connection } = arrival
    const returnRoute = returnRouteOf(message)
    if (!route || !returnRoute) {
      return this.backlog.add(senderKey.fingerprint, () => this.dispatch(arrival, undefined))
    }
    const keys = { recipientKeys: [senderKey], routingKeys: [], senderKey: recipientKey }
    const session = new Session(route, keys, connection?.id)
    this.sessions.saveSession(session)
    if (returnRoute === 'all') this.sessions.keep(session)
    try {
      await this.dispatch(arrival, session.id)
      // A handshake has only now given the session its connection.
      if (returnRoute === 'all' && !connection) this.sessions.keep(session)
    } catch (cause) {
      const explanation = `the message was refused: ${messageOf(cause).slice(0, 300)}`
      throw new RegistryError('invalid', 'message-refused', explanation, { cause })
    } finally {
      this.sessions.removeSession(session)
    }
  }

  /** Resolves when every message accepted so far has been dealt with. */
  drained(): Promise<void> {
    return this.backlog.drained()
  }

  private async open(envelope: Envelope): Promise<Arrival> {
    const { context } = this
    const { plaintextMessage, senderKey, recipientKey } = await context
      .resolve(DidCommEnvelopeService)
      .unpackMessage(context, envelope.wire)
      .catch((cause: unknown) => {
        const message = 'the envelope is for no key of ours, was altered, or holds no JSON'
        throw new RegistryError('invalid', 'undecryptable-envelope', message, { cause })
      })
    if (!senderKey || !isObject(plaintextMessage) || isDeeperThan(plaintextMessage, MAX_DEPTH)) {
      const message = `the message must be a JSON object at most ${MAX_DEPTH} levels deep`
      throw new RegistryError('invalid', 'malformed-message', message)
    }
    const sentType: unknown = plaintextMessage['@type']
    const type =
      typeof sentType === 'string' ? replaceLegacyDidSovPrefix(sentType.slice(0, 200)) : ''
    const connections = context.resolve(DidCommConnectionService)
    const connection = await connections
      .findByKeys(context, { senderKey, recipientKey })
      .catch((error: unknown) => {
        // Two instances may each have accepted a request with this key at the same instant.
        if (!(error instanceof RecordDuplicateError)) throw error
      })
    if (!connection && !HANDSHAKE.test(type)) {
      const message = 'these keys belong to no connection; accept the invitation first'
      throw new RegistryError('forbidden', 'no-connection', message)
    }
    if (envelope.ciphertext.length > MAX_OTHER_BYTES && !type.startsWith(TRUST_INPUT)) {
      const message = `a message of this protocol may be at most ${MAX_OTHER_BYTES} bytes`
      throw new RegistryError('too-large', 'too-large', message)
    }
    const message = { ...plaintextMessage, '@type': type }
    return { message, type, senderKey, recipientKey, connection: connection ?? undefined }
  }

  private async dispatch(arrival: Arrival, sessionId: string | undefined): Promise<void> {
    const { context: agentContext } = this
    const { type, connection } = arrival
    // Any message under the new keys completes a handshake (RFC 0160), so a "complete" that was
    // overtaken, or never sent, does no harm.
    if (connection?.state === DidCommDidExchangeState.ResponseSent) {
      await agentContext
        .resolve(DidCommConnectionService)
        .updateState(agentContext, connection, DidCommDidExchangeState.Completed)
    }
    const step = HANDSHAKE.exec(type)?.[1]
    if (connection && step === 'complete') return
    const toCredo = (message: JsonObject): Promise<void> =>
      this.handOver({ ...arrival, message }, sessionId)
    if (step === 'request') return this.handshakes.request(arrival, sessionId, toCredo)
    if (ROTATION.test(type)) return this.handshakes.rotation(arrival, sessionId, toCredo)
    return toCredo(arrival.message)
  }

  private async handOver(arrival: Arrival, sessionId: string | undefined): Promise<void> {
    const { context: agentContext } = this
    const { type, senderKey, recipientKey, connection } = arrival
    let message: DidCommMessage
    try {
      const handlers = agentContext.resolve(DidCommMessageHandlerRegistry)
      const messageClass = handlers.getMessageClassForMessageType(type) ?? DidCommMessage
      message = JsonTransformer.fromJSON(arrival.message, messageClass)
    } catch (error) {
      return this.reportMalformed(arrival, sessionId, error)
    }
    const parties = { agentContext, connection, senderKey, recipientKey, sessionId }
    const inbound = new DidCommInboundMessageContext(message, parties)
    await agentContext.resolve(DidCommDispatcher).dispatch(inbound)
  }

  private async reportMalformed(
    { message, type, connection }: Arrival,
    sessionId: string | undefined,
    error: unknown,
  ): Promise<void> {
    if (!connection) throw error
    if (ANY_PROBLEM_REPORT.test(type)) return
    const property = /property (\w+)/.exec(messageOf(error))?.[1] ?? 'type'
    const field = ['id', 'type'].includes(property)
      ? `@${property}`
      : (Object.keys(message).find((name) => name === `~${property}`) ?? property)
    const report = problemReport('invalid-field', `${field} is missing or malformed`, field)
    const parties = { agentContext: this.context, connection, sessionId }
    const outbound = new DidCommOutboundMessageContext(
      messageFrom(report, threadOf(message)),
      parties,
    )
    await this.context.resolve(DidCommMessageSender).sendMessage(outbound)
  }
}
