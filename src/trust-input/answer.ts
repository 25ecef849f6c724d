import { quote } from '../rules/errors.js'
import { formatName } from '../rules/formats.js'
import { credentialName, matchesWildcard } from '../rules/identifiers.js'
import { parseInstant } from '../rules/instants.js'
import { hasWildcard, type Question } from '../rules/questions.js'
import { type Status, statusName } from '../rules/timeline.js'
import { TrustInputError } from './errors.js'
import type { TrustQuestion } from './question.js'
import type { ResponseItem } from './wire.js'

// Holding a response against what was asked.

export interface TrustResult extends TrustQuestion {
  status: Status
  statusDate?: Date | undefined
}

export interface TrustAnswer {
  /** True only if every result is `valid`. */
  valid: boolean
  results: TrustResult[]
  governance?: string | undefined
  /** The signed receipt, for `verifyReceipt`. */
  proof?: string | undefined
}

export function invalidResponse(complaint: string): TrustInputError {
  return new TrustInputError('invalid-response', `the registry's response ${complaint}`)
}

function isAbout(asked: string, credentialId: string): boolean {
  if (!asked.includes('*')) return asked === credentialId
  const [pattern = '', key = ''] = [asked, credentialId].map((id) => credentialName(id)?.key)
  return matchesWildcard(asked.trim(), credentialId) || matchesWildcard(pattern, key)
}

function resultOf(question: Question, item: ResponseItem): TrustResult {
  const credentialId = item['credential-id'] ?? item['credential-defn-id']
  if (credentialId === undefined || !isAbout(question.credentialId, credentialId)) {
    throw invalidResponse(`has an item for another credential than ${quote(question.credentialId)}`)
  }
  const issuer = item['issuer-did'] ?? question.issuer
  if (issuer !== question.issuer && question.issuer.trim() !== '*') {
    throw invalidResponse(`has an item for another issuer than ${quote(question.issuer)}`)
  }
  const sentFormat = item['credential-format']
  const format = typeof sentFormat === 'string' ? formatName(sentFormat) : question.format
  if (format !== (question.format ?? format)) throw invalidResponse('is about another format')

  const echoed =
    typeof item['as-of'] === 'string' ? (parseInstant(item['as-of']) ?? NaN) : undefined
  if (echoed !== question.asOf) {
    throw invalidResponse('does not echo the as-of time, so it may be about another time')
  }
  if ((item['schema-id'] ?? question.schema?.id) !== question.schema?.id) {
    throw invalidResponse('rests on a schema that was not asked about')
  }
  const status = statusName(item.status)
  if (!status) throw invalidResponse(`has the unknown status ${quote(item.status)}`)
  const date = item.status_date ? parseInstant(item.status_date) : undefined
  return {
    issuer,
    credentialId,
    ...(format !== undefined && { format }),
    ...(echoed !== undefined && { asOf: new Date(echoed) }),
    ...(item['schema-id'] !== undefined && { schemaId: item['schema-id'] }),
    status,
    ...(date !== undefined && { statusDate: new Date(date) }),
  }
}

/** Throws unless the items answer exactly these questions, in order. */
export function resultsOf(questions: Question[], items: ResponseItem[]): TrustResult[] {
  const [only] = questions
  if (only && questions.length === 1 && hasWildcard(only) && items.length > 0) {
    return items.map((item) => resultOf(only, item))
  }
  return questions.map((question, position) => {
    const item = items[position]
    if (item && items.length === questions.length) return resultOf(question, item)
    throw invalidResponse(`has ${items.length} items for ${questions.length} questions`)
  })
}

/**
 * RFC 0781's own fields do not say which issuer an item is about, and promise no order. That
 * matters when one credential comes back with different statuses.
 */
export function isAmbiguous(items: ResponseItem[]): boolean {
  const statusById = new Map<string | undefined, string>()
  return items.some((item) => {
    if (item['issuer-did']) return false
    const id = item['credential-id'] ?? item['credential-defn-id']
    const earlier = statusById.get(id) ?? item.status
    statusById.set(id, item.status)
    return earlier !== item.status
  })
}

export function allValid(results: TrustResult[]): boolean {
  return results.length > 0 && results.every((result) => result.status === 'valid')
}
