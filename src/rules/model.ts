import type { Instant } from './instants.js'
import type { Change } from './timeline.js'

export const TASKS = ['issuance', 'verification'] as const
export type Task = (typeof TASKS)[number]

/** In the order of their codes on the wire, 1 to 3. */
export const FORMATS = ['anoncreds', 'json-ld', 'jwt'] as const

/** A format's name, from its code or its name in any letter case. */
export function formatName(text: string): string {
  const name = text.trim().toLowerCase()
  return (/^[1-3]$/.test(name) && FORMATS[Number(name) - 1]) || name
}

export interface Issuer {
  /** The number of the event that added it. */
  seq: number
  did: string
  name: string
  website: string | null
  email: string | null
  aliases: string[]
}

/** What authorizations and recognitions share. */
interface Grant {
  /** The number of the event that granted it. */
  seq: number
  id: string
  changes: Change[]
  changedAt: Instant
  changedSeq: number
}

export interface Authorization extends Grant {
  kind: 'authorization'
  issuerSeq: number
  issuerDid: string
  credentialId: string
  schemaId: string | null
  format: string
  task: Task
}

/** This registry's acceptance of another authority, as TRQP asks about it. */
export interface Recognition extends Grant {
  kind: 'recognition'
  entityId: string
  action: string
  resource: string
}

export type Subject = Authorization | Recognition

export interface Page<Item> {
  items: Item[]
  nextCursor: string | null
}

/** Makes a page from up to `limit + 1` rows: the extra one shows that more follow. */
export function pageOf<Row>(rows: Row[], limit: number, cursorOf: (row: Row) => number): Page<Row> {
  const items = rows.slice(0, limit)
  const last = items.at(-1)
  return { items, nextCursor: rows.length > limit && last ? String(cursorOf(last)) : null }
}
