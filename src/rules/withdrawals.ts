import { formatKey } from './formats.js'
import { credentialName, mayBeSameCredential } from './identifiers.js'
import type { Instant } from './instants.js'
import type { Credential } from './model.js'

// What a revocation or termination covers, and what lifts it.

export type Withdrawn = 'revoked' | 'terminated'

export function isWithdrawn(status: string | undefined): status is Withdrawn {
  return status === 'revoked' || status === 'terminated'
}

/** One event of an issuer or a grant, cut down to what decides a status. */
export type Change = { seq: number; at: Instant } & (
  | { type: Withdrawn | 'reinstated' }
  | {
      type: 'granted' | 'renewed'
      until: Instant | null
      /** An editor granted this directly at that time, despite the withdrawals then in force. */
      despite?: Instant
      imported?: true
    }
)

/** From `from` (inclusive) to `until` (exclusive). */
export interface Span {
  from: Instant
  until: Instant
}

export interface Withdrawal extends Span {
  status: Withdrawn
  /** The event that made it. */
  seq: number
  /** What was withdrawn, if not the thing itself. A twin is the same grant, spelled another way. */
  through?: 'issuer' | 'schema' | 'twin'
}

export function covers(span: Span, at: Instant): boolean {
  return span.from <= at && at < span.until
}

/** In force at that instant, or still to come. */
export function isOpen({ from, until }: Span, at: Instant): boolean {
  return until > Math.max(at, from)
}

/** Of those in force, the one that gives the status and its date: revoked first, then the oldest. */
export function inForce(withdrawals: readonly Withdrawal[], at: Instant): Withdrawal | undefined {
  let found: Withdrawal | undefined
  for (const each of withdrawals) {
    if (!covers(each, at)) continue
    if (
      !found ||
      (each.status === found.status ? each.from < found.from : each.status === 'revoked')
    )
      found = each
  }
  return found
}

/**
 * The withdrawals among a thing's own changes, and those it inherits, each up to its reinstatement.
 * A reinstatement ends only those recorded before it. Going by effective time instead would let an
 * old reinstatement lift a revocation that was backdated past it.
 */
export function withdrawalsOf(
  changes: readonly Change[],
  inherited: readonly Withdrawal[] = [],
): Withdrawal[] {
  const withdrawals = inherited.map((each) => ({ ...each }))
  for (const { type, at, seq } of changes) {
    if (isWithdrawn(type)) withdrawals.push({ status: type, from: at, until: Infinity, seq })
    if (type !== 'reinstated') continue
    for (const each of withdrawals) if (each.seq < seq && covers(each, at)) each.until = at
  }
  return withdrawals.sort((a, b) => a.seq - b.seq)
}

/** Ledger names aside: a withdrawal must not hang on an alias or a setting that can be changed. */
function names(first: string | null, second: string): boolean {
  const [a, b] = [first === null ? undefined : credentialName(first), credentialName(second)]
  return a !== undefined && b !== undefined && mayBeSameCredential(a, b)
}

/** The same credential and task, in any format. */
export function isSameCredential(a: Credential, b: Credential): boolean {
  return a.task === b.task && names(a.credentialId, b.credentialId)
}

export function isTwin(a: Credential, b: Credential): boolean {
  return formatKey(a.format) === formatKey(b.format) && isSameCredential(a, b)
}

export function isDefinitionOf(definition: Credential, schema: Credential): boolean {
  return (
    definition.task === schema.task &&
    formatKey(schema.format) === 'anoncreds' &&
    names(definition.schemaId, schema.credentialId)
  )
}

/** A definition that may be of that schema, for all that the registry was told. */
export function mayBeDefinitionOf(definition: Credential, schema: Credential): boolean {
  const kindOf = (id: string): string | undefined => credentialName(id)?.indy?.kind
  return (
    definition.task === schema.task &&
    definition.schemaId === null &&
    kindOf(definition.credentialId) === 'definition' &&
    kindOf(schema.credentialId) === 'schema'
  )
}

type Recorded = Credential & { changes: readonly Change[] }

/**
 * Every withdrawal that covers a grant: its own, its issuer's, its schema's and its twins'.
 * `others` are the issuer's other grants, of which only those last two kinds matter.
 */
export function withdrawalsCovering(
  grant: Recorded,
  issuerChanges: readonly Change[],
  others: readonly Recorded[],
): Withdrawal[] {
  const inherited: Withdrawal[] = []
  const [granted] = grant.changes
  const despite = granted?.type === 'granted' ? granted.despite : undefined
  const inherit = (
    changes: readonly Change[],
    through: NonNullable<Withdrawal['through']>,
  ): void => {
    for (const each of withdrawalsOf(changes)) {
      const isOverruled =
        despite !== undefined &&
        through !== 'twin' &&
        each.seq < (granted?.seq ?? 0) &&
        covers(each, despite)
      if (!isOverruled) inherited.push({ ...each, through })
    }
  }
  inherit(issuerChanges, 'issuer')
  for (const other of others) {
    if (isTwin(grant, other)) inherit(other.changes, 'twin')
    else if (isDefinitionOf(grant, other)) inherit(other.changes, 'schema')
  }
  return withdrawalsOf(grant.changes, inherited)
}

/**
 * Whether a withdrawal would say again what one of these says already. One still to come is no
 * repeat of an earlier one, which may be lifted before then.
 */
export function isRepeat(
  status: Withdrawn,
  at: Instant,
  withdrawals: readonly Withdrawal[],
  now: Instant,
): boolean {
  return withdrawals.some(
    ({ status: earlier, from, until }) =>
      earlier === status && until === Infinity && (at > now ? from === at : from <= at),
  )
}
