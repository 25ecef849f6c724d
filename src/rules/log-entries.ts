import { base64, utf8 } from '@scure/base'
import { invalidField, quote } from './errors.js'
import { type Instant, iso, parseInstant } from './instants.js'
import { isObject, type JsonObject, parseJson } from './json.js'
import { choiceAt, listAt, optional, refuseOthers, textAt } from './members.js'
import { rememberingLast } from './memo.js'
import { type Credential, TASKS } from './model.js'
import { MAX_ENTRY_BYTES } from './tiles.js'

// An entry of the public log: one event, cut down to what decides a status. Signed checkpoints
// depend on these bytes, so the entry of an event that a release could record must never change.

type Verb = 'revoked' | 'terminated' | 'reinstated'
type Kind = 'authorization' | 'recognition'
type Term = { effectiveAt: Instant; validUntil: Instant | null }

/** `despite`: an editor granted it directly, past the withdrawals then in force. */
type Granted = Term & { id: string; despite?: true | undefined }

export type Entry = { recordedAt: Instant } & (
  | { type: 'settings.indy-namespace'; namespace: string | null }
  | { type: 'issuer.added' | 'issuer.updated'; issuer: string; aliases: string[] }
  | { type: `issuer.${Verb}`; issuer: string; effectiveAt: Instant }
  | { type: 'issuer.voided'; issuer: string }
  | ({ type: 'authorization.granted'; issuer: string } & Granted & Credential)
  | ({ type: 'recognition.granted'; entityId: string; action: string; resource: string } & Granted)
  | ({ type: `${Kind}.renewed`; id: string } & Term)
  | { type: `${Kind}.${Verb}`; id: string; effectiveAt: Instant }
  | { type: 'authorization.voided'; id: string }
)

/** In the order that they are written. */
function membersOf(type: string): string[] | undefined {
  const term = ['effectiveAt', 'validUntil']
  const credential = ['credentialId', 'schemaId', 'format', 'task']
  switch (type.replace(/\.(terminated|reinstated)$/, '.revoked')) {
    case 'settings.indy-namespace':
      return ['namespace']
    case 'issuer.added':
    case 'issuer.updated':
      return ['issuer', 'aliases']
    case 'issuer.revoked':
      return ['issuer', 'effectiveAt']
    case 'issuer.voided':
      return ['issuer']
    case 'authorization.granted':
      return ['id', 'issuer', ...credential, ...term, 'despite']
    case 'recognition.granted':
      return ['id', 'entityId', 'action', 'resource', ...term]
    case 'authorization.renewed':
    case 'recognition.renewed':
      return ['id', ...term]
    case 'authorization.revoked':
    case 'recognition.revoked':
      return ['id', 'effectiveAt']
    case 'authorization.voided':
      return ['id']
    default:
      return undefined
  }
}

/** As the log has it: times are text, and a member that is null or empty is left out. */
export function entryJson(entry: Entry): JsonObject {
  const [given, json]: [JsonObject, JsonObject] = [{ ...entry }, { type: entry.type }]
  for (const name of ['recordedAt', ...(membersOf(entry.type) ?? [])]) {
    const value = given[name] ?? []
    if (Array.isArray(value) && value.length === 0) continue
    json[name] = typeof value === 'number' ? iso(value) : value
  }
  return json
}

/** An event that decides nothing is `{}`, so that entries and events are numbered alike. */
export function writeEntry(entry: Entry | undefined): Uint8Array {
  const json = entry ? entryJson(entry) : {}
  const bytes = utf8.decode(JSON.stringify(json))
  if (bytes.length <= MAX_ENTRY_BYTES || !Array.isArray(json.aliases)) return bytes
  // Escapes can double the length of a URL, and twenty such would not fit. No alias holds a space.
  const aliases = base64.encode(utf8.decode(json.aliases.join(' ')))
  return utf8.decode(JSON.stringify({ ...json, aliases }))
}

// The entries of one import have the same times.
const recordedAtIn = /* @__PURE__ */ rememberingLast(parseInstant)
const otherTimeIn = /* @__PURE__ */ rememberingLast(parseInstant)

function instantAt(place: string, value: unknown): Instant {
  const instant = (place === 'recordedAt' ? recordedAtIn : otherTimeIn)(textAt(place, value))
  if (instant !== undefined) return instant
  throw invalidField(place, 'must be a time')
}

function readMember(name: string, value: unknown): unknown {
  switch (name) {
    case 'recordedAt':
    case 'effectiveAt':
      return instantAt(name, value)
    case 'validUntil':
      return optional(instantAt, name, value) ?? null
    case 'schemaId':
    case 'namespace':
      return optional(textAt, name, value) ?? null
    case 'aliases':
      return typeof value === 'string'
        ? utf8.encode(base64.decode(value)).split(' ')
        : listAt(name, value ?? []).map((alias) => textAt(name, alias))
    case 'task':
      return choiceAt(name, value, TASKS)
    case 'despite':
      return choiceAt(name, value ?? false, [true, false]) || undefined
    default:
      return textAt(name, value)
  }
}

/** Undefined for `{}`. It throws on any type or member that it does not know, since that may withdraw something. */
export function readEntry(text: string): Entry | undefined {
  if (text === '{}') return undefined
  const json = /[\r\n]/.test(text) ? undefined : parseJson(text)
  if (!isObject(json)) throw new Error('it is not a JSON object on one line')
  const type = textAt('type', json.type)
  const members = membersOf(type)
  if (!members) throw invalidField('type', `${quote(type)} is not known`)
  const names = ['type', 'recordedAt', ...members]
  refuseOthers(type, json, names)
  for (const name of names) json[name] = readMember(name, json[name])
  // `membersOf` gives the members of each type, and `readMember` the form of each member.
  return json as Entry
}
