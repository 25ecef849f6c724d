import { type Instant, iso } from './instants.js'
import type { Credential, Issuer } from './model.js'
import { type Change, isTwin } from './withdrawals.js'

// A file does not say when it was written. These tell whether what it says is what an editor has
// since overruled; each returns that decision, in words.

/** Only changes up to event `upTo` count. */
export function overruledEnd(
  changes: readonly Change[],
  end: Instant | null,
  upTo: number,
): string | undefined {
  const terms = changes.flatMap((each) => ('until' in each && each.seq <= upTo ? [each] : []))
  const ends = terms.map((each) => each.until ?? Infinity)
  const at = terms.findLastIndex((each) => each.type === 'renewed' && !each.imported)
  const [chosen, before, wanted] = [ends[at], ends[at - 1], end ?? Infinity]
  if (chosen === undefined || before === undefined) return undefined
  const event = `event ${terms[at]?.seq}`
  if (chosen < before && wanted > chosen) {
    return `an editor brought its end forward to ${iso(chosen)} (${event}); renew it directly`
  }
  const isStale = wanted < chosen && ends.slice(0, at).includes(wanted)
  return isStale ? `an editor has since renewed it past ${iso(wanted)} (${event})` : undefined
}

/** A row with a start of its own, which the voided grant never had, is a correction. */
export function overruledGrant(
  issuer: Issuer,
  wanted: Credential,
  start: Instant | undefined,
): string | undefined {
  const wasVoided = issuer.voided.some(
    (each) => isTwin(each, wanted) && (start === undefined || each.starts.includes(start)),
  )
  return wasVoided
    ? 'an editor voided it as entered in error; grant it directly, or give a new start'
    : undefined
}
