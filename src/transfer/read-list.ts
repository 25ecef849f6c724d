import { quote } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { Surplus } from './columns.js'
import {
  type Cells,
  type ImportOptions,
  type Listing,
  type Notes,
  refusal,
  type Source,
} from './listing.js'
import { LongList } from './read-json.js'

const MAX_FIELDS = 1000

const LIST_MEMBERS = ['issuers', 'registry', 'configuration', 'requested_attributes']

/** The issuers that an Indy proof request restricts itself to. */
function restrictedIssuers(document: JsonObject, notes: Notes): unknown[] | undefined {
  const request = isObject(document.configuration) ? document.configuration : document
  const attributes = request.requested_attributes
  if (typeof attributes !== 'object' || attributes === null) return undefined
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

function entriesOf(document: unknown, notes: Notes): Iterable<unknown> | undefined {
  if (Array.isArray(document) || document instanceof LongList) return document
  if (!isObject(document)) return undefined
  const list = document.issuers ?? document.registry
  if (Array.isArray(list) || list instanceof LongList) return list
  if (!isObject(list)) return restrictedIssuers(document, notes)
  // A value such as `false` beside a DID may mean the opposite of trust.
  return Object.entries(list).map(([did, about]) => (isObject(about) ? { ...about, did } : null))
}

/** A JSON list of issuers: an array, `{issuers}`, `{registry}`, or a proof request. */
export function readList(
  document: unknown,
  options: ImportOptions,
  notes: Notes,
): Source | undefined {
  const entries = entriesOf(document, notes)
  if (!entries) return undefined
  const names = new Set<string>()
  let count = 0
  for (const entry of entries) {
    count++
    for (const name of Object.keys(isObject(entry) ? entry : { did: entry })) names.add(name)
    if (names.size > MAX_FIELDS)
      throw refusal(`the entries have more than ${MAX_FIELDS} different fields`)
  }
  const fields = [...names]
  const unknown = new Surplus('field', options, notes)
  // Beside the list there may be another, of those who are no longer on it.
  for (const [name, value] of Object.entries(
    isObject(document) && !(document instanceof LongList) ? document : {},
  )) {
    if (!LIST_MEMBERS.includes(name)) unknown.passOver(name, Array.isArray(value) ? value : '')
  }
  const columns = new Map(unknown.columnsOf(fields).map((column, at) => [fields[at], column]))

  function listingOf(entry: unknown, row: number): Listing[] {
    const at = { place: `entry ${row}`, row }
    if (!isObject(entry)) {
      notes.error(`${at.place} is neither a DID nor an object that describes an issuer`, at)
      return []
    }
    const cells: Cells = {}
    for (const [field, value] of Object.entries(entry)) {
      const column = columns.get(field)
      const parts = [value ?? []].flat()
      if (!column) {
        unknown.passOver(field, value)
        continue
      }
      if (
        parts.some((part) => typeof part === 'object') ||
        (parts.length > 1 && column !== 'aliases')
      ) {
        notes.error(`${quote(field)} in ${at.place} must be one piece of text`, at)
        return []
      }
      cells[column] = parts.join(' ').trim()
    }
    return [{ ...at, cells }]
  }
  function* listings(): Generator<Listing> {
    let row = 0
    for (const entry of entries ?? [])
      yield* listingOf(typeof entry === 'string' ? { did: entry } : entry, ++row)
  }
  return { kind: 'list', listings: listings(), progress: (read) => read / count }
}
