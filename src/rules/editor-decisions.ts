import { type Instant, iso } from './instants.js'
import type { Credential, VoidedGrant } from './model.js'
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
  const renewals = terms.flatMap((each, at) =>
    each.type === 'renewed' && !each.imported ? [at] : [],
  )
  const at = renewals.at(-1) ?? -1
  const [chosen, wanted] = [ends[at], end ?? Infinity]
  if (chosen === undefined) return undefined
  const event = `event ${terms[at]?.seq}`
  // It stays brought forward until an editor renews it as far as it once went.
  const isBroughtForward = renewals.some((each) => (ends[each - 1] ?? chosen) > chosen)
  if (isBroughtForward && wanted > chosen) {
    return `an editor brought its end forward to ${iso(chosen)} (${event}); renew it directly`
  }
  const isStale = wanted < chosen && ends.slice(0, at).includes(wanted)
  return isStale ? `an editor has since renewed it past ${iso(wanted)} (${event})` : undefined
}

/** A row with a start of its own, which the voided grant never had, is a correction. */
export function overruledGrant(
  voided: readonly VoidedGrant[],
  wanted: Credential,
  start: Instant | undefined,
): string | undefined {
  const wasVoided = voided.some(
    (each) => isTwin(each, wanted) && (start === undefined || each.starts.includes(start)),
  )
  return wasVoided
    ? 'an editor voided it as entered in error; grant it directly, or give a new start'
    : undefined
}

/** The file that a voided grant came from must not lend its end to the one that corrects it. */
export function overruledExtension(
  voided: readonly VoidedGrant[],
  grant: Credential,
  end: Instant | null,
): string | undefined {
  return voided.some((each) => isTwin(each, grant) && each.ends.includes(end))
    ? 'an editor voided a grant with that end as entered in error; renew it directly'
    : undefined
}
