import type { Instant } from './instants.js'
import type { Change, Withdrawal } from './withdrawals.js'

export const TASKS = ['issuance', 'verification'] as const
export type Task = (typeof TASKS)[number]

export interface Issuer {
  /** The number of the event that added it. */
  seq: number
  did: string
  name: string
  website: string | null
  email: string | null
  aliases: string[]
  /** Its withdrawals as a whole, and their reinstatements. */
  changes: Change[]
  /** When its latest event was recorded. */
  changedAt: Instant
  voided: VoidedGrant[]
}

/** What is kept of a grant entered in error, so that the file it came from cannot bring it back. */
export interface VoidedGrant extends Credential {
  /** Every start that a file or an export could have given it. */
  starts: Instant[]
  ends: (Instant | null)[]
}

/** What an authorization is for. */
export interface Credential {
  credentialId: string
  schemaId: string | null
  format: string
  task: Task
}

/** What authorizations and recognitions share. */
interface Grant {
  /** The number of the event that granted it. */
  seq: number
  id: string
  changes: Change[]
  /** All that cover it, its own or not. */
  withdrawals: Withdrawal[]
  changedAt: Instant
  changedSeq: number
}

export interface Authorization extends Grant, Credential {
  kind: 'authorization'
  issuerSeq: number
  issuerDid: string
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

export interface Counted<Item> extends Page<Item> {
  /** Of all pages. */
  total: number
}

/** Makes a page from up to `limit + 1` rows: the extra one shows that more follow. */
export function pageOf<Row>(rows: Row[], limit: number, cursorOf: (row: Row) => number): Page<Row> {
  const items = rows.slice(0, limit)
  const last = items.at(-1)
  return { items, nextCursor: rows.length > limit && last ? String(cursorOf(last)) : null }
}

/** Something that did not stop a change, but that whoever made it should know. `code` is stable. */
export interface Warning {
  code: string
  message: string
}
