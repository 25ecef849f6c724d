import type { AgentContext } from '@credo-ts/core'
import {
  DidCommConnectionsApi,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
  ReturnRouteTypes,
} from '@credo-ts/didcomm'
import { messageOf } from '../../rules/errors.js'
import type { TrustAnswer } from '../answer.js'
import { TrustInputError } from '../errors.js'
import { type PresentationOptions, questionsIn } from '../presentation.js'
import type { QueryOptions, TrustQuestion } from '../question.js'
import * as requestor from '../requestor.js'
import { QUERY } from '../wire.js'
import { connectTo } from './connect.js'
import { resolveDefinitions } from './definitions.js'
import { messageFrom } from './messages.js'
import type { OpenThreads } from './threads.js'

/** The `requestor` role, found at `agent.modules.trustInput`. */
export class TrustInputApi {
  constructor(
    private readonly context: AgentContext,
    private readonly threads: OpenThreads,
  ) {}

  /** Returns the id of a connection to the registry, reusing one made from the same invitation. */
  connect(
    invitationUrl: string,
    options: { label?: string | undefined; timeoutMs?: number | undefined } = {},
  ): Promise<string> {
    const { label = 'Verifier', timeoutMs = requestor.TIMEOUT_MS } = options
    return connectTo(this.context, this.threads, invitationUrl, label, timeoutMs)
  }

  /** One result for each question, in order. */
  query(
    connectionId: string,
    asked: TrustQuestion | TrustQuestion[],
    options?: QueryOptions,
  ): Promise<TrustAnswer> {
    return requestor.query(this.askOn(connectionId), asked, options)
  }

  /** Everything that matches a question with `*` in it. For discovery, not for a decision. */
  list(connectionId: string, pattern: TrustQuestion, options?: QueryOptions): Promise<TrustAnswer> {
    return requestor.list(this.askOn(connectionId), pattern, options)
  }

  /** Asks about every issuer in a presentation that you have already verified, in one query. */
  async checkPresentation(
    connectionId: string,
    presentation: unknown,
    given?: PresentationOptions,
  ): Promise<TrustAnswer> {
    const options = given ?? {}
    const unresolved = questionsIn(presentation, options).filter(
      (each) => each.schemaId && !each.schemaResolved,
    )
    const resolved = await resolveDefinitions(
      this.context,
      unresolved.map((each) => each.credentialId),
    )
    const definitions = { ...resolved, ...options.definitions }
    return requestor.checkPresentation(this.askOn(connectionId), presentation, {
      ...options,
      definitions,
    })
  }

  private askOn(connectionId: string): requestor.Ask {
    const { context, threads } = this
    const carrier: requestor.Carrier = {
      async exchange(fields, timeoutMs = requestor.TIMEOUT_MS) {
        const message = messageFrom({ type: QUERY, fields })
        message.setReturnRouting(ReturnRouteTypes.all)
        const send = async (): Promise<void> => {
          try {
            const connection = await context.resolve(DidCommConnectionsApi).getById(connectionId)
            const outbound = new DidCommOutboundMessageContext(message, {
              agentContext: context,
              connection,
            })
            await context.resolve(DidCommMessageSender).sendMessage(outbound)
          } catch (cause) {
            const why = messageOf(cause).replace(/\s+/g, ' ')
            throw new TrustInputError('unreachable', `cannot reach the registry: ${why}`, { cause })
          }
        }
        return {
          threadId: message.id,
          body: await threads.await(connectionId, message.id, timeoutMs, send),
        }
      },
    }
    return (questions, options) => requestor.askOver(carrier, questions, options)
  }
}
