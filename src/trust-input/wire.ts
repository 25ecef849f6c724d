import { invalidField, RegistryError } from '../rules/errors.js'
import { FORMATS, formatName } from '../rules/formats.js'
import { type Instant, iso, parseInstant } from '../rules/instants.js'
import type { JsonObject } from '../rules/json.js'
import { choiceAt, codeAt, listAt, objectAt, optional, textAt } from '../rules/members.js'
import { TASKS } from '../rules/model.js'
import type { Finding, Question } from '../rules/questions.js'
import { STATUSES } from '../rules/timeline.js'

// The fields of trust-input 1.0 as they are spelled on the wire.

export const PROTOCOL = 'https://didcomm.org/trust-input/1.0'
export const QUERY = `${PROTOCOL}/query`
export const RESPONSE = `${PROTOCOL}/response`
export const PROBLEM_REPORT = 'https://didcomm.org/notification/1.0/problem-report'
export const RECEIPT_TYPE = 'trust-input-receipt+jwt'
/** Of the registry's signature over a new connection, which a requestor asks for with `prove_did`. */
export const CONNECTION_PROOF_TYPE = 'trust-registry-connection+jwt'
export const MAX_QUERY_ITEMS = 1000

const PREFIX = '(?:https://didcomm\\.org/|did:sov:BzCbsNYhMrjHiqZDTUASHg;spec/)'
export const ANY_QUERY = new RegExp(`^${PREFIX}trust-input/1\\.\\d{1,4}/query$`)
export const ANY_RESPONSE = new RegExp(`^${PREFIX}trust-input/1\\.\\d+/response$`)
export const ANY_PROBLEM_REPORT = /\/problem[-_]report$/

export interface ResponseItem {
  'credential-id'?: string | undefined
  'credential-defn-id'?: string | undefined
  'credential-format'?: string | undefined
  'issuer-did'?: string | undefined
  'as-of'?: string | undefined
  /** Only if the schema's grant gave the answer. */
  'schema-id'?: string | undefined
  status: string
  status_date?: string | undefined
}

export interface Response {
  response: ResponseItem[]
  governance: string | undefined
  proof: string | undefined
}

/** Reads the members of a response message, or of a receipt. */
export function parseResponse(body: JsonObject): Response {
  const response = listAt('response', body.response).map((entry, index): ResponseItem => {
    const place = `response[${index}]`
    const item = objectAt(place, entry)
    const text = (name: string): string | undefined =>
      optional(textAt, `${place}.${name}`, item[name])
    return {
      'credential-id': text('credential-id'),
      'credential-defn-id': text('credential-defn-id'),
      'credential-format': optional(
        codeAt,
        `${place}.credential-format`,
        item['credential-format'],
      ),
      'issuer-did': text('issuer-did'),
      'as-of': text('as-of'),
      'schema-id': text('schema-id'),
      status: codeAt(`${place}.status`, item.status),
      status_date: text('status_date'),
    }
  })
  const governance = optional(textAt, 'governance', body.governance)
  return { response, governance, proof: optional(textAt, 'proof', body.proof) }
}

export interface QueryItem extends Question {
  formatAsSent: string | undefined
  asOfAsSent: string | undefined
}

export interface Query {
  items: QueryItem[]
  /** The RFC authors' later dialect, with `credential-defn-id` and status names. */
  namedDialect: boolean
  includeGovernance: boolean
  includeProof: boolean
}

function asOfAt(field: string, text: string | undefined): Instant | undefined {
  if (text === undefined) return undefined
  const instant = parseInstant(text)
  if (instant !== undefined) return instant
  throw invalidField(field, 'must be an RFC 3339 time, such as 2027-04-03T09:30:00Z')
}

function flagAt(place: string, value: unknown): boolean {
  if (typeof value === 'string') return /^(yes|true)$/i.test(value.trim())
  if (typeof value === 'boolean' || value === undefined || value === null) return value === true
  throw invalidField(place, 'must be "yes" or "no"')
}

/** Its errors name each member as if the item were the whole. */
function parseItem(
  item: JsonObject,
  all: Pick<QueryItem, 'task' | 'asOf' | 'asOfAsSent'>,
): QueryItem {
  const named = optional(textAt, '.credential-defn-id', item['credential-defn-id'])
  const credentialId = textAt('.credential-id', item['credential-id'] ?? named)
  if (credentialId !== (named ?? credentialId)) {
    throw invalidField('.credential-defn-id', 'differs from credential-id; send one')
  }
  const formatAsSent = optional(codeAt, '.credential-format', item['credential-format'])
  const asOf = optional(textAt, '.as-of', item['as-of'])
  const schemaId = optional(textAt, '.schema-id', item['schema-id'])
  return {
    issuer: textAt('.issuer-did', item['issuer-did']),
    credentialId,
    format: formatAsSent === undefined ? undefined : formatName(formatAsSent),
    task: all.task,
    asOf: asOfAt('.as-of', asOf) ?? all.asOf,
    schema:
      schemaId === undefined
        ? undefined
        : { id: schemaId, isResolved: flagAt('.schema-resolved', item['schema-resolved']) },
    formatAsSent,
    asOfAsSent: asOf ?? all.asOfAsSent,
  }
}

/** Reads the `query` member of a query message, or throws an error that names the field. */
export function parseQuery(body: unknown): Query {
  const query = objectAt('query', body)
  const field = 'query.credentialmetadata'
  const task = optional(textAt, 'query.trust-task', query['trust-task'])?.trim().toLowerCase()
  const asOfAsSent = optional(textAt, 'query.as-of', query['as-of'])
  const all = {
    task: choiceAt('query.trust-task', task ?? 'issuance', TASKS),
    asOf: asOfAt('query.as-of', asOfAsSent),
    asOfAsSent,
  }
  const listed = listAt(field, query.credentialmetadata)
  if (listed.length === 0) throw invalidField(field, 'must hold at least one item')
  if (listed.length > MAX_QUERY_ITEMS) {
    const message = `${field} holds ${listed.length} items; send at most ${MAX_QUERY_ITEMS} at a time`
    throw new RegistryError('too-large', 'too-many-items', message, { field })
  }
  let namedDialect = false
  const items = listed.map((entry, index) => {
    try {
      const item = objectAt('', entry)
      namedDialect ||= typeof item['credential-defn-id'] === 'string'
      return parseItem(item, all)
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error
      const place = `${field}[${index}]`
      throw new RegistryError(error.fault, error.code, place + error.message, {
        field: place + error.field,
      })
    }
  })
  return {
    items,
    namedDialect,
    includeGovernance: flagAt('query.include-governance', query['include-governance']),
    includeProof: flagAt('query.include-proof', query['include-proof']),
  }
}

/** The members by which an item names a definition's schema. */
export function schemaMembers({ schema }: Question): JsonObject | undefined {
  return (
    schema && { 'schema-id': schema.id, ...(schema.isResolved && { 'schema-resolved': 'yes' }) }
  )
}

export function formatCode(name: string): string {
  const formats: readonly string[] = FORMATS
  return formats.includes(name) ? String(formats.indexOf(name) + 1) : name
}

export function responseItem(asked: QueryItem, finding: Finding, named: boolean): ResponseItem {
  const { format, status, date } = finding
  const item: ResponseItem = named
    ? { 'credential-defn-id': finding.credentialId, status }
    : { 'credential-id': finding.credentialId, status: String(STATUSES.indexOf(status) + 1) }
  if (date !== undefined) item.status_date = iso(date)
  item['issuer-did'] = finding.issuer
  if (format !== undefined) {
    item['credential-format'] = asked.formatAsSent ?? (named ? format : formatCode(format))
  }
  if (asked.asOfAsSent !== undefined) item['as-of'] = asked.asOfAsSent
  if (finding.isBySchema) item['schema-id'] = asked.schema?.id
  return item
}

/** The question as it was understood. A receipt signs this, and no member a stranger made up. */
export function askedIn({ items }: Query): JsonObject {
  return {
    'trust-task': items[0]?.task,
    credentialmetadata: items.map((item) => ({
      'credential-id': item.credentialId,
      'credential-format': item.formatAsSent,
      'issuer-did': item.issuer,
      'as-of': item.asOfAsSent,
      ...schemaMembers(item),
    })),
  }
}
