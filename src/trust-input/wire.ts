import { z } from 'zod'
import { invalidField, parseFields, RegistryError } from '../rules/errors.js'
import { FORMATS, formatName } from '../rules/formats.js'
import { type Instant, iso, parseInstant } from '../rules/instants.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { TASKS } from '../rules/model.js'
import type { Finding, Question } from '../rules/questions.js'
import { STATUSES } from '../rules/timeline.js'

// The fields of trust-input 1.0 as they are spelled on the wire.

export const PROTOCOL = 'https://didcomm.org/trust-input/1.0'
export const QUERY = `${PROTOCOL}/query`
export const RESPONSE = `${PROTOCOL}/response`
export const PROBLEM_REPORT = 'https://didcomm.org/notification/1.0/problem-report'
export const MAX_QUERY_ITEMS = 1000

const PREFIX = '(?:https://didcomm\\.org/|did:sov:BzCbsNYhMrjHiqZDTUASHg;spec/)'
export const ANY_QUERY = new RegExp(`^${PREFIX}trust-input/1\\.\\d{1,4}/query$`)
export const ANY_RESPONSE = new RegExp(`^${PREFIX}trust-input/1\\.\\d+/response$`)
export const ANY_PROBLEM_REPORT = /\/problem[-_]report$/

const code = z.union([z.string(), z.number()], 'must be a string or a number').transform(String)
const flag = z
  .union([z.string(), z.boolean()], 'must be "yes" or "no"')
  .nullish()
  .transform((value) => /^(yes|true)$/i.test(String(value).trim()))

const itemFields = {
  'credential-id': z.string().optional(),
  'credential-defn-id': z.string().optional(),
  'credential-format': code.nullish(),
  'as-of': z.string().nullish(),
}

const queryMessage = z.object({
  query: z.object({
    'trust-task': z.string().trim().toLowerCase().pipe(z.enum(TASKS)).nullish(),
    'include-governance': flag,
    'include-proof': flag,
    'as-of': z.string().nullish(),
    credentialmetadata: z
      .array(z.object({ ...itemFields, 'issuer-did': z.string() }))
      .min(1, 'must hold at least one item'),
  }),
})

export const responseMessage = z.object({
  governance: z.string().nullish(),
  proof: z.string().nullish(),
  response: z.array(
    z.object({
      ...itemFields,
      'issuer-did': z.string().nullish(),
      status: code,
      status_date: z.string().nullish(),
    }),
  ),
})
export type ResponseItem = z.output<typeof responseMessage>['response'][number]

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

function asOfAt(field: string, text: string | null | undefined): Instant | undefined {
  if (text === null || text === undefined) return undefined
  const instant = parseInstant(text)
  if (instant !== undefined) return instant
  throw invalidField(field, 'must be an RFC 3339 time, such as 2027-04-03T09:30:00Z')
}

/** Reads the `query` member of a query message, or throws an error that names the field. */
export function parseQuery(body: unknown): Query {
  const listed = isObject(body) ? body.credentialmetadata : undefined
  if (Array.isArray(listed) && listed.length > MAX_QUERY_ITEMS) {
    const field = 'query.credentialmetadata'
    const message = `${field} holds ${listed.length} items; send at most ${MAX_QUERY_ITEMS} at a time`
    throw new RegistryError('too-large', 'too-many-items', message, { field })
  }
  const { query } = parseFields(queryMessage, { query: body })
  const asOfAll = asOfAt('query.as-of', query['as-of'])
  const items = query.credentialmetadata.map((item, index): QueryItem => {
    const place = `query.credentialmetadata[${index}]`
    const credentialId = item['credential-id'] ?? item['credential-defn-id']
    if (credentialId === undefined) throw invalidField(`${place}.credential-id`, 'is required')
    if (credentialId !== (item['credential-defn-id'] ?? credentialId)) {
      throw invalidField(`${place}.credential-defn-id`, 'differs from credential-id; send one')
    }
    const formatAsSent = item['credential-format'] ?? undefined
    return {
      issuer: item['issuer-did'],
      credentialId,
      format: formatAsSent === undefined ? undefined : formatName(formatAsSent),
      task: query['trust-task'] ?? 'issuance',
      asOf: asOfAt(`${place}.as-of`, item['as-of']) ?? asOfAll,
      formatAsSent,
      asOfAsSent: item['as-of'] ?? query['as-of'] ?? undefined,
    }
  })
  return {
    items,
    namedDialect: query.credentialmetadata.some((item) => item['credential-defn-id'] !== undefined),
    includeGovernance: query['include-governance'],
    includeProof: query['include-proof'],
  }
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
    })),
  }
}
