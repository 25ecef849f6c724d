import { formatKey } from './formats.js'
import { credentialName } from './identifiers.js'
import type { Instant } from './instants.js'
import { isSameJson } from './json.js'
import type { Authorization, Credential, Issuer } from './model.js'
import type { Tracked } from './timeline.js'
import { withdrawalsCovering } from './withdrawals.js'

// Keeping what covers a grant up to date as events arrive, in the registry and in a mirror alike.

type Changed = Pick<Authorization, 'changedAt' | 'changedSeq'>
type Covered = Credential & Tracked

export function touched<Grant extends Changed>(grant: Grant, seq: number, at: Instant): Grant {
  return { ...grant, changedAt: Math.max(grant.changedAt, at), changedSeq: seq }
}

/**
 * The grant with the withdrawals that cover it now, or the very same object if those have not
 * changed. `others` are the issuer's other grants of its credential and of its schema.
 */
export function withCover<Grant extends Covered>(
  grant: Grant,
  issuer: Pick<Issuer, 'changes' | 'changedAt'>,
  others: readonly Covered[],
): Grant {
  const withdrawals = withdrawalsCovering(grant, issuer.changes, others)
  if (isSameJson(withdrawals, grant.withdrawals)) return grant
  // A clock that is behind must not make one of them look as if it were still to come.
  const times = [grant, issuer, ...others].map((each) => each.changedAt)
  return { ...grant, withdrawals, changedAt: Math.max(...times) }
}

/** Whether its withdrawal could cover definitions. */
export function mayBeSchema({ credentialId, format }: Credential): boolean {
  return (
    formatKey(format) === 'anoncreds' && credentialName(credentialId)?.indy?.kind !== 'definition'
  )
}
