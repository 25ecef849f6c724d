import { quote } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { readColumns } from './columns.js'
import { asEntry, type Flat, fieldsOf, rowsOfEntry } from './entries.js'
import { findList } from './find-list.js'
import { type Column, type Listing, type Source, sourceOf } from './listing.js'
import type { Reading } from './unread.js'

const MAY_BE_SEVERAL: Column[] = [
  'did',
  'credential_id',
  'credentials',
  'format',
  'task',
  'roles',
  'aliases',
]
const PROOF_REQUEST = [
  'id',
  'name',
  'version',
  'nonce',
  'subject_identifier',
  'configuration',
  'requested_attributes',
  'requested_predicates',
  'non_revoked',
]

/** The issuers that an Indy proof request restricts itself to. */
function restrictedIssuers(
  document: JsonObject,
  { notes, unread }: Reading,
): unknown[] | undefined {
  const request = isObject(document.configuration) ? document.configuration : document
  const attributes = request.requested_attributes
  if (typeof attributes !== 'object' || attributes === null) return undefined
  unread.members(document, PROOF_REQUEST)
  const issuers = new Set<unknown>()
  for (const attribute of Object.values(attributes).filter(isObject)) {
    for (const restriction of [attribute.restrictions].flat().filter(isObject)) {
      const { issuer_did: legacy, issuer_id: current, ...rest } = restriction
      const issuer = legacy ?? current
      if (issuer !== undefined) issuers.add(issuer)
      if (Object.keys(rest).length === 0) continue
      notes.warn(`restriction ${quote(JSON.stringify(rest))} is not imported: only issuers are`)
    }
  }
  return [...issuers]
}

/** A list of issuers anywhere in a JSON or YAML document, or those of a proof request. */
export function readList(document: unknown, reading: Reading): Source | undefined {
  const { notes, options } = reading
  const isRequest =
    isObject(document) && options.path === undefined && !document.issuers && !document.registry
  const entries = (isRequest && restrictedIssuers(document, reading)) || findList(document, reading)
  if (!entries) return undefined
  const [fields, count] = fieldsOf(entries)
  if (count === 0) return sourceOf('list', [])
  const reader = readColumns(
    fields.length > 0 ? fields : [{ heading: 'did', samples: [] }],
    'field',
    reading,
  )
  const { headings } = reader
  const columnAt = reading.outline.columns.map(({ column }) => column)
  const source = { kind: 'list', progress: (read: number) => read / count, namesCredentials: true }

  function listingsOf(flat: Flat, at: Pick<Listing, 'place' | 'row'>): Listing[] {
    const values = fields.map(({ heading }) => flat.get(heading))
    const crowded = values.findIndex((value, index) => {
      const column = columnAt[index]
      return Array.isArray(value) && value.length > 1 && column && !MAY_BE_SEVERAL.includes(column)
    })
    if (crowded >= 0) {
      notes.error(
        `${quote(fields[crowded]?.heading ?? '')} in ${at.place} must be one piece of text`,
        at,
      )
      return []
    }
    // A list ends in a line break, so that a comma inside one of its values does not divide that.
    const cells = reader.cellsOf(
      values.map((value) =>
        Array.isArray(value) ? value.map((each) => `${each}\n`).join('') : value,
      ),
    )
    if (cells.credential_id === undefined && cells.credentials === undefined)
      source.namesCredentials = false
    // Beside entries that have one, an entry without says neither yes nor which role it has.
    if ('authorized' in headings) cells.authorized ??= ''
    if ('roles' in headings) cells.roles ??= ''
    return [{ ...at, cells, headings }]
  }
  function* listings(): Generator<Listing> {
    let row = 0
    for (const value of entries ?? []) {
      const [at, entry] = [{ place: `entry ${++row}`, row }, asEntry(value)]
      if (!entry)
        notes.error(`${at.place} is neither a DID nor an object that describes an issuer`, at)
      for (const flat of entry ? rowsOfEntry(entry) : []) yield* listingsOf(flat, at)
    }
  }
  return Object.assign(source, { listings: listings() })
}
