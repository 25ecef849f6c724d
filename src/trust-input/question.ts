import { invalidField, messageOf } from '../rules/errors.js'
import { formatName } from '../rules/formats.js'
import type { JsonObject } from '../rules/json.js'
import { choiceAt, objectAt, optional, refuseOthers, textAt } from '../rules/members.js'
import { TASKS, type Task } from '../rules/model.js'
import type { Question } from '../rules/questions.js'
import { TrustInputError } from './errors.js'
import { formatCode, MAX_QUERY_ITEMS, schemaMembers } from './wire.js'

// What a caller asks, and the query that it becomes.

export interface TrustQuestion {
  issuer: string
  credentialId: string
  /** `anoncreds`, `json-ld`, `jwt` or another name. Any format, if absent. */
  format?: string | undefined
  asOf?: Date | undefined
  /** The schema of an AnonCreds definition, whose grant may answer if the definition has none. */
  schemaId?: string | undefined
  /** You read `schemaId` from the definition itself, and did not take the holder's word. */
  schemaResolved?: boolean | undefined
}

export interface QueryOptions {
  /** `issuance` by default. */
  task?: Task | undefined
  /** For every question that has no `asOf` of its own. */
  asOf?: Date | undefined
  includeGovernance?: boolean | undefined
  includeProof?: boolean | undefined
  comment?: string | undefined
  /** 10,000 by default. */
  timeoutMs?: number | undefined
}

export const QUERY_OPTIONS = [
  'task',
  'asOf',
  'includeGovernance',
  'includeProof',
  'comment',
  'timeoutMs',
]
const MEMBERS = ['issuer', 'credentialId', 'format', 'asOf', 'schemaId', 'schemaResolved']

/** Whatever `read` throws is the caller's mistake, found before anything is sent. */
export function checked<Value>(read: () => Value): Value {
  try {
    return read()
  } catch (cause) {
    throw new TrustInputError('invalid-question', messageOf(cause), { cause })
  }
}

/** A null is more often a failed look-up than a choice, and must not widen what is asked. */
function refuseNulls(place: string, object: JsonObject, names: string[]): void {
  const name = names.find((each) => object[each] === null)
  if (name) throw invalidField(`${place}.${name}`, 'must not be null')
}

/** A misspelled `asOf` or `registry` would otherwise change the answer in silence. */
export function checkOptions(options: unknown, known: string[]): void {
  checked(() => {
    const given = objectAt('options', options)
    const { timeoutMs = 0 } = given
    refuseOthers('options', given, known)
    refuseNulls('options', given, ['task', 'asOf', 'registry'])
    if (typeof timeoutMs === 'number' && timeoutMs >= 0 && timeoutMs < 2 ** 31) return
    throw invalidField('options.timeoutMs', 'must be a number of milliseconds')
  })
}

function timeAt(place: string, value: unknown): number {
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.getTime()
  throw invalidField(place, 'must be of type date')
}

export function questionsFrom(
  asked: TrustQuestion | TrustQuestion[],
  options: Pick<QueryOptions, 'task' | 'asOf'>,
): Question[] {
  return checked(() => {
    const task = choiceAt('task', options.task ?? 'issuance', TASKS)
    const asOf = optional(timeAt, 'asOf', options.asOf)
    const list = Array.isArray(asked) ? asked : [asked]
    if (list.length === 0 || list.length > MAX_QUERY_ITEMS) {
      throw invalidField('questions', `must hold 1 to ${MAX_QUERY_ITEMS} questions`)
    }
    return list.map((entry, index): Question => {
      const place = `questions[${index}]`
      const question = objectAt(place, entry)
      refuseOthers(place, question, MEMBERS)
      refuseNulls(place, question, MEMBERS)
      const format = optional(textAt, `${place}.format`, question.format)
      const schemaId = optional(textAt, `${place}.schemaId`, question.schemaId)
      return {
        issuer: textAt(`${place}.issuer`, question.issuer),
        credentialId: textAt(`${place}.credentialId`, question.credentialId),
        format: format === undefined ? undefined : formatName(format),
        task,
        asOf: optional(timeAt, `${place}.asOf`, question.asOf) ?? asOf,
        schema:
          schemaId === undefined
            ? undefined
            : { id: schemaId, isResolved: question.schemaResolved === true },
      }
    })
  })
}

export function queryOf(questions: Question[], options: QueryOptions): JsonObject {
  return {
    'trust-task': questions[0]?.task,
    ...(options.includeGovernance && { 'include-governance': 'yes' }),
    ...(options.includeProof && { 'include-proof': 'yes' }),
    credentialmetadata: questions.map((question) => ({
      'credential-id': question.credentialId,
      ...(question.format !== undefined && { 'credential-format': formatCode(question.format) }),
      'issuer-did': question.issuer,
      ...(question.asOf !== undefined && { 'as-of': new Date(question.asOf).toISOString() }),
      ...schemaMembers(question),
    })),
  }
}
