import { documentOfDidKey } from '../rules/did-documents.js'
import { messageOf } from '../rules/errors.js'
import { parseInstant } from '../rules/instants.js'
import { isSameJson, type JsonObject } from '../rules/json.js'
import { objectAt, textAt } from '../rules/members.js'
import type { Question } from '../rules/questions.js'
import { allValid, resultsOf, type TrustResult } from './answer.js'
import { TrustInputError } from './errors.js'
import { signingKeyOf, verifyJwt } from './jws.js'
import { type PresentationOptions, questionsIn } from './presentation.js'
import { checked, type QueryOptions, questionsFrom, type TrustQuestion } from './question.js'
import { parseQuery, parseResponse, RECEIPT_TYPE, type ResponseItem } from './wire.js'

export type ReceiptCheck = Pick<QueryOptions, 'task' | 'asOf'> & {
  /** The registry's did:key, or its DID document as saved from `/.well-known/did.json`. */
  registry: string | object
  threadId?: string | undefined
} & (
    | {
        /** What the receipt must be an answer to. */
        questions: TrustQuestion | TrustQuestion[]
      }
    | ({ presentation: unknown } & Pick<PresentationOptions, 'contexts' | 'definitions'>)
  )

export interface Receipt {
  registry: string
  threadId: string
  /** When the registry answered. A receipt says nothing about any later time. */
  time: Date
  valid: boolean
  results: TrustResult[]
}

/** The items that a receipt's payload gives for these questions. Throws if it is about others. */
export function itemsAttested(payload: JsonObject, questions: Question[]): ResponseItem[] {
  const { response } = parseResponse(payload)
  const signed = parseQuery(payload.query).items.map(
    ({ formatAsSent, asOfAsSent, ...question }, at) => {
      // A schema that played no part in the answer need not be named again.
      const isIdle = !questions[at]?.schema && response[at]?.['schema-id'] === undefined
      return isIdle ? { ...question, schema: undefined } : question
    },
  )
  if (isSameJson(signed, questions)) return response
  throw new Error('it answers another question')
}

/** Checks, with no network, that the registry signed this answer to these questions. */
export async function verifyReceipt(proof: string, check: ReceiptCheck): Promise<Receipt> {
  checked(() => objectAt('check', check))
  const asked = 'presentation' in check ? questionsIn(check.presentation, check) : check.questions
  const questions = questionsFrom(asked, check)
  try {
    const { registry } = check
    const document =
      typeof registry === 'string' ? documentOfDidKey(registry) : objectAt('registry', registry)
    if (!document) throw new Error('only a did:key holds its own key; pass the DID document')
    const payload = verifyJwt(proof, RECEIPT_TYPE, signingKeyOf(proof, document))
    const [iss, thid] = [textAt('iss', payload.iss), textAt('thid', payload.thid)]
    const time = parseInstant(textAt('time', payload.time))
    if (time === undefined) throw new Error('it has no time')
    if (iss !== document.id) throw new Error('it names another registry')
    if (thid !== (check.threadId ?? thid)) throw new Error('it belongs to another thread')
    const results = resultsOf(questions, itemsAttested(payload, questions))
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
