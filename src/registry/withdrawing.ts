import { quote, RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import { type Instant, iso } from '../rules/instants.js'
import type { Authorization, Issuer, Subject } from '../rules/model.js'
import { type Admin, hasRole } from '../rules/roles.js'
import { presentOf } from '../rules/timeline.js'
import {
  covers,
  inForce,
  isDefinitionOf,
  isOpen,
  isRepeat,
  isTwin,
  mayBeDefinitionOf,
  type Withdrawal,
  type Withdrawn,
  withdrawalsOf,
} from '../rules/withdrawals.js'
import { draftAbout } from './changes.js'
import type { Draft, Transaction } from './history/transaction.js'
import type { ChangeInput } from './inputs.js'

// Revoking, terminating, reinstating and voiding.

export const WITHDRAWALS = { revoke: 'revoked', terminate: 'terminated' } as const

type Verb = Withdrawn | 'reinstated'

/** Appends the event, and then one for each other authorization that it reaches, for the audit list. */
async function recordWithEchoes(
  tx: Transaction,
  draft: Draft,
  verb: Verb,
  through: string,
): Promise<void> {
  const { effectiveAt, reason } = draft
  for (const each of await tx.record(draft)) {
    await tx.record({ ...draftAbout(tx, each, verb), effectiveAt, reason, data: { through } })
  }
}

/** Appends a change with no further check. */
export async function recordChange(
  tx: Transaction,
  subject: Subject,
  verb: Verb,
  at: Instant,
  reason: string | null | undefined,
): Promise<Subject> {
  const draft = { ...draftAbout(tx, subject, verb), effectiveAt: iso(at), reason }
  await recordWithEchoes(tx, draft, verb, subject.id)
  return tx.subject(subject.kind, subject.id)
}

async function recordForIssuer(
  tx: Transaction,
  issuer: Issuer,
  verb: Verb,
  at: Instant,
  reason: string | null | undefined,
): Promise<void> {
  const times = { recordedAt: iso(presentOf(issuer, tx.now)), effectiveAt: iso(at) }
  await recordWithEchoes(
    tx,
    { type: `issuer.${verb}`, issuer: issuer.did, ...times, reason },
    verb,
    'issuer',
  )
}

/** Whether it repeats one of the grant's own, and every definition under it is covered by that too. */
export async function isAlreadySaid(
  tx: Transaction,
  subject: Subject,
  status: Withdrawn,
  at: Instant,
): Promise<boolean> {
  const now = presentOf(subject, tx.now)
  if (!isRepeat(status, at, withdrawalsOf(subject.changes), now)) return false
  if (subject.kind === 'recognition') return true
  const issuer = await tx.issuerOf(subject)
  const reached = [
    ...(await tx.holdings(issuer, [subject.credentialId])).filter((each) => isTwin(each, subject)),
    ...(await tx.holdings(issuer, [subject.credentialId], 'schema_key')).filter((each) =>
      isDefinitionOf(each, subject),
    ),
  ]
  return reached.every(({ withdrawals }) =>
    isRepeat(
      status,
      at,
      withdrawals.filter((each) => each.through !== 'issuer'),
      now,
    ),
  )
}

async function warnOfUncovered(tx: Transaction, schema: Authorization): Promise<void> {
  if (credentialName(schema.credentialId)?.indy?.kind !== 'schema') return
  const held = await tx.grants.allOf(schema.issuerSeq)
  const uncovered = held.filter(
    (each) => mayBeDefinitionOf(each, schema) && !inForce(each.withdrawals, tx.now),
  )
  for (const { credentialId } of uncovered.slice(0, 20)) {
    const message = `${quote(credentialId)} names no schema, so this does not cover it; withdraw it too if it is of this schema`
    tx.guard.warnings.push({ code: 'definition-not-covered', message })
  }
}

export async function withdraw(
  tx: Transaction,
  subject: Subject,
  status: Withdrawn,
  input: ChangeInput,
): Promise<Subject> {
  const now = presentOf(subject, tx.now)
  const at = input.effectiveAt ?? now
  // A termination in the past or present adds nothing to a revocation that it would be lifted with.
  for (const already of at > now ? [status] : (['revoked', status] as const)) {
    if (!(await isAlreadySaid(tx, subject, already, at))) continue
    const since = iso(inForce(withdrawalsOf(subject.changes), at)?.from ?? at)
    const message = `this ${subject.kind} is already ${already}, with effect from ${since}`
    throw new RegistryError('conflict', `already-${already}`, message)
  }
  if (subject.kind === 'authorization') await warnOfUncovered(tx, subject)
  return recordChange(tx, subject, status, at, input.reason)
}

/** Does nothing if the issuer and each of its authorizations are so withdrawn already. */
export async function withdrawIssuer(
  tx: Transaction,
  issuer: Issuer,
  status: Withdrawn,
  input: ChangeInput,
): Promise<void> {
  const now = presentOf(issuer, tx.now)
  const at = input.effectiveAt ?? now
  const lists = [withdrawalsOf(issuer.changes)]
  for (const { seq } of await tx.issuers.equalsOf(issuer)) {
    for (const { withdrawals } of await tx.grants.allOf(seq)) {
      lists.push(withdrawals.filter((each) => each.through === 'issuer'))
    }
  }
  if (lists.every((list) => isRepeat(status, at, list, now))) return
  await recordForIssuer(tx, issuer, status, at, input.reason)
}

/** With no time given, it lifts what is in force now, or else calls off the next withdrawal. */
function reinstatementTime(
  withdrawals: readonly Withdrawal[],
  present: Instant,
  { effectiveAt }: ChangeInput,
  what: string,
): Instant {
  const open = withdrawals.filter((each) => isOpen(each, present))
  const at = effectiveAt ?? Math.max(present, Math.min(...open.map((each) => each.from)))
  if (withdrawals.some((each) => covers(each, at))) return at
  const when = at === effectiveAt ? ` at ${iso(at)}` : ''
  const message = `${what} is neither revoked nor terminated${when}, so there is nothing to reinstate`
  throw new RegistryError('conflict', 'not-withdrawn', message)
}

export function reinstate(tx: Transaction, subject: Subject, input: ChangeInput): Promise<Subject> {
  const at = reinstatementTime(
    subject.withdrawals,
    presentOf(subject, tx.now),
    input,
    `this ${subject.kind}`,
  )
  return recordChange(tx, subject, 'reinstated', at, input.reason)
}

export function reinstateIssuer(
  tx: Transaction,
  issuer: Issuer,
  input: ChangeInput,
): Promise<void> {
  const at = reinstatementTime(
    withdrawalsOf(issuer.changes),
    presentOf(issuer, tx.now),
    input,
    'this issuer as a whole',
  )
  return recordForIssuer(tx, issuer, 'reinstated', at, input.reason)
}

/** Voiding would make a withdrawal vanish from every answer. */
function checkMayVoid(admin: Admin, withdrawals: readonly Withdrawal[]): void {
  if (hasRole(admin, 'owner') || !withdrawals.some((each) => each.until > each.from)) return
  const message = `it has been revoked or terminated, so only an owner may void it; "${admin.name}" has ${admin.role}`
  throw new RegistryError('forbidden', 'forbidden', message)
}

export async function voidGrant(
  tx: Transaction,
  admin: Admin,
  subject: Subject,
  reason: string,
): Promise<void> {
  checkMayVoid(admin, subject.withdrawals)
  await tx.record({ ...draftAbout(tx, subject, 'voided'), reason })
}

export async function voidIssuer(
  tx: Transaction,
  admin: Admin,
  issuer: Issuer,
  reason: string,
): Promise<void> {
  checkMayVoid(admin, await tx.guard.everyWithdrawalOf(issuer))
  await tx.record({ type: 'issuer.voided', issuer: issuer.did, reason })
}
