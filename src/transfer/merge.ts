import { isDeepStrictEqual } from 'node:util'
import {
  addIssuer,
  altersTimeline,
  recordChange,
  recordGrant,
  updateIssuer,
} from '../registry/changes.js'
import type { Transaction } from '../registry/history/transaction.js'
import { authorizationFrom, credentialIndexKey, selectAuthorizations } from '../registry/rows.js'
import { quote, RegistryError } from '../rules/errors.js'
import { credentialName, isKnownAs, sameCredential } from '../rules/identifiers.js'
import { type Instant, iso } from '../rules/instants.js'
import { type Authorization, FORMATS, type Issuer, type Subject } from '../rules/model.js'
import { type Change, isWithdrawn, presentOf, stretchNow, termsOf } from '../rules/timeline.js'
import { standingCells } from './export.js'
import type { Column, Listing, Notes } from './listing.js'
import { cellError, type ParsedRow } from './parsed-row.js'

type Grant = NonNullable<ParsedRow['grant']>

const REASON = 'imported'

/** A grant's dates, checked against its status. */
function termOf(grant: Grant, listing: Listing, now: Instant): Instant | undefined {
  const { status, statusDate, validFrom } = grant
  const until = grant.validUntil ?? (status === 'expired' ? statusDate : undefined) ?? undefined
  if (status === 'expired' && (until ?? Infinity) > now) {
    throw cellError(listing, 'status', 'needs a valid_until or status_date that has passed')
  }
  if (status === 'valid' && (statusDate ?? now) > Math.max(now, validFrom ?? now)) {
    throw cellError(listing, 'status_date', 'lies ahead; put a later start in valid_from')
  }
  if (status === 'not-found' && validFrom === undefined) {
    throw cellError(listing, 'status', 'means not yet begun, and needs a valid_from')
  }
  if (typeof validFrom === 'number' && (until ?? Infinity) < validFrom) {
    throw cellError(listing, 'valid_until', 'is before valid_from')
  }
  return until
}

/** Brings the registry in line with each row of one file. It never reinstates. */
export class Merge {
  /** Issuers' details that this file has set: the first row to give one decides it. */
  private readonly described = new Map<number, string>()
  /** The end that this file last gave each authorization. */
  private readonly ends = new Map<number, Instant>()

  private readonly formats = new Set<string>(FORMATS)
  /** Events up to this one were there before the import. */
  private readonly earlier: number

  constructor(
    private readonly tx: Transaction,
    private readonly notes: Notes,
  ) {
    this.earlier = tx.head.seq
  }

  async apply(row: ParsedRow): Promise<void> {
    const { tx } = this
    const { listing, grant } = row
    const until = grant && termOf(grant, listing, tx.now)
    const issuer = await this.issuer(row)
    if (!grant) {
      return this.notes.warn(`${listing.place} lists an issuer and grants it nothing`, listing)
    }
    if (!this.formats.has(grant.format)) {
      this.formats.add(grant.format)
      const message = `format ${quote(grant.format)} in ${listing.place} is none of ${FORMATS.join(', ')}, and is kept as it is`
      this.notes.warn(message, listing)
    }
    const withdrawal = isWithdrawn(grant.status) ? grant.status : undefined
    let subject: Subject | undefined = await this.existing(issuer, grant, listing)
    if (subject) {
      subject = await this.retime(subject, grant, until, listing, withdrawal !== undefined)
    } else if (!withdrawal && (await this.wouldHideWithdrawal(issuer, grant))) {
      const message = `${listing.place} is not imported: this credential is revoked or terminated for the issuer, in another format or through a definition`
      return this.notes.warn(message, listing)
    } else {
      if (withdrawal && issuer.seq <= this.earlier) {
        const message = `${listing.place} matches none of this issuer's authorizations, so it withdraws none of them; check its credential and format`
        this.notes.warn(message, listing)
      }
      // With no start given, nothing is claimed about the past: an ended grant was never valid.
      const ended = withdrawal ? grant.statusDate : undefined
      const validFrom = grant.validFrom ?? Math.min(tx.now, until ?? Infinity, ended ?? Infinity)
      subject = await recordGrant(tx, issuer, {
        ...grant,
        validFrom,
        validUntil: until,
        reason: REASON,
      })
      this.ends.set(subject.seq, until ?? Infinity)
    }
    if (!withdrawal) return
    const change = { type: withdrawal, at: grant.statusDate ?? presentOf(subject, tx.now) }
    if (altersTimeline(subject, change)) await recordChange(tx, subject, change, REASON)
  }

  private async issuer({ issuer: given, listing }: ParsedRow): Promise<Issuer> {
    const { tx } = this
    const known = await tx.known.issuer(given.did)
    const name = given.name ?? given.did.slice(0, 200)
    const issuer = known ?? (await addIssuer(tx, { ...given, name, reason: REASON }))

    const patch: { name?: string; website?: string; email?: string } = {}
    let described = this.described.get(issuer.seq) ?? ''
    for (const field of ['name', 'website', 'email'] as const) {
      const value = given[field]
      if (!value) continue
      if (!described.includes(field.charAt(0))) {
        described += field.charAt(0)
        patch[field] = value
      } else if (value !== issuer[field]) {
        this.notes.warn(
          `${field} in ${listing.place} differs from an earlier one, which is kept`,
          listing,
        )
      }
    }
    this.described.set(issuer.seq, described)
    const added = (given.aliases ?? []).filter((alias) => !isKnownAs(issuer, alias, tx.namespace))
    if (Object.keys(patch).length + added.length === 0) return issuer
    await updateIssuer(tx, issuer, {
      ...patch,
      aliases: [...issuer.aliases, ...added],
      reason: REASON,
    })
    return tx.issuer(issuer.did)
  }

  private async existing(
    issuer: Issuer,
    grant: Grant,
    listing: Listing,
  ): Promise<Authorization | undefined> {
    const twin = await this.tx.twinOf(issuer, grant)
    if (!twin) return undefined
    const [ours, theirs] = [credentialName(twin.credentialId), credentialName(grant.credentialId)]
    if (!ours || !theirs || !sameCredential(ours, theirs, issuer, this.tx.namespace))
      return undefined
    if (grant.schemaId && grant.schemaId !== twin.schemaId) {
      this.notes.warn(
        `schema_id in ${listing.place} is not imported: a grant's schema is fixed`,
        listing,
      )
    }
    return twin
  }

  /** A query that names no format, or the schema, would get the new grant's answer instead. */
  private async wouldHideWithdrawal(
    issuer: Issuer,
    { credentialId, format, task }: Grant,
  ): Promise<boolean> {
    if (issuer.seq > this.earlier) return false
    const { known, db, now } = this.tx
    const definitions = selectAuthorizations(db)
      .where('schema_key', '=', credentialIndexKey(credentialId))
      .where('issuer_seq', '=', issuer.seq)
    const others = [
      ...(await known.holdings({ issuer, credentialId })),
      ...(format === 'anoncreds' ? await definitions.execute() : []).map(authorizationFrom),
    ]
    return others.some(
      (other) =>
        other.task === task &&
        other.seq <= this.earlier &&
        isWithdrawn(stretchNow(other, now)?.status),
    )
  }

  /** Moves the end of an authorization that is already there, or adds a later period to it. */
  private async retime(
    subject: Subject,
    { validFrom }: Grant,
    until: Instant | undefined,
    listing: Listing,
    withdraws: boolean,
  ): Promise<Subject> {
    const now = presentOf(subject, this.tx.now)
    const earlier = this.ends.get(subject.seq)
    this.ends.set(subject.seq, until ?? Infinity)
    if (
      earlier !== undefined &&
      earlier !== (until ?? Infinity) &&
      (validFrom ?? -Infinity) < earlier
    ) {
      const message = `${listing.place} repeats ${quote(listing.cells.credential_id ?? 'the credential')} for this issuer with another end; list it once, or its periods in order`
      throw new RegistryError('invalid', 'bad-row', message)
    }
    const status = stretchNow(subject, now)?.status
    if (isWithdrawn(status)) {
      const message = `${listing.place} stays ${status}: only reinstating lifts that`
      if (!withdraws) this.notes.warn(message, listing)
      return subject
    }
    const exported = standingCells(subject, now)
    const stated = [validFrom, until].map((at) => (typeof at === 'number' ? iso(at) : ''))
    if (isDeepStrictEqual(stated, [exported.valid_from, exported.valid_until])) return subject

    const terms = termsOf(subject.changes)
    const last = terms.at(-1) ?? { from: now, until: now }
    const follows = typeof validFrom === 'number' && validFrom >= last.until
    const passOver = (column: Column, why: string): void =>
      this.notes.warn(`${column} in ${listing.place} is not imported: ${why}`, listing)
    if (
      !follows &&
      typeof validFrom === 'number' &&
      !terms.some((term) => term.from === validFrom)
    ) {
      if (validFrom > Math.max(now, last.from)) {
        throw cellError(
          listing,
          'valid_from',
          "lies ahead, but the registry's own grant begins sooner; terminate that, or remove the row",
        )
      }
      passOver('valid_from', "a grant's start is fixed")
    }
    if (!follows && until === undefined) {
      if (last.until < Infinity)
        passOver('valid_until', `it is empty, and the end stays ${iso(last.until)}`)
      return subject
    }
    if (!follows && until !== undefined && until <= last.from) {
      if (status === 'expired' || terms.some((term) => term.until === until)) return subject
      throw cellError(
        listing,
        'valid_until',
        `is before ${iso(last.from)}, when the registry's own grant began; revoke or terminate that, or remove the row`,
      )
    }
    const at = follows ? validFrom : Math.min(now, until ?? now)
    const change: Change = { type: 'renewed', at, until: until ?? null }
    return altersTimeline(subject, change)
      ? recordChange(this.tx, subject, change, REASON)
      : subject
  }
}
