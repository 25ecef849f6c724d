import { quote } from './errors.js'
import { credentialName } from './identifiers.js'
import { type Instant, iso, LATEST } from './instants.js'
import type { Authorization, Credential, Issuer, Warning } from './model.js'
import { presentOf, wasEverGranted } from './timeline.js'
import {
  inForce,
  isDefinitionOf,
  isOpen,
  isSameCredential,
  isTwin,
  mayBeDefinitionOf,
  type Withdrawal,
  withdrawalsOf,
} from './withdrawals.js'

export function describeWithdrawal({ status, from, seq }: Withdrawal): string {
  return `${status} with effect from ${iso(from)} (event ${seq})`
}

function keyOf(id: string): string {
  return credentialName(id)?.key ?? ''
}

type Found = [grant: Authorization, withdrawal: Withdrawal]

/**
 * An issuer's withdrawals in force, as they stand in the way of trusting it with something more.
 * An editor may pass them directly, and is warned. Nothing else may.
 */
export class Obstacles {
  /** The withdrawal of the issuer as a whole, or what counts as one. */
  readonly whole: Warning | undefined
  /** One of the issuer as a whole that is still to come. */
  readonly scheduled: Warning | undefined
  private readonly byKey = new Map<string, Found[]>()
  private readonly schemas: Found[] = []
  /** As they will be, if a withdrawal is still to come. */
  private readonly later: Obstacles | undefined

  /** Only what was recorded by event `upTo` counts, so that a file's rows do not hinder each other. */
  constructor(
    private readonly issuer: Issuer,
    grants: readonly Authorization[],
    now: Instant,
    upTo = Infinity,
  ) {
    const earlier = <Each extends { seq: number }>(list: readonly Each[]): Each[] =>
      list.filter((each) => each.seq <= upTo)
    const revoked: Withdrawal[] = []
    let standing = 0
    for (const grant of earlier(grants)) {
      const withdrawal = inForce(earlier(grant.withdrawals), presentOf(grant, now))
      if (withdrawal) this.index([grant, withdrawal])
      if (withdrawal?.status === 'revoked') revoked.push(withdrawal)
      else if (wasEverGranted(grant.changes)) standing++
    }
    const [own, present] = [earlier(withdrawalsOf(issuer.changes)), presentOf(issuer, now)]
    const [whole, next, last] = [
      inForce(own, present),
      own.find((each) => isOpen(each, present)),
      revoked.at(-1),
    ]
    const isAnyToCome = [own, ...grants.map((each) => each.withdrawals)].some((list) =>
      list.some((each) => each.from > now),
    )
    if (isAnyToCome) this.later = new Obstacles(issuer, grants, LATEST, upTo)
    const did = quote(issuer.did)
    if (whole) {
      this.whole = {
        code: 'issuer-withdrawn',
        message: `issuer ${did} is ${describeWithdrawal(whole)}`,
      }
    } else if (last && standing === 0) {
      const message = `every authorization of ${did} is revoked; the last was ${describeWithdrawal(last)}`
      this.whole = { code: 'issuer-withdrawn', message }
    }
    if (next && !whole) {
      const message = `issuer ${did} is to be ${describeWithdrawal(next)}, which will cover this too`
      this.scheduled = { code: 'withdrawal-scheduled', message }
    }
  }

  private index(found: Found): void {
    const [{ credentialId, schemaId }] = found
    for (const key of [credentialId, schemaId ?? []].flat().map(keyOf)) {
      const alike = this.byKey.get(key)
      if (alike) alike.push(found)
      else this.byKey.set(key, [found])
    }
    if (credentialName(credentialId)?.indy?.kind === 'schema') this.schemas.push(found)
  }

  /** What will stand in the way of such a grant, once all that is scheduled has come. */
  comingTo(wanted: Credential): Warning[] {
    const [first] = this.later?.to(wanted) ?? []
    return first
      ? [
          {
            code: 'withdrawal-scheduled',
            message: `${first.message}; check that this does not outlast that`,
          },
        ]
      : []
  }

  /** What stands in the way of a grant of this credential. */
  to(wanted: Credential): Warning[] {
    const related = [wanted.credentialId, wanted.schemaId ?? []]
      .flat()
      .flatMap((id) => this.byKey.get(keyOf(id)) ?? [])
    const obstacles = this.whole ? [this.whole] : []
    for (const [grant, withdrawal] of new Set([...related, ...this.schemas])) {
      // The issuer's own withdrawal has been named already.
      if (this.whole && withdrawal.through === 'issuer' && !isSameCredential(grant, wanted))
        continue
      const what = `${quote(grant.credentialId)} (${grant.format}) is ${describeWithdrawal(withdrawal)} for ${quote(this.issuer.did)}`
      if (
        isTwin(grant, wanted) ||
        (isSameCredential(grant, wanted) && withdrawal.status === 'revoked')
      ) {
        obstacles.push({ code: 'credential-withdrawn', message: what })
      } else if (isDefinitionOf(wanted, grant)) {
        obstacles.push({ code: 'schema-withdrawn', message: `its schema ${what}` })
      } else if (mayBeDefinitionOf(wanted, grant)) {
        obstacles.push({
          code: 'schema-withdrawn',
          message: `it names no schema, and the schema ${what}`,
        })
      } else if (isDefinitionOf(grant, wanted)) {
        obstacles.push({ code: 'definition-withdrawn', message: `its definition ${what}` })
      }
    }
    return obstacles
  }
}
