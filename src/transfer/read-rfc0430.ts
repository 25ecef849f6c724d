import { z } from 'zod'
import { parseFields, quote } from '../rules/errors.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { type Cells, type Listing, type Source, sourceOf } from './listing.js'
import { type Notes, refusal } from './notes.js'
import type { Reading } from './unread.js'

const names = z
  .union([z.string(), z.array(z.string())], 'must be a name or a list of names')
  .default([])
  .transform((value) => [value].flat())
const text = z.string().trim().optional()
const rule = z.object({
  when: z.unknown().optional(),
  thus: names,
  grant: names,
  // This registry's own additions.
  aliases: names,
  credentials: z.array(z.object({ id: z.string(), format: text, schema_id: text })).optional(),
})
const named = z.object({ name: z.string(), id: z.string() })
const actions = z
  .array(z.object({ name: z.string(), protocol: z.string(), details: z.object({ schema: text }) }))
  .catch([])

const framework = z.object({
  define: z.array(named).default([]),
  rules: z.array(rule).default([]),
  // Cardea's dialect: permissions give roles, roles privileges, and privileges name protocols or actions.
  participants: z
    .array(named.extend({ describe: z.object({ website: text, email: text }).optional() }))
    .default([]),
  permissions: z.array(rule).default([]),
  privileges: z.array(rule).catch([]),
  protocols: actions,
  actions,
})
type Framework = z.output<typeof framework>

/** What the RFC, Cardea and this registry define, read or not. */
const KNOWN = {
  file: '@context id name version format logo description last_updated docs_uri data_uri version_uri topics jurisdictions geos roles duties schemas cred_defs redress goal_codes allowed_uses command_drive define rules participants permissions privileges protocols actions',
  rule: 'when thus grant duties aliases credentials',
  party: 'name id describe',
}

function noteUnread(document: JsonObject, { unread }: Reading): void {
  unread.members(document, KNOWN.file.split(' '))
  const lists = {
    rules: KNOWN.rule,
    permissions: KNOWN.rule,
    define: KNOWN.party,
    participants: KNOWN.party,
  }
  for (const [name, known] of Object.entries(lists)) {
    for (const each of [document[name]].flat().filter(isObject))
      unread.members(each, known.split(' '), `${name}.`)
  }
}

export function isRfc0430(document: unknown): document is JsonObject {
  return (
    isObject(document) && (Array.isArray(document.rules) || Array.isArray(document.permissions))
  )
}

/**
 * The values of `key` that each satisfy a condition alone. Undefined for any other kind of
 * condition (`all`, a count, a proof request), which no list of issuers can stand for.
 */
function alternatives(when: unknown, keys: string[], depth = 0): [string, string][] | undefined {
  if (!isObject(when) || depth > 8) return undefined
  const { n = 1, ...condition } = when
  const [[key = '', value] = [], ...others] = Object.entries(condition)
  if (n !== 1 || others.length > 0) return undefined
  if (keys.includes(key) && typeof value === 'string') return [[key, value]]
  if (key !== 'any' || !Array.isArray(value)) return undefined
  const each = value.map((inner) => alternatives(inner, keys, depth + 1))
  return each.every((found) => found !== undefined) ? each.flat() : undefined
}

function cardeaGrants(
  { privileges, protocols, actions }: Framework,
  notes: Notes,
): Map<string, Cells[]> {
  const byRole = new Map<string, Cells[]>()
  const byName = new Map([...actions, ...protocols].map((protocol) => [protocol.name, protocol]))
  for (const { when, grant } of privileges) {
    const roles = alternatives(when, ['role', 'roles'])
    for (const name of grant) {
      const { protocol = '', details } = byName.get(name) ?? {}
      const family = /\/(issue-credential|present-proof)\//.exec(protocol)?.[1]
      if (!roles || !family || !details?.schema) {
        notes.warn(`privilege ${quote(name)} does not tie a role to a schema, and is not imported`)
        continue
      }
      const task = family === 'issue-credential' ? 'issuance' : 'verification'
      for (const [, role] of roles) {
        byRole.set(role, [...(byRole.get(role) ?? []), { credential_id: details.schema, task }])
      }
    }
  }
  return byRole
}

/** An RFC 0430 framework. Its rules link no role to a credential, so the operator names one. */
export function readRfc0430(document: JsonObject, reading: Reading): Source {
  const { options, notes } = reading
  const file = parseFields(framework, document, 'the file')
  reading.outline.kind = 'rfc-0430'
  noteUnread(document, reading)
  const { role: issuing = 'issuer' } = options
  const byRole = cardeaGrants(file, notes)
  const about = new Map<string, Cells>()
  const defined = new Map<string, string[]>()
  for (const { id, name } of file.define) {
    about.set(id, { name })
    defined.set(name, [...(defined.get(name) ?? []), id])
  }
  const described = new Set<string>()
  for (const { id, name, describe } of file.participants) {
    if (described.has(id))
      notes.warn(`${quote(name)} has the DID of an earlier participant, so the two are one issuer`)
    else about.set(id, { name, ...describe })
    described.add(id)
  }

  const rules = [...file.rules, ...file.permissions]
  const listings = rules.flatMap(
    ({ when, thus, grant, credentials, aliases }, index): Listing[] => {
      const place = `rule ${index + 1}`
      const roles = [...thus, ...grant]
      const task = thus.includes('verifier') ? 'verification' : 'issuance'
      const grants: Cells[] =
        credentials?.map(({ id, ...rest }) => ({ credential_id: id, task, ...rest })) ??
        roles.flatMap((role) => byRole.get(role) ?? (role === issuing ? [{}] : []))
      const dids = alternatives(when, ['id', 'name'])?.flatMap(([key, value]) =>
        key === 'id' ? value : (defined.get(value) ?? []),
      )
      if (!dids?.length || grants.length === 0) {
        const why = dids?.length
          ? `nothing ties ${quote(roles.join(', '))} to a credential`
          : 'its condition is not a list of DIDs'
        notes.warn(`${place} is not imported: ${why}`, { place })
        return []
      }
      return dids.flatMap((did) => {
        const issuer = { did, ...about.get(did), aliases: aliases.join(' ') }
        return grants.map((cells) => ({ place, cells: { ...issuer, ...cells } }))
      })
    },
  )
  if (listings.length === 0 && rules.length > 0) {
    throw refusal(
      `no rule gives the role ${quote(issuing)} to a DID; name the role that may issue (--role)`,
    )
  }
  return sourceOf('rfc-0430', listings)
}
