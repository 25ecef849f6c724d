import {
  type DidCommInboundMessageContext,
  DidCommMessage,
  DidCommOutboundMessageContext,
  parseMessageType,
} from '@credo-ts/didcomm'
import type { Reply } from '../responder.js'
import { QUERY } from '../wire.js'

/** Credo checks the id and decorators. `query` stays as it came, for `parseQuery`. */
export class QueryMessage extends DidCommMessage {
  static readonly type = parseMessageType(QUERY)
  declare query?: unknown
}

export function messageFrom({ type, fields }: Reply, threadId?: string): DidCommMessage {
  const message = Object.assign(new DidCommMessage(), fields, { type })
  message.id = message.generateId()
  if (threadId !== undefined) message.setThread({ threadId })
  return message
}

export function replyTo(
  inbound: DidCommInboundMessageContext,
  reply: Reply,
): DidCommOutboundMessageContext {
  return new DidCommOutboundMessageContext(messageFrom(reply, inbound.message.threadId), {
    agentContext: inbound.agentContext,
    connection: inbound.assertReadyConnection(),
  })
}
