import { quote } from '../rules/errors.js'
import { iso } from '../rules/instants.js'
import type { Finding } from '../rules/questions.js'
import { presentOf } from '../rules/timeline.js'
import { inForce, withdrawalsOf } from '../rules/withdrawals.js'
import type { Registry } from './registry.js'

/** Why a finding is `not-found`, as a clause, with the look-alike that may have been meant. */
export async function explainNotFound(
  { directory, clock }: Registry,
  finding: Pick<Finding, 'issuer' | 'why'>,
): Promise<string> {
  const issuer = await directory.findIssuer(finding.issuer)
  if (!issuer) {
    const [twin] = await directory.nearTwinsOf(finding.issuer)
    const hint = twin ? `; it lists ${quote(twin.did)}, which is another identifier` : ''
    return `this registry has no record of ${quote(finding.issuer)}${hint}`
  }
  const withdrawal = inForce(withdrawalsOf(issuer.changes), presentOf(issuer, clock()))
  const standing = withdrawal
    ? `has been ${withdrawal.status} since ${iso(withdrawal.from)}, and`
    : 'is listed, but'
  return `the issuer ${standing} ${finding.why ?? 'it has no authorization for this credential'}`
}
