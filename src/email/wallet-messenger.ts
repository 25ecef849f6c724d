import { hash, randomUUID } from 'node:crypto'
import type { AgentContext } from '@credo-ts/core'
import {
  type DidCommConnectionRecord,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
} from '@credo-ts/didcomm'
import { messageFrom } from '../trust-input/credo/messages.js'
import type { Reply } from '../trust-input/responder.js'
import type { Attachment } from './format.js'

export const BASIC_MESSAGE = 'https://didcomm.org/basicmessage/1.0'
export const ISSUE_CREDENTIAL = 'https://didcomm.org/issue-credential/2.0'

/**
 * What the issuer sends one wallet. It writes these messages itself because Credo's modules keep
 * each one, address and all, in the clear, and would sign what the wallet's request says.
 */
export class WalletMessenger {
  constructor(
    private readonly context: AgentContext,
    readonly connection: DidCommConnectionRecord,
    /** The return route of the message being answered, if it has one. */
    private readonly sessionId?: string,
  ) {}

  /** Shown both in the wallet and on the confirming page. Unlike a label, no wallet can choose it. */
  get reference(): string {
    return hash('sha256', this.connection.id).slice(0, 6).toUpperCase()
  }

  say(content: string): Promise<void> {
    const fields = { content, sent_time: new Date().toISOString(), '~l10n': { locale: 'en' } }
    return this.send({ type: `${BASIC_MESSAGE}/message`, fields })
  }

  offer(threadId: string, attachment: Attachment): Promise<void> {
    return this.send(attached('offer-credential', 'offers~attach', attachment), threadId)
  }

  issue(threadId: string, attachment: Attachment): Promise<void> {
    return this.send(attached('issue-credential', 'credentials~attach', attachment), threadId)
  }

  async send(reply: Reply, threadId?: string): Promise<void> {
    const { context: agentContext, connection, sessionId } = this
    const message = messageFrom(reply, threadId)
    const outbound = new DidCommOutboundMessageContext(message, {
      agentContext,
      connection,
      sessionId,
    })
    await agentContext.resolve(DidCommMessageSender).sendMessage(outbound)
  }
}

function attached(name: string, member: string, { format, content }: Attachment): Reply {
  const id = randomUUID()
  const data = { base64: Buffer.from(JSON.stringify(content)).toString('base64') }
  const fields = {
    formats: [{ attach_id: id, format }],
    [member]: [{ '@id': id, 'mime-type': 'application/json', data }],
  }
  return { type: `${ISSUE_CREDENTIAL}/${name}`, fields }
}
