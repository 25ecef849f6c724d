import type { Instant } from './instants.js'

/** In the order of their codes on the wire, 1 to 5. */
export const STATUSES = ['not-found', 'valid', 'expired', 'terminated', 'revoked'] as const
export type Status = (typeof STATUSES)[number]

/** A status, from its name or its code. */
export function statusName(text: string): Status | undefined {
  return STATUSES.find((name, index) => text === name || text === String(index + 1))
}

export function isWithdrawn(status: string | undefined): status is 'revoked' | 'terminated' {
  return status === 'revoked' || status === 'terminated'
}

/** One event of an authorization or a recognition, cut down to what decides a status. */
export type Change =
  | { type: 'granted' | 'renewed'; at: Instant; until: Instant | null }
  | { type: 'revoked' | 'terminated' | 'reinstated'; at: Instant }

/** A status that holds from `from` (inclusive) to `until` (exclusive), with its `status_date`. */
export interface Stretch {
  status: Exclude<Status, 'not-found'>
  from: Instant
  until: Instant
  date: Instant
}

/** Anything whose status is kept as a list of changes, in the order they were recorded. */
export interface Tracked {
  changes: readonly Change[]
  /** When the last change was recorded. */
  changedAt: Instant
}

interface Span {
  from: Instant
  until: Instant
}

interface Withdrawal extends Span {
  status: 'revoked' | 'terminated'
}

/** The periods granted, whether or not they were withdrawn. */
export function termsOf(changes: readonly Change[]): Span[] {
  const terms: Span[] = []
  for (const change of changes) {
    if (change.type !== 'granted' && change.type !== 'renewed') continue
    const last = terms.at(-1)
    const until = change.until ?? Infinity
    // A renewal after a lapse opens a new term, so the lapse stays on record.
    if (last && change.at <= last.until) last.until = Math.max(until, last.from)
    else terms.push({ from: change.at, until })
  }
  return terms
}

/**
 * A reinstatement ends only the withdrawals recorded before it. Sorting by effective time instead
 * would let an old reinstatement lift a revocation that was backdated past it.
 */
export function withdrawalsOf(changes: readonly Change[]): Withdrawal[] {
  const withdrawals: Withdrawal[] = []
  for (const { type, at } of changes) {
    if (isWithdrawn(type)) {
      withdrawals.push({ status: type, from: at, until: Infinity })
    } else if (type === 'reinstated') {
      for (const withdrawal of withdrawals) if (covers(withdrawal, at)) withdrawal.until = at
    }
  }
  return withdrawals
}

export function covers(span: Span, at: Instant): boolean {
  return span.from <= at && at < span.until
}

const WEIGHTIEST_FIRST = ['revoked', 'terminated'] as const

function standingFrom(
  at: Instant,
  terms: Span[],
  withdrawals: Withdrawal[],
): Pick<Stretch, 'status' | 'date'> {
  for (const status of withdrawals.length > 0 ? WEIGHTIEST_FIRST : []) {
    const inForce = withdrawals.filter((each) => each.status === status && covers(each, at))
    if (inForce.length > 0) return { status, date: Math.min(...inForce.map((each) => each.from)) }
  }
  const until = terms.findLast((term) => term.from <= at)?.until ?? at
  return at < until ? { status: 'valid', date: at } : { status: 'expired', date: until }
}

/** The one function that decides a status: every stretch from the grant on, without gaps. */
export function timelineOf(changes: readonly Change[]): Stretch[] {
  const terms = termsOf(changes)
  const withdrawals = withdrawalsOf(changes)
  const begins = terms[0]?.from ?? Infinity
  const turns: Instant[] = []
  for (const span of terms) turns.push(span.from, span.until)
  for (const span of withdrawals) turns.push(span.from, span.until)

  const stretches: Stretch[] = []
  for (const from of turns.sort((a, b) => (a < b ? -1 : 1))) {
    if (from < begins || from === Infinity) continue
    const { status, date } = standingFrom(from, terms, withdrawals)
    const last = stretches.at(-1)
    if (last?.status === status && (status === 'valid' || last.date === date)) continue
    if (last) last.until = from
    stretches.push({ status, from, until: Infinity, date })
  }
  return stretches
}

/** Undefined means `not-found`: it has not begun. */
export function stretchAt(changes: readonly Change[], at: Instant): Stretch | undefined {
  return timelineOf(changes).find((stretch) => covers(stretch, at))
}

/**
 * The present is never earlier than the last change. Without this, an instance whose clock is
 * behind would go on answering "valid" after another had acknowledged a revocation.
 */
export function presentOf(tracked: Tracked, now: Instant): Instant {
  return Math.max(now, tracked.changedAt)
}

export function stretchNow(tracked: Tracked, now: Instant): Stretch | undefined {
  return stretchAt(tracked.changes, presentOf(tracked, now))
}

export function nextStretch(tracked: Tracked, now: Instant): Stretch | undefined {
  return timelineOf(tracked.changes).find(({ from }) => from > presentOf(tracked, now))
}

/** The start of the grant, and its end as last renewed. */
export function termOf(changes: readonly Change[]): { from: Instant; until: Instant | null } {
  const terms = termsOf(changes)
  const until = terms.at(-1)?.until ?? Infinity
  return { from: terms[0]?.from ?? 0, until: until === Infinity ? null : until }
}
