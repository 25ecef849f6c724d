import { decodeJwt, decodeProtectedHeader } from 'jose'
import { z } from 'zod'
import type { DidDocument } from '../network/did-documents.js'
import { verifyCompact } from '../network/signatures.js'
import { messageOf, parseFields, quote } from '../rules/errors.js'
import { parseInstant } from '../rules/instants.js'
import { isObject, type JsonObject } from '../rules/json.js'
import { headingAlarms } from './alarms.js'
import { type Cells, type Listing, type Source, sourceOf } from './listing.js'
import { type Notes, refusal } from './notes.js'
import type { Reading } from './unread.js'

const ids = z.array(z.string().trim()).default([])
const time = z.union([
  z.string(),
  z
    .int()
    .min(0)
    .max(9e10)
    .transform((seconds) => new Date(seconds * 1000).toISOString()),
])
const period = z
  .looseObject({ role: z.string().trim(), start: time.nullish(), end: time.nullish() })
  .refine(
    ({ role, start, end, ...others }) => Object.keys(others).flatMap(headingAlarms).length === 0,
  )
const periods = z.array(z.union([z.string().transform((role) => period.parse({ role })), period]))
const heldRoles = z.union([periods, z.object({ roles: periods }).transform(({ roles }) => roles)])
const optionalText = z
  .string()
  .trim()
  .nullish()
  .transform((text) => text ?? undefined)
const description = z.object({ name: optionalText, website: optionalText, email: optionalText })
const aliases = z.object({ alias_dids: ids })

const cte = z.object({
  schemas: z.array(z.object({ id: z.string().trim() })).default([]),
  roles: z
    .record(
      z.string(),
      z.object({
        issue: ids,
        verify: ids,
        granted_by: z.unknown().optional(),
        // This registry's own additions.
        credential_format: z.string().optional(),
        schema_id: z.string().optional(),
      }),
    )
    .default({}),
  participants: z.object({
    entries: z.record(z.string(), z.record(z.string(), z.unknown())),
    validFrom: time.nullish(),
    validUntil: time.nullish(),
  }),
  trusted_governance: z.array(z.unknown()).default([]),
})
type Cte = z.output<typeof cte>

/** What the specification and its drafts define, read or not. */
const KNOWN = {
  file: '@context id name description version format last_updated author docs_uri ttl uri current_version previous_versions schemas roles participants trusted_governance proof',
  participants: 'id author created version topic entries validFrom validUntil',
  role: 'issue verify granted_by credential_format schema_id name description',
  topic: 'roles name website email phone alias_dids',
}

function noteUnread(
  document: JsonObject,
  { entries }: Cte['participants'],
  { unread }: Reading,
): void {
  const note = (value: unknown, known: string, prefix: string): void => {
    if (isObject(value)) unread.members(value, known.split(' '), prefix)
  }
  note(document, KNOWN.file, '')
  note(document.participants, KNOWN.participants, 'participants.')
  for (const role of Object.values(document.roles ?? {})) note(role, KNOWN.role, 'roles.')
  for (const byDid of Object.values(entries))
    for (const about of Object.values(byDid))
      note(typeof about === 'object' ? about : { value: about }, KNOWN.topic, 'entries.')
}

export function isCte(document: unknown): document is JsonObject {
  return isObject(document) && isObject(document.participants) && 'entries' in document.participants
}

/** The payload of a signed CTE file, once its author's signature has been checked. */
export async function openSignedCte(
  jwt: string,
  resolve: (did: string) => Promise<DidDocument>,
  notes: Notes,
): Promise<Buffer> {
  try {
    const { author, exp = Infinity } = decodeJwt(jwt)
    const signer = decodeProtectedHeader(jwt).kid?.split('#')[0] ?? ''
    if (typeof author !== 'string')
      throw new Error('it names no author, so it is not a signed CTE file')
    if (signer !== author) {
      throw new Error(
        `it is signed with a key of ${quote(signer)}, but its author is ${quote(author)}`,
      )
    }
    if (exp * 1000 <= Date.now()) throw new Error('it has expired')
    const payload = await verifyCompact(jwt, await resolve(author))
    notes.warn(`the file is signed by ${author}; be sure that is the publisher you mean to trust`)
    return Buffer.from(payload)
  } catch (error) {
    throw refusal(`the signed file is refused: ${messageOf(error)}`)
  }
}

/** What each role grants. */
function grantsByRole({ roles, schemas }: Cte, notes: Notes): Map<string, Cells[]> {
  const declared = new Set(schemas.map((schema) => schema.id))
  const grants = new Map<string, Cells[]>()
  for (const [name, role] of Object.entries(roles)) {
    const { credential_format: format, schema_id: schema } = role
    const of = (task: string, listed: string[]): Cells[] =>
      listed.flatMap((id) => {
        if (id === schema && listed.length > 1) return []
        if (declared.has(id)) return { credential_id: id, schema_id: schema, format, task }
        notes.warn(
          `role ${quote(name)} names ${quote(id)}, which "schemas" does not list; it is not granted`,
        )
        return []
      })
    grants.set(name, [...of('issuance', role.issue), ...of('verification', role.verify)])
    if (role.granted_by === undefined) continue
    notes.warn(
      `role ${quote(name)} can also be earned with a credential; only listed holders are imported`,
    )
  }
  return grants
}

/** DIF Credential Trust Establishment, and the DeGov drafts before it. */
export function readCte(document: JsonObject, reading: Reading): Source {
  const { notes } = reading
  const file = parseFields(cte, document, 'the file')
  noteUnread(document, file.participants, reading)
  const { entries, validFrom, validUntil } = file.participants
  if (validFrom && (parseInstant(validFrom) ?? 0) > Date.now()) {
    throw refusal(`the list of participants is valid only from ${quote(validFrom)}`)
  }
  if (validUntil && (parseInstant(validUntil) ?? 0) <= Date.now()) {
    throw refusal(`the list of participants was valid only until ${quote(validUntil)}`)
  }
  if (file.trusted_governance.length > 0) notes.warn('trusted_governance links are not followed')
  const topics = new Map<string, Map<string, unknown>>()
  for (const [uri, byDid] of Object.entries(entries)) {
    const topic = /\/(roles|description|alias)(?:\.schema)?\.json$/.exec(uri)?.[1]
    if (topic && !topics.has(topic)) topics.set(topic, new Map(Object.entries(byDid)))
    else notes.warn(`topic ${quote(uri)} is not imported`)
  }
  const grants = grantsByRole(file, notes)

  const dids = new Set([...topics.values()].flatMap((byDid) => [...byDid.keys()]))
  const listings = [...dids].flatMap((did): Listing[] => {
    const place = `participant ${quote(did)}`
    const about = description.safeParse(topics.get('description')?.get(did) ?? {}).data
    const others = aliases.safeParse(topics.get('alias')?.get(did) ?? {}).data
    const held = heldRoles.safeParse(topics.get('roles')?.get(did) ?? []).data
    if (!about || !others || !held) {
      const part = held ? 'description or aliases' : 'roles'
      notes.error(`the ${part} of ${place} are not in the shape that CTE gives them`, { place })
      return []
    }
    const issuer = { did, ...about, aliases: others.alias_dids.join(' ') }
    const byStart = held.toSorted((a, b) => ((a.start ?? '') < (b.start ?? '') ? -1 : 1))
    const own = byStart.flatMap(({ role, start, end }) => {
      const term = { valid_from: start ?? undefined, valid_until: end ?? validUntil ?? undefined }
      const granted = grants.get(role)
      if (granted)
        return granted.map((grant) => ({ place, cells: { ...issuer, ...grant, ...term } }))
      notes.error(`${place} is granted the role ${quote(role)}, which the file never defines`, {
        place,
      })
      return []
    })
    return own.length > 0 ? own : [{ place, cells: issuer, grantsNothing: true }]
  })
  return sourceOf('cte', listings)
}
