import type { Instant } from './instants.js'
import { type Change, covers, inForce, type Span, type Withdrawal } from './withdrawals.js'

/** In the order of their codes on the wire, 1 to 5. */
export const STATUSES = ['not-found', 'valid', 'expired', 'terminated', 'revoked'] as const
export type Status = (typeof STATUSES)[number]

/** A status, from its name or its code. */
export function statusName(text: string): Status | undefined {
  return STATUSES.find((name, index) => text === name || text === String(index + 1))
}

/** A status that holds from `from` (inclusive) to `until` (exclusive), with its `status_date`. */
export interface Stretch {
  status: Exclude<Status, 'not-found'>
  from: Instant
  until: Instant
  date: Instant
}

/** A grant, as far as its status goes. */
export interface Tracked {
  /** Its own, in the order they were recorded. */
  changes: readonly Change[]
  /** From `withdrawalsCovering`. */
  withdrawals: readonly Withdrawal[]
  /** When the last change that bears on it was recorded. */
  changedAt: Instant
  /** `timelineOf` it, if that has been worked out and nothing above will change. */
  timeline?: readonly Stretch[]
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

function standingFrom(
  at: Instant,
  terms: Span[],
  withdrawals: readonly Withdrawal[],
): Pick<Stretch, 'status' | 'date'> {
  const withdrawal = inForce(withdrawals, at)
  if (withdrawal) return { status: withdrawal.status, date: withdrawal.from }
  const until = terms.findLast((term) => term.from <= at)?.until ?? at
  return at < until ? { status: 'valid', date: at } : { status: 'expired', date: until }
}

/** Every stretch from the grant on, without gaps. */
export function timelineOf({ changes, withdrawals }: Omit<Tracked, 'changedAt'>): Stretch[] {
  const terms = termsOf(changes)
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
export function stretchAt(tracked: Omit<Tracked, 'changedAt'>, at: Instant): Stretch | undefined {
  return (tracked.timeline ?? timelineOf(tracked)).find((stretch) => covers(stretch, at))
}

/**
 * The present is never earlier than the last change. Without this, an instance whose clock is
 * behind would go on answering "valid" after another had acknowledged a revocation.
 */
export function presentOf(tracked: Pick<Tracked, 'changedAt'>, now: Instant): Instant {
  return Math.max(now, tracked.changedAt)
}

export function stretchNow(tracked: Tracked, now: Instant): Stretch | undefined {
  return stretchAt(tracked, presentOf(tracked, now))
}

export function nextStretch(tracked: Tracked, now: Instant): Stretch | undefined {
  return timelineOf(tracked).find(({ from }) => from > presentOf(tracked, now))
}

/** False for a grant that was listed only once it had ended, or to carry a withdrawal. */
export function wasEverGranted(changes: readonly Change[]): boolean {
  return termsOf(changes).some((term) => term.from < term.until)
}

/** The start of the grant, and its end as last renewed. */
export function termOf(changes: readonly Change[]): { from: Instant; until: Instant | null } {
  const terms = termsOf(changes)
  const until = terms.at(-1)?.until ?? Infinity
  return { from: terms[0]?.from ?? 0, until: until === Infinity ? null : until }
}
