import { isDeepStrictEqual } from 'node:util'
import { invalidField, quote, RegistryError } from '../rules/errors.js'
import { credentialName, isKnownAs, publisherOf } from '../rules/identifiers.js'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import type { Issuer, Subject } from '../rules/model.js'
import {
  type Change,
  covers,
  presentOf,
  stretchAt,
  termOf,
  termsOf,
  timelineOf,
  withdrawalsOf,
} from '../rules/timeline.js'
import type { Draft, Transaction } from './history/transaction.js'
import type {
  ChangeInput,
  GrantInput,
  IssuerInput,
  IssuerPatch,
  RecognitionInput,
  RenewalInput,
} from './inputs.js'
import { authorizationFrom, selectAuthorizations } from './rows.js'

// The changes an admin can ask for, and the rules each must pass.

export type Withdrawal = 'revoked' | 'terminated'

export async function addIssuer(tx: Transaction, input: IssuerInput): Promise<Issuer> {
  const { did, name, website = null, email = null, aliases = [], reason } = input
  const data = { name, website, email, aliases }
  await tx.record({ type: 'issuer.added', issuer: did, reason, data })
  const issuer = await tx.issuer(did)
  for (const [index, each] of (input.authorizations ?? []).entries()) {
    await grant(tx, issuer, each).catch((error: unknown) => {
      if (!(error instanceof RegistryError)) throw error
      const place = `authorizations[${index}]`
      const field = `${place}.${error.field}`
      throw new RegistryError(error.fault, error.code, `${place}: ${error.message}`, { field })
    })
  }
  return issuer
}

export async function updateIssuer(
  tx: Transaction,
  issuer: Issuer,
  patch: IssuerPatch,
): Promise<void> {
  const { seq, did, ...before } = issuer
  const { name = before.name, website = before.website, email = before.email } = patch
  const data = { name, website, email, aliases: patch.aliases ?? before.aliases }
  if (isDeepStrictEqual(data, before)) return
  await tx.record({ type: 'issuer.updated', issuer: did, reason: patch.reason, data })
}

/** Refuses a credential that cannot be granted to this issuer, whatever it already holds. */
export function checkCredential(
  issuer: Pick<Issuer, 'did' | 'aliases'>,
  { credentialId, schemaId, format, task }: GrantInput,
  namespace: string | undefined,
): void {
  const kind = credentialName(credentialId)?.indy?.kind
  if (schemaId && (format !== 'anoncreds' || kind === 'schema')) {
    throw invalidField('schemaId', 'belongs only with an AnonCreds credential definition')
  }
  if (schemaId && credentialName(schemaId)?.indy?.kind === 'definition') {
    throw invalidField('schemaId', 'must be a schema, but is a credential definition')
  }
  // A verifier is naturally authorized for other parties' definitions.
  if (task !== 'issuance' || (kind !== 'definition' && !schemaId)) return
  const publisher = publisherOf(credentialId)
  if (publisher === undefined || isKnownAs(issuer, publisher, namespace)) return
  throw new RegistryError(
    'invalid',
    'foreign-definition',
    `credentialId is a definition of ${quote(publisher)}, not of this issuer; if the two are one party, add that DID as an alias`,
    { field: 'credentialId' },
  )
}

function checkTerm(
  tx: Transaction,
  { validFrom, validUntil }: GrantInput | RecognitionInput,
): void {
  const from = validFrom ?? tx.now
  if (typeof validUntil === 'number' && validUntil <= from) {
    throw invalidField('validUntil', `must be after validFrom (${iso(from)})`)
  }
}

function termDraft(
  tx: Transaction,
  { validFrom, reason }: GrantInput | RecognitionInput,
): Pick<Draft, 'effectiveAt' | 'reason'> & { subject: string } {
  return { subject: tx.newId(), effectiveAt: iso(validFrom ?? tx.now), reason }
}

export async function grant(tx: Transaction, issuer: Issuer, input: GrantInput): Promise<Subject> {
  checkTerm(tx, input)
  return recordGrant(tx, issuer, input)
}

/** Also takes a term of no length, for a grant that is known only to have ended. */
export async function recordGrant(
  tx: Transaction,
  issuer: Issuer,
  input: GrantInput,
): Promise<Subject> {
  checkCredential(issuer, input, tx.namespace)
  const { credentialId, schemaId = null, format, task } = input
  const data = { credentialId, schemaId, format, task, validUntil: isoOrNull(input.validUntil) }
  const draft = termDraft(tx, input)
  await tx.record({ type: 'authorization.granted', issuer: issuer.did, ...draft, data })
  return tx.subject('authorization', draft.subject)
}

export async function recognize(tx: Transaction, input: RecognitionInput): Promise<Subject> {
  checkTerm(tx, input)
  const { entityId, action, resource } = input
  const data = { entityId, action, resource, validUntil: isoOrNull(input.validUntil) }
  const draft = termDraft(tx, input)
  await tx.record({ type: 'recognition.granted', ...draft, data })
  return tx.subject('recognition', draft.subject)
}

/** Appends a change with no further check. */
export async function recordChange(
  tx: Transaction,
  subject: Subject,
  change: Change,
  reason: string | null | undefined,
): Promise<Subject> {
  await tx.record({
    type: `${subject.kind}.${change.type}`,
    issuer: subject.kind === 'authorization' ? subject.issuerDid : null,
    subject: subject.id,
    recordedAt: iso(presentOf(subject, tx.now)),
    effectiveAt: iso(change.at),
    reason,
    data: 'until' in change ? { validUntil: isoOrNull(change.until) } : {},
  })
  return tx.subject(subject.kind, subject.id)
}

export function altersTimeline(subject: Subject, change: Change): boolean {
  return !isDeepStrictEqual(timelineOf(subject.changes), timelineOf([...subject.changes, change]))
}

function withdrawalOf(
  subject: Subject,
  type: Withdrawal,
  input: ChangeInput,
  now: Instant,
): Change {
  return { type, at: input.effectiveAt ?? presentOf(subject, now) }
}

export async function withdraw(
  tx: Transaction,
  subject: Subject,
  type: Withdrawal,
  input: ChangeInput,
): Promise<Subject> {
  const change = withdrawalOf(subject, type, input, tx.now)
  if (altersTimeline(subject, change)) return recordChange(tx, subject, change, input.reason)
  const stretch = stretchAt(subject.changes, Math.max(change.at, termOf(subject.changes).from))
  const message = `this ${subject.kind} is already ${stretch?.status}, with effect from ${isoOrNull(stretch?.date)}`
  throw new RegistryError('conflict', `already-${stretch?.status}`, message)
}

/** Withdraws each of the issuer's authorizations that is not so withdrawn already. */
export async function withdrawAll(
  tx: Transaction,
  issuer: Issuer,
  type: Withdrawal,
  input: ChangeInput,
): Promise<void> {
  const rows = await selectAuthorizations(tx.db).where('issuer_seq', '=', issuer.seq).execute()
  await tx.known.loadSubjects(rows.map((row) => row.id))
  for (const subject of rows.map(authorizationFrom)) {
    const change = withdrawalOf(subject, type, input, tx.now)
    if (altersTimeline(subject, change)) await recordChange(tx, subject, change, input.reason)
  }
}

export async function reinstate(
  tx: Transaction,
  subject: Subject,
  input: ChangeInput,
): Promise<Subject> {
  const present = presentOf(subject, tx.now)
  // With no time given, it lifts what is in force now, or else calls off the next withdrawal.
  const open = withdrawalsOf(subject.changes).filter(
    (each) => each.until > Math.max(present, each.from),
  )
  const at = input.effectiveAt ?? Math.max(present, Math.min(...open.map((each) => each.from)))
  if (withdrawalsOf(subject.changes).some((each) => covers(each, at))) {
    return recordChange(tx, subject, { type: 'reinstated', at }, input.reason)
  }
  const when = at === input.effectiveAt ? ` at ${iso(at)}` : ''
  const message = `this ${subject.kind} is neither revoked nor terminated${when}, so there is nothing to reinstate`
  throw new RegistryError('conflict', 'not-withdrawn', message)
}

export async function renew(
  tx: Transaction,
  subject: Subject,
  input: RenewalInput,
): Promise<Subject> {
  const at = presentOf(subject, tx.now)
  const withdrawal = withdrawalsOf(subject.changes).find((each) => covers(each, at))
  if (withdrawal) {
    const message = `this ${subject.kind} is ${withdrawal.status}, which a renewal does not lift; reinstate it first`
    throw new RegistryError('conflict', 'withdrawn', message)
  }
  const earliest = Math.max(at, termsOf(subject.changes).at(-1)?.from ?? at)
  if (input.validUntil !== null && input.validUntil <= earliest) {
    throw invalidField('validUntil', `must be after ${iso(earliest)}`)
  }
  return recordChange(tx, subject, { type: 'renewed', at, until: input.validUntil }, input.reason)
}
