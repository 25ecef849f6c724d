import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { didDocument, documentInDid } from '../network/did-documents.js'
import { verifyCompact } from '../network/signatures.js'
import { messageOf, parseFields } from '../rules/errors.js'
import type { Question } from '../rules/questions.js'
import {
  allValid,
  type QueryOptions,
  questionsFrom,
  resultsOf,
  type TrustQuestion,
  type TrustResult,
} from './answer.js'
import { TrustInputError } from './errors.js'
import { parseQuery, responseMessage } from './wire.js'

export const RECEIPT_TYPE = 'trust-input-receipt+jwt'

export const receiptPayload = z.object({
  iss: z.string(),
  time: z.iso.datetime(),
  thid: z.string(),
  query: z.unknown(),
  response: responseMessage.shape.response,
})

export interface ReceiptCheck extends Pick<QueryOptions, 'task' | 'asOf'> {
  /** The registry's did:key, or its DID document as saved from `/.well-known/did.json`. */
  registry: string | object
  /** What the receipt must be an answer to. */
  questions: TrustQuestion | TrustQuestion[]
  threadId?: string | undefined
}

export interface Receipt {
  registry: string
  threadId: string
  /** When the registry answered. A receipt says nothing about any later time. */
  time: Date
  valid: boolean
  results: TrustResult[]
}

export function asksTheSame(signedQuery: unknown, questions: Question[]): boolean {
  const { items } = parseQuery(signedQuery)
  const signed = items.map(({ formatAsSent, asOfAsSent, ...question }) => question)
  return isDeepStrictEqual(signed, questions)
}

/** Checks, with no network, that the registry signed this answer to these questions. */
export async function verifyReceipt(proof: string, check: ReceiptCheck): Promise<Receipt> {
  const questions = questionsFrom(check.questions, check)
  try {
    const document =
      typeof check.registry === 'string'
        ? documentInDid(check.registry)
        : parseFields(didDocument, check.registry, 'registry')
    if (!document) throw new Error('only a did:key holds its own key; pass the DID document')
    const signed = await verifyCompact(proof, document, { typ: RECEIPT_TYPE })
    const { iss, time, thid, query, response } = parseFields(receiptPayload, JSON.parse(signed))
    if (iss !== document.id) throw new Error('it names another registry')
    if (thid !== (check.threadId ?? thid)) throw new Error('it belongs to another thread')
    if (!asksTheSame(query, questions)) throw new Error('it answers another question')
    const results = resultsOf(questions, response)
    return {
      registry: iss,
      threadId: thid,
      time: new Date(time),
      valid: allValid(results),
      results,
    }
  } catch (cause) {
    const message = `the receipt is refused: ${messageOf(cause)}`
    throw new TrustInputError('invalid-receipt', message, { cause })
  }
}
