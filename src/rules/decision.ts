import { type CredentialName, credentialName, type Party, sameCredential } from './identifiers.js'
import type { Instant } from './instants.js'
import { presentOf, type Stretch, stretchAt, type Tracked } from './timeline.js'

/** What choosing among an issuer's authorizations needs to know of each. */
export interface Candidate extends Tracked {
  credentialId: string
  schemaId: string | null
  format: string
  changedSeq: number
}

export interface Moment {
  now: Instant
  asOf?: Instant | undefined
}

export function stretchOf(tracked: Tracked, { now, asOf }: Moment): Stretch | undefined {
  return stretchAt(tracked.changes, asOf ?? presentOf(tracked, now))
}

export interface Standing<Held extends Candidate> {
  authorization: Held
  stretch: Stretch
  /** Whether it names the credential itself, and not as its schema. */
  exact: boolean
}

/**
 * The issuer's authorizations that speak for a credential, the deciding one first: exact matches
 * shut out schema matches; then a valid one leads; then the latest change.
 */
export function standingsFor<Held extends Candidate>(
  asked: CredentialName,
  issuer: Party,
  candidates: readonly Held[],
  moment: Moment,
  namespace: string | undefined,
): Standing<Held>[] {
  const names = (id: string | null): boolean => {
    const name = id === null ? undefined : credentialName(id)
    return name !== undefined && sameCredential(asked, name, issuer, namespace)
  }
  const standings: Standing<Held>[] = []
  for (const authorization of candidates) {
    const exact = names(authorization.credentialId)
    if (!exact && !names(authorization.schemaId)) continue
    const stretch = stretchOf(authorization, moment)
    if (stretch) standings.push({ authorization, stretch, exact })
  }
  if (standings.length < 2) return standings
  const exact = standings.filter((each) => each.exact)
  return (exact.length > 0 ? exact : standings).sort(
    (a, b) =>
      Number(b.stretch.status === 'valid') - Number(a.stretch.status === 'valid') ||
      b.authorization.changedSeq - a.authorization.changedSeq,
  )
}
