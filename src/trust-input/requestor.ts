import { messageOf } from '../rules/errors.js'
import { isObject, isSameJson, type JsonObject } from '../rules/json.js'
import { hasWildcard, type Question } from '../rules/questions.js'
import { allValid, invalidResponse, isAmbiguous, resultsOf, type TrustAnswer } from './answer.js'
import { ProblemReportError, TrustInputError } from './errors.js'
import { decodeJwt } from './jws.js'
import { type PresentationOptions, questionsIn } from './presentation.js'
import {
  checkOptions,
  QUERY_OPTIONS,
  type QueryOptions,
  queryOf,
  questionsFrom,
  type TrustQuestion,
} from './question.js'
import { itemsAttested } from './receipt.js'
import { parseResponse, type Response } from './wire.js'

// The `requestor` role, over whatever carries its messages.

export const TIMEOUT_MS = 10_000

export interface Carrier {
  /** Sends a query with these members, and gives the response on its thread. */
  exchange(
    fields: JsonObject,
    timeoutMs: number | undefined,
  ): Promise<{ threadId: string; body: JsonObject }>
  /** Throws unless the registry signed it. */
  checkSignature?(receipt: string): Promise<void>
}

/** Answers questions that have been checked: over a carrier, or from a mirror. */
export type Ask = (questions: Question[], options: QueryOptions) => Promise<TrustAnswer>

export function errorOfReport({
  description,
  problem_items: items,
}: JsonObject): ProblemReportError {
  const { code, en } = isObject(description) ? description : {}
  const [item] = Array.isArray(items) ? items : []
  const field = isObject(item) && typeof item.field === 'string' ? item.field : undefined
  const explanation = typeof en === 'string' ? en : 'no explanation given'
  return new ProblemReportError(typeof code === 'string' ? code : 'unknown', explanation, field)
}

function readResponse(body: JsonObject): Response {
  try {
    return parseResponse(body)
  } catch (error) {
    throw invalidResponse(`is malformed: ${messageOf(error)}`)
  }
}

/** The envelope has authenticated the answer; this shows that the receipt says the same. */
function attests(
  { proof = '', response }: Response,
  threadId: string,
  questions: Question[],
): boolean {
  try {
    const { payload } = decodeJwt(proof)
    return payload.thid === threadId && isSameJson(itemsAttested(payload, questions), response)
  } catch {
    return false
  }
}

export async function askOver(
  carrier: Carrier,
  questions: Question[],
  options: QueryOptions,
): Promise<TrustAnswer> {
  const fields = { query: queryOf(questions, options), comment: options.comment }
  const { threadId, body } = await carrier.exchange(fields, options.timeoutMs)
  const read = readResponse(body)
  const { response, governance, proof = '' } = read

  let results = resultsOf(questions, response)
  if (questions.length > 1 && isAmbiguous(response)) {
    results = []
    for (const one of questions) results.push(...(await askOver(carrier, [one], options)).results)
  }
  if (options.includeProof) {
    if (!attests(read, threadId, questions))
      throw invalidResponse('lacks a receipt for this question and answer')
    await carrier.checkSignature?.(proof)
  }
  return {
    valid: allValid(results),
    results,
    ...(governance && { governance }),
    ...(options.includeProof && { proof }),
  }
}

/** One result for each question, in order. */
export async function query(
  ask: Ask,
  asked: TrustQuestion | TrustQuestion[],
  given?: QueryOptions,
): Promise<TrustAnswer> {
  const options = given ?? {}
  checkOptions(options, QUERY_OPTIONS)
  const questions = questionsFrom(asked, options)
  // Questions are often copied from a credential, whose author could write "*" as its issuer.
  if (questions.some(hasWildcard)) {
    throw new TrustInputError('invalid-question', 'query() takes no * wildcard; use list()')
  }
  return ask(questions, options)
}

/** Everything that matches a question with `*` in it. For discovery, not for a decision. */
export async function list(
  ask: Ask,
  pattern: TrustQuestion,
  given?: QueryOptions,
): Promise<TrustAnswer> {
  const options = given ?? {}
  checkOptions(options, QUERY_OPTIONS)
  return ask(questionsFrom(pattern, options), options)
}

/** Asks about every issuer in a presentation that has already been verified, in one query. */
export async function checkPresentation(
  ask: Ask,
  presentation: unknown,
  given?: PresentationOptions,
): Promise<TrustAnswer> {
  const options = given ?? {}
  checkOptions(options, [...QUERY_OPTIONS, 'contexts', 'definitions'])
  const { contexts, definitions, ...rest } = options
  return query(ask, questionsIn(presentation, options), rest)
}
