import { issuerKey } from '../rules/identifiers.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { plain } from '../rules/words.js'
import { columnNamed, type Field, MAX_COLUMNS, SAMPLED_ROWS } from './columns.js'
import { refusal } from './notes.js'

// An entry of a JSON or YAML list, laid flat like the row of a table. A member of a member has a
// heading such as `contact.email`.

/** Each value is a list if the file had one. */
export type Flat = Map<string, string | string[]>

const GRANTS = /^(credentials?|credentialtypes|authori[sz]ations|grants)$/
const CREDENTIAL_NAMES = ['id', 'type']

function flatten(value: unknown, heading: string, into: Flat, isInArray = false): void {
  if (Array.isArray(value)) {
    if (!value.some(isObject) && !into.has(heading)) into.set(heading, [])
    for (const inner of value) flatten(inner, heading, into, true)
  } else if (isObject(value)) {
    for (const [name, inner] of Object.entries(value))
      flatten(inner, heading ? `${heading}.${name}` : name, into, isInArray)
  } else {
    const [earlier, text] = [into.get(heading), String(value ?? '').trim()]
    if (Array.isArray(earlier)) earlier.push(text)
    else
      into.set(heading, earlier === undefined && !isInArray ? text : [earlier ?? [], text].flat())
  }
}

function namesCredential(name: string): boolean {
  return CREDENTIAL_NAMES.includes(name) || columnNamed(name) === 'credential_id'
}

function isGrant(value: unknown): value is JsonObject {
  return isObject(value) && Object.keys(value).some(namesCredential)
}

/** One row, or one for each of its credentials if those are objects with dates or formats of their own. */
export function rowsOfEntry(entry: JsonObject): Flat[] {
  const member = Object.keys(entry).find((name) => {
    const value = entry[name]
    return typeof value === 'object' && GRANTS.test(plain(name)) && [value].flat().some(isGrant)
  })
  const variants = member
    ? [entry[member]].flat().map((grant) => ({ ...entry, [member]: grant }))
    : [entry]
  return variants.map((variant) => {
    const flat: Flat = new Map()
    flatten(variant, '', flat)
    return flat
  })
}

/** Only a credential's own members are known by their last name. */
function nameOf(heading: string, entry: JsonObject): string {
  if (heading in entry) return heading
  const [member = '', name = '', deeper] = heading.split('.')
  if (deeper !== undefined || !GRANTS.test(plain(member)) || ![entry[member]].flat().some(isGrant))
    return ''
  if (namesCredential(name)) return 'credential'
  return /^(did|name|website|email|aliases)$/.test(columnNamed(name) ?? 'did') ? '' : name
}

export function asEntry(value: unknown): JsonObject | undefined {
  if (typeof value === 'string') return { did: value }
  return isObject(value) ? value : undefined
}

/** Every field that the entries have, and how many entries there are. */
export function fieldsOf(entries: Iterable<unknown>, limit = Infinity): [Field[], count: number] {
  const fields = new Map<string, Field>()
  let count = 0
  for (const value of entries) {
    if (++count > limit) break
    const entry = asEntry(value) ?? {}
    for (const [heading, text] of rowsOfEntry(entry).flatMap((row) => [...row])) {
      const field = fields.get(heading) ?? { heading, name: nameOf(heading, entry), samples: [] }
      fields.set(heading, field)
      if (field.samples.length < SAMPLED_ROWS) field.samples.push([text].flat().join('\n'))
    }
    if (fields.size > MAX_COLUMNS && limit === Infinity)
      throw refusal(`the entries have more than ${MAX_COLUMNS} different fields`)
  }
  return [[...fields.values()], count]
}

/** The entries of an array, or of an object that has one under each name. */
export function entriesIn(list: Iterable<unknown> | JsonObject): Iterable<unknown> {
  if (Symbol.iterator in list) return list
  const byIdentifier = Object.keys(list).some(
    (key) => /^(did|https):/.test(key) || (/\d/.test(key) && issuerKey(key)),
  )
  // A value such as `false` beside a DID may mean the opposite of trust.
  return Object.entries(list).map(([key, about]) =>
    isObject(about) ? { ...about, [byIdentifier ? 'did' : '(key)']: key } : null,
  )
}
