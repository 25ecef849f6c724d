import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { textAlarms } from './alarms.js'
import { issuerFields, SAMPLED_ROWS } from './columns.js'
import { entriesIn, fieldsOf } from './entries.js'
import { refusal } from './notes.js'
import { flag } from './options.js'
import { LongList } from './read-json.js'
import { identifiersIn } from './several.js'
import type { Reading } from './unread.js'

// Finding the list of issuers in a JSON or YAML document, by its shape.

const MAX_STEPS = 6
const MAX_LISTS = 50
const USUAL_PATHS = ['issuers', 'registry']

interface Found {
  steps: string[]
  list: Iterable<unknown> | JsonObject
}

function isArray(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof LongList
}

function listsIssuers(list: Found['list'], name: string): boolean {
  const [fields] = fieldsOf(entriesIn(list), SAMPLED_ROWS)
  // In an object of objects, a deeper list would otherwise pass for a field.
  const own = isArray(list)
    ? fields
    : fields.filter(({ heading }) => !heading.includes('.') && !USUAL_PATHS.includes(heading))
  const identifiers = issuerFields(own)
    .flatMap(({ samples }) => samples.flatMap(identifiersIn))
    .filter(issuerKey)
  // Links and contexts are URLs too.
  const areLinks =
    fields.length === 1 &&
    !/iss|trust|^$/i.test(name) &&
    identifiers.every((each) => each.startsWith('https:'))
  return identifiers.length > 0 && !areLinks
}

function isKeyed(value: JsonObject): boolean {
  const values = Object.values(value)
  if (Object.keys(value).some((key) => /^(did|https):/.test(key))) return true
  const isEntry = (each: unknown): boolean =>
    isObject(each) &&
    Object.values(each).some((inner) => typeof inner === 'string' && issuerKey(inner))
  return values.length > 0 && values.every(isEntry)
}

function listsIn(value: unknown, steps: string[], found: Found[]): Found[] {
  if (found.length >= MAX_LISTS) return found
  const isList = isArray(value) || (isObject(value) && isKeyed(value))
  if (isList && listsIssuers(value, steps.at(-1) ?? '')) found.push({ steps, list: value })
  else if (isObject(value) && steps.length < MAX_STEPS)
    for (const [name, inner] of Object.entries(value)) listsIn(inner, [...steps, name], found)
  return found
}

/** `data.issuers`, `$.data.issuers`, `/data/issuers` or `lists[0].issuers`. */
function listAt(document: unknown, path: string): Found | undefined {
  const steps = path
    .replace(/^\$/, '')
    .split(path.startsWith('/') ? '/' : /[.[\]]/)
    .filter(Boolean)
  let value = document
  for (const step of steps)
    value =
      isObject(value) || Array.isArray(value)
        ? Object.entries(value).find(([name]) => name === step)?.[1]
        : undefined
  return isArray(value) || isObject(value) ? { steps, list: value } : undefined
}

function pathOf({ steps }: Found): string {
  return steps.join('.') || '$'
}

function choose(
  document: unknown,
  { options: { path }, outline, unread }: Reading,
): Found | undefined {
  const all = isArray(document) ? [] : listsIn(document, [], [])
  const names = all.map(pathOf)
  if (all.length > 1) outline.choice = { option: 'path', names }
  if (path !== undefined) {
    const found = all.find((each) => pathOf(each) === path) ?? listAt(document, path)
    if (found) return found
    throw refusal(
      `the file has no list at ${quote(path)}${all.length > 0 ? `, but has ${names.map(quote).join(', ')}` : ''}`,
    )
  }
  if (isArray(document)) return { steps: [], list: document }
  const usual = USUAL_PATHS.map((each) => listAt(document, each)).find(
    (found) =>
      found &&
      (isArray(found.list) ||
        !all.some(({ steps }) => steps.length > 1 && steps[0] === found.steps[0])),
  )
  if (usual) return usual
  const kept = all.filter((each) => !unread.isLeftOutBeside(pathOf(each)))
  const likely = kept.filter((each) => textAlarms(pathOf(each)).length === 0)
  const [first, second] = likely.length > 0 ? likely : kept
  if (!first || !second) return first
  throw refusal(
    `the file has several lists of issuers: ${names.map(quote).join(', ')}; choose one (such as ${flag('path', pathOf(first))})`,
  )
}

/** The list's entries. All else in the document is unread. */
export function findList(document: unknown, reading: Reading): Iterable<unknown> | undefined {
  const { unread, outline } = reading
  const found = choose(document, reading)
  if (!found) return undefined
  if (outline.choice) outline.choice.chosen = pathOf(found)
  let [value, prefix] = [document, '']
  for (const step of found.steps) {
    const members = Object.fromEntries(Object.entries(value ?? {}))
    unread.members(members, [step], prefix)
    unread.listName(step)
    ;[value, prefix] = [members[step], `${prefix}${step}.`]
  }
  return entriesIn(found.list)
}
