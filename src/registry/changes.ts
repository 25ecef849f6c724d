import { isDeepStrictEqual } from 'node:util'
import { invalidField, quote, RegistryError } from '../rules/errors.js'
import { formatKey } from '../rules/formats.js'
import { credentialName, isKnownAs, publisherOf } from '../rules/identifiers.js'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import type { Issuer, Subject } from '../rules/model.js'
import { presentOf, termsOf } from '../rules/timeline.js'
import { inForce, withdrawalsCovering } from '../rules/withdrawals.js'
import type { Draft, Transaction } from './history/transaction.js'
import type {
  GrantInput,
  IssuerInput,
  IssuerPatch,
  RecognitionInput,
  RenewalInput,
} from './inputs.js'

// The changes that add trust, and the rules each must pass.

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
  const { did, name: oldName, website: oldSite, email: oldEmail, aliases: oldAliases } = issuer
  const { name = oldName, website = oldSite, email = oldEmail, aliases = oldAliases } = patch
  const data = { name, website, email, aliases }
  if (isDeepStrictEqual(Object.values(data), [oldName, oldSite, oldEmail, oldAliases])) return
  await tx.record({ type: 'issuer.updated', issuer: did, reason: patch.reason, data })
}

/** Refuses a credential that cannot be granted to this issuer, whatever it already holds. */
export function checkCredential(
  issuer: Pick<Issuer, 'did' | 'aliases'>,
  { credentialId, schemaId, format, task }: GrantInput,
  namespace: string | undefined,
): void {
  const kind = credentialName(credentialId)?.indy?.kind
  if (schemaId && (formatKey(format) !== 'anoncreds' || kind === 'schema')) {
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

/** Whether a withdrawal in force now would cover a new grant of this credential. */
async function isUnderWithdrawal(
  tx: Transaction,
  issuer: Issuer,
  input: GrantInput,
): Promise<boolean> {
  const wanted = { ...input, schemaId: input.schemaId ?? null, changes: [] }
  const schemas = await tx.holdings(issuer, [wanted.schemaId])
  return inForce(withdrawalsCovering(wanted, issuer.changes, schemas), tx.now) !== undefined
}

/** An editor's grant stands despite the withdrawals in force, and its event says so. */
export async function grant(tx: Transaction, issuer: Issuer, input: GrantInput): Promise<Subject> {
  checkTerm(tx, input)
  const overrules = tx.guard.origin === 'editor' && (await isUnderWithdrawal(tx, issuer, input))
  return recordGrant(tx, issuer, input, overrules ? { despite: 'withdrawal' } : {})
}

/** Also takes a term of no length, for a grant that is known only to have ended. */
export async function recordGrant(
  tx: Transaction,
  issuer: Issuer,
  input: GrantInput,
  more: { despite?: string } = {},
): Promise<Subject> {
  checkCredential(issuer, input, tx.namespace)
  const { credentialId, schemaId = null, format, task } = input
  const data = {
    credentialId,
    schemaId,
    format,
    task,
    validUntil: isoOrNull(input.validUntil),
    ...more,
  }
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

/** The members that every event about a grant has. */
export function draftAbout(tx: Transaction, subject: Subject, verb: string): Draft {
  return {
    type: `${subject.kind}.${verb}`,
    issuer: subject.kind === 'authorization' ? subject.issuerDid : null,
    subject: subject.id,
    recordedAt: iso(presentOf(subject, tx.now)),
  }
}

export async function recordRenewal(
  tx: Transaction,
  subject: Subject,
  { at, until }: { at: Instant; until: Instant | null },
  reason: string | null | undefined,
): Promise<Subject> {
  const data = { validUntil: isoOrNull(until) }
  await tx.record({ ...draftAbout(tx, subject, 'renewed'), effectiveAt: iso(at), reason, data })
  return tx.subject(subject.kind, subject.id)
}

export async function renew(
  tx: Transaction,
  subject: Subject,
  input: RenewalInput,
): Promise<Subject> {
  const at = presentOf(subject, tx.now)
  const withdrawal = inForce(subject.withdrawals, at)
  if (withdrawal) {
    const message = `this ${subject.kind} is ${withdrawal.status}, which a renewal does not lift; reinstate it first`
    throw new RegistryError('conflict', 'withdrawn', message)
  }
  const earliest = Math.max(at, termsOf(subject.changes).at(-1)?.from ?? at)
  if (input.validUntil !== null && input.validUntil <= earliest) {
    throw invalidField('validUntil', `must be after ${iso(earliest)}`)
  }
  return recordRenewal(tx, subject, { at, until: input.validUntil }, input.reason)
}
