import { hash } from 'node:crypto'
import { iso } from '../../rules/instants.js'
import { type Db, readMeta } from '../../storage/database.js'
import type { Tables } from '../../storage/tables.js'

export type EventData = Record<string, string | number | null | string[]>

/** What happened, apart from its place in the chain. Times are ISO 8601, as they are exported. */
export interface EventBody {
  type: string
  /** The name of the token, or the person, that made the change. */
  actor: string
  recordedAt: string
  effectiveAt: string
  issuer: string | null
  /** The id of the authorization, recognition or other thing that changed. */
  subject: string | null
  reason: string | null
  data: EventData
}

export interface RegistryEvent extends EventBody {
  seq: number
  hash: string
}

export interface Head {
  seq: number
  hash: string
}

export const EMPTY_HEAD: Head = { seq: 0, hash: '' }

export function canonicalBody(event: EventBody): string {
  const data = Object.entries(event.data).sort(([a], [b]) => (a < b ? -1 : 1))
  const { type, actor, recordedAt, effectiveAt, issuer, subject, reason } = event
  return JSON.stringify([type, actor, recordedAt, effectiveAt, issuer, subject, reason, data])
}

/** The head once `event` follows `previous`. Stored histories depend on this formula. */
export function nextHead(previous: Head, event: EventBody): Head {
  const seq = previous.seq + 1
  return { seq, hash: hash('sha256', `${previous.hash}\n${seq}\n${canonicalBody(event)}`, 'hex') }
}

export function parseHead(stored: string | undefined): Head {
  const [seq = '0', digest = ''] = stored?.split(':') ?? []
  return { seq: Number(seq), hash: digest }
}

export async function readHead(db: Db): Promise<Head> {
  return parseHead(await readMeta(db, 'head'))
}

export function eventRow(event: RegistryEvent): Tables['events'] {
  return {
    seq: event.seq,
    type: event.type,
    actor: event.actor,
    recorded_at: Date.parse(event.recordedAt),
    effective_at: Date.parse(event.effectiveAt),
    issuer: event.issuer,
    subject: event.subject,
    reason: event.reason,
    data: JSON.stringify(event.data),
    hash: event.hash,
  }
}

export function eventFrom(row: Tables['events']): RegistryEvent {
  return {
    seq: row.seq,
    type: row.type,
    actor: row.actor,
    recordedAt: iso(row.recorded_at),
    effectiveAt: iso(row.effective_at),
    issuer: row.issuer,
    subject: row.subject,
    reason: row.reason,
    data: JSON.parse(row.data),
    hash: row.hash,
  }
}
