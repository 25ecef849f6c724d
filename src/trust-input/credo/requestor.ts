import { isDeepStrictEqual } from 'node:util'
import type { AgentContext } from '@credo-ts/core'
import {
  DidCommConnectionsApi,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
  ReturnRouteTypes,
} from '@credo-ts/didcomm'
import { decodeJwt } from 'jose'
import { messageOf, parseFields } from '../../rules/errors.js'
import { hasWildcard, type Question } from '../../rules/questions.js'
import {
  allValid,
  invalidResponse,
  isAmbiguous,
  type QueryOptions,
  queryOf,
  questionsFrom,
  resultsOf,
  type TrustAnswer,
  type TrustQuestion,
  type TrustResult,
} from '../answer.js'
import { TrustInputError } from '../errors.js'
import { claimsOf } from '../presentation.js'
import { asksTheSame, receiptPayload } from '../receipt.js'
import { QUERY, type ResponseItem, responseMessage } from '../wire.js'
import { connectTo } from './connect.js'
import { messageFrom } from './messages.js'
import type { OpenThreads } from './threads.js'

const TIMEOUT_MS = 10_000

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
    const { label = 'Verifier', timeoutMs = TIMEOUT_MS } = options
    return connectTo(this.context, this.threads, invitationUrl, label, timeoutMs)
  }

  /** One result for each question, in order. */
  async query(
    connectionId: string,
    asked: TrustQuestion | TrustQuestion[],
    options: QueryOptions = {},
  ): Promise<TrustAnswer> {
    const questions = questionsFrom(asked, options)
    // Questions are often copied from a credential, whose author could write "*" as its issuer.
    if (questions.some(hasWildcard)) {
      throw new TrustInputError('invalid-question', 'query() takes no * wildcard; use list()')
    }
    return this.ask(connectionId, questions, options)
  }

  /** Everything that matches a question with `*` in it. For discovery, not for a decision. */
  async list(
    connectionId: string,
    pattern: TrustQuestion,
    options: QueryOptions = {},
  ): Promise<TrustAnswer> {
    return this.ask(connectionId, questionsFrom(pattern, options), options)
  }

  /** Asks about every issuer in a presentation that you have already verified, in one query. */
  async checkPresentation(
    connectionId: string,
    presentation: unknown,
    options: QueryOptions = {},
  ): Promise<TrustAnswer> {
    const claims = claimsOf(presentation)
    const questions = claims.flatMap(({ schemaId, ...question }) =>
      schemaId === undefined ? [question] : [question, { ...question, credentialId: schemaId }],
    )
    const answer = await this.query(connectionId, questions, options)
    const remaining = [...answer.results]
    const results = claims.flatMap((claim): TrustResult[] => {
      const own = remaining.splice(0, claim.schemaId === undefined ? 1 : 2)
      const known = own.filter((result) => result.status !== 'not-found')
      return [...known, ...own].slice(0, 1)
    })
    return { ...answer, results, valid: allValid(results) }
  }

  private async ask(
    connectionId: string,
    questions: Question[],
    options: QueryOptions,
  ): Promise<TrustAnswer> {
    const fields = { query: queryOf(questions, options), comment: options.comment }
    const message = messageFrom({ type: QUERY, fields })
    message.setReturnRouting(ReturnRouteTypes.all)
    const send = async (): Promise<void> => {
      try {
        const connection = await this.context.resolve(DidCommConnectionsApi).getById(connectionId)
        const parties = { agentContext: this.context, connection }
        const outbound = new DidCommOutboundMessageContext(message, parties)
        await this.context.resolve(DidCommMessageSender).sendMessage(outbound)
      } catch (cause) {
        const why = messageOf(cause).replace(/\s+/g, ' ')
        throw new TrustInputError('unreachable', `cannot reach the registry: ${why}`, { cause })
      }
    }
    const timeoutMs = options.timeoutMs ?? TIMEOUT_MS
    const body = await this.threads.await(connectionId, message.id, timeoutMs, send)
    const { response, governance, proof } = readResponse(body)

    let results = resultsOf(questions, response)
    if (questions.length > 1 && isAmbiguous(response)) {
      results = []
      for (const one of questions) {
        results.push(...(await this.ask(connectionId, [one], options)).results)
      }
    }
    if (options.includeProof && !attests(proof, message.id, questions, response)) {
      throw invalidResponse('lacks a receipt for this question and answer')
    }
    return {
      valid: allValid(results),
      results,
      ...(governance && { governance }),
      ...(options.includeProof && proof && { proof }),
    }
  }
}

function readResponse(body: unknown): ReturnType<typeof responseMessage.parse> {
  try {
    return parseFields(responseMessage, body)
  } catch (error) {
    throw invalidResponse(`is malformed: ${messageOf(error)}`)
  }
}

/** The envelope has authenticated the answer; this shows that the receipt says the same. */
function attests(
  proof: string | null | undefined,
  threadId: string,
  questions: Question[],
  response: ResponseItem[],
): boolean {
  try {
    const signed = receiptPayload.parse(decodeJwt(proof ?? ''))
    return (
      signed.thid === threadId &&
      asksTheSame(signed.query, questions) &&
      isDeepStrictEqual(signed.response, response)
    )
  } catch {
    return false
  }
}
