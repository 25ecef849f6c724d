import { hash, randomUUID } from 'node:crypto'
import type { AgentContext } from '@credo-ts/core'
import {
  type DidCommConnectionRecord,
  DidCommConnectionsApi,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
} from '@credo-ts/didcomm'
import { isObject, type JsonObject } from '../rules/json.js'
import { messageFrom } from '../trust-input/credo/messages.js'
import { jsonIn } from '../trust-input/jws.js'
import { problemReport, type Reply } from '../trust-input/responder.js'
import type { Attachment } from './format.js'
import { GOAL_CODE } from './outcomes.js'

export const BASIC_MESSAGE = 'https://didcomm.org/basicmessage/1.0'
export const ISSUE_CREDENTIAL = 'https://didcomm.org/issue-credential/2.0'
const PRESENT_PROOF = 'https://didcomm.org/present-proof/2.0'
const REVOKE = 'https://didcomm.org/revocation_notification/2.0/revoke'

export const ASK = 'Which email address do you want verified? Reply with just the address.'

/**
 * What is sent to one wallet. We write these messages ourselves because Credo's modules keep
 * each one, address and all, in the clear, and would sign what the wallet's request says.
 */
export class WalletMessenger {
  constructor(
    private readonly context: AgentContext,
    readonly connection: DidCommConnectionRecord,
    /** The return route of the message being answered, if it has one. */
    private readonly sessionId?: string,
  ) {}

  /** Undefined if the connection is gone. */
  static async on(
    context: AgentContext,
    connectionId: string,
  ): Promise<WalletMessenger | undefined> {
    const connection = await context.resolve(DidCommConnectionsApi).findById(connectionId)
    return connection ? new WalletMessenger(context, connection) : undefined
  }

  /** Shown both in the wallet and on the confirming page. Unlike a label, no wallet can choose it. */
  get reference(): string {
    return hash('sha256', this.connection.id).slice(0, 6).toUpperCase()
  }

  say(content: string): Promise<void> {
    const fields = { content, sent_time: new Date().toISOString(), '~l10n': { locale: 'en' } }
    return this.send({ type: `${BASIC_MESSAGE}/message`, fields })
  }

  offer(threadId: string, attachment: Attachment): Promise<void> {
    const attributes = Object.entries(attachment.preview ?? {}).map(([name, value]) => ({
      name,
      value,
    }))
    const fields = attached('offers~attach', attachment)
    if (attributes.length > 0)
      fields.credential_preview = { '@type': `${ISSUE_CREDENTIAL}/credential-preview`, attributes }
    return this.send({ type: `${ISSUE_CREDENTIAL}/offer-credential`, fields }, threadId)
  }

  issue(threadId: string, attachment: Attachment): Promise<void> {
    const fields = attached('credentials~attach', attachment)
    return this.send({ type: `${ISSUE_CREDENTIAL}/issue-credential`, fields }, threadId)
  }

  abandon(threadId: string, why: string): Promise<void> {
    const { fields } = problemReport('issuance-abandoned', why)
    return this.send({ type: `${ISSUE_CREDENTIAL}/problem-report`, fields }, threadId)
  }

  /** ACA-Py takes no other name for the format, whatever the credential's DID method. */
  revoked(credentialId: string): Promise<void> {
    const fields = { revocation_format: 'indy-anoncreds', credential_id: credentialId }
    return this.send({ type: REVOKE, fields })
  }

  requestProof(threadId: string, attachment: Attachment): Promise<void> {
    const fields = {
      goal_code: GOAL_CODE,
      will_confirm: true,
      ...attached('request_presentations~attach', attachment),
    }
    return this.send({ type: `${PRESENT_PROOF}/request-presentation`, fields }, threadId)
  }

  /** Without a reason, the presentation is accepted. */
  answerProof(threadId: string, reason: string | undefined): Promise<void> {
    if (!reason)
      return this.send({ type: `${PRESENT_PROOF}/ack`, fields: { status: 'OK' } }, threadId)
    const { fields } = problemReport('abandoned', reason)
    return this.send({ type: `${PRESENT_PROOF}/problem-report`, fields }, threadId)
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

function attached(member: string, { format, content }: Attachment): JsonObject {
  const id = randomUUID()
  const data = { base64: Buffer.from(JSON.stringify(content)).toString('base64') }
  return {
    formats: [{ attach_id: id, format }],
    [member]: [{ '@id': id, 'mime-type': 'application/json', data }],
  }
}

/** The JSON of a message's first attachment. */
export function attachmentIn(message: JsonObject, member: string): unknown {
  const [attachment] = [message[member]].flat()
  const { base64, json } = isObject(attachment) && isObject(attachment.data) ? attachment.data : {}
  return typeof base64 === 'string' ? jsonIn(base64) : json
}
