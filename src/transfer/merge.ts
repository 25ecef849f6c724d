import { isDeepStrictEqual } from 'node:util'
import { recordGrant, recordRenewal } from '../registry/changes.js'
import { IMPORTED } from '../registry/history/event-data.js'
import { Overruled } from '../registry/history/guard.js'
import type { Transaction } from '../registry/history/transaction.js'
import { isAlreadySaid, recordChange } from '../registry/withdrawing.js'
import { quote, RegistryError } from '../rules/errors.js'
import { credentialName, sameCredential } from '../rules/identifiers.js'
import { type Instant, iso } from '../rules/instants.js'
import type { Authorization, Issuer, Subject } from '../rules/model.js'
import { describeWithdrawal } from '../rules/obstacles.js'
import { presentOf, stretchNow, termsOf, timelineOf } from '../rules/timeline.js'
import {
  inForce,
  isDefinitionOf,
  isTwin,
  isWithdrawn,
  type Withdrawn,
} from '../rules/withdrawals.js'
import { standingCells } from './export.js'
import type { Column, Listing } from './listing.js'
import { IssuerMerge } from './merge-issuers.js'
import type { Notes } from './notes.js'
import { flag } from './options.js'
import { CellError, type ParsedRow } from './parsed-row.js'

type Grant = NonNullable<ParsedRow['grant']>

/** A grant's end, checked against its status. It is Infinity if the row says that there is none. */
function termOf(grant: Grant, listing: Listing, now: Instant): Instant | undefined {
  const { status, statusDate, validFrom } = grant
  const stated = grant.validUntil === null ? Infinity : grant.validUntil
  const until = stated ?? (status === 'expired' ? statusDate : undefined)
  if (status === 'expired' && (until ?? Infinity) > now) {
    throw new CellError(
      listing,
      'status',
      'needs a valid_until or status_date that has passed; to renew it, empty the status',
    )
  }
  if (status === 'valid' && (statusDate ?? now) > Math.max(now, validFrom ?? now)) {
    throw new CellError(listing, 'status_date', 'lies ahead; put a later start in valid_from')
  }
  if (status === 'not-found' && validFrom === undefined) {
    throw new CellError(listing, 'status', 'means not yet begun, and needs a valid_from')
  }
  if (typeof validFrom === 'number' && (until ?? Infinity) < validFrom) {
    throw new CellError(listing, 'valid_until', 'is before valid_from')
  }
  return until
}

/** Brings the registry in line with each row of one file, as far as the guard lets it. */
export class Merge {
  private readonly issuers: IssuerMerge
  /** The end that this file last gave each authorization, but for those that it added with none. */
  private readonly ends = new Map<number, Instant>()

  constructor(
    private readonly tx: Transaction,
    private readonly notes: Notes,
  ) {
    this.issuers = new IssuerMerge(tx, notes)
  }

  /** Throws `Overruled` for a row that is to be skipped. */
  async apply(row: ParsedRow): Promise<void> {
    const { listing } = row
    const grant = row.grant?.status === 'expired' ? await this.asEdited(row, row.grant) : row.grant
    const until = grant && termOf(grant, listing, this.tx.now)
    const status = isWithdrawn(grant?.status) ? grant.status : undefined
    if (grant && status) await this.refuseNearMiss(row, grant)
    const issuer = await this.issuers.apply(row)
    if (!grant) {
      return this.notes.warn(`${listing.place} lists an issuer and grants it nothing`, listing)
    }
    const held = await this.existing(issuer, grant)
    if (!held) this.checkIsOne(grant, listing, until)
    if (held && grant.schemaId && grant.schemaId !== held.schemaId) {
      this.notes.warn(
        `schema_id in ${listing.place} is not imported: a grant's schema is fixed`,
        listing,
      )
    }
    const subject = held
      ? await this.retime(held, grant, until, listing, status !== undefined)
      : await this.add(issuer, grant, until, listing)
    if (status) await this.withdraw(subject, status, grant.statusDate, listing)
  }

  /** The issuer and the authorization that a row is about, as they stand. */
  async recordOf({ issuer: { did }, grant }: ParsedRow): Promise<[Issuer?, Authorization?]> {
    const issuer = await this.tx.issuers.find(did)
    return [issuer, issuer && grant && (await this.existing(issuer, grant))]
  }

  /** In our own export with a later end typed in, `expired` and its date are merely left over. */
  private async asEdited(row: ParsedRow, grant: Grant): Promise<Grant> {
    const { validUntil, statusDate } = grant
    if (validUntil === undefined || (validUntil ?? Infinity) <= this.tx.now) return grant
    const [, held] = await this.recordOf(row)
    const isLeftOver =
      held &&
      timelineOf(held).some(
        ({ status, date }) => status === 'expired' && date === statusDate && date <= this.tx.now,
      )
    return isLeftOver ? { ...grant, status: undefined, statusDate: undefined } : grant
  }

  /** `A, B` may be one name. If it is two, a row that ends them would leave both as they are. */
  private checkIsOne(
    { credentialId, status }: Grant,
    listing: Listing,
    until: Instant | undefined,
  ): void {
    if (!/[,;|]/.test(credentialId) || credentialName(credentialId)?.indy) return
    const advice = `if it is several, give each a row, or read the column as several (${flag('map', `${listing.headings?.credential_id ?? 'HEADING'}=credentials`)})`
    const error = new CellError(listing, 'credential_id', `is read as one credential; ${advice}`)
    if (isWithdrawn(status) || (until ?? Infinity) <= this.tx.now) throw error
    this.notes.warn(error.message, listing, error.kind)
  }

  /** A withdrawal that was meant for a listed issuer must not pass as one of somebody else. */
  private async refuseNearMiss(
    { issuer: { did }, listing }: ParsedRow,
    grant: Grant,
  ): Promise<void> {
    const [twin] = await this.tx.issuers.nearTwinsOf(did)
    const known = twin && (await this.tx.issuers.find(did))
    if (!twin || (known && (await this.existing(known, grant)))) return
    throw new CellError(
      listing,
      'did',
      `is nearly the same as ${quote(twin.did)}, which this row would not withdraw; spell it as it is listed`,
    )
  }

  private async existing(issuer: Issuer, grant: Grant): Promise<Authorization | undefined> {
    const wanted = { ...grant, schemaId: null }
    const named = credentialName(grant.credentialId)
    const twins = (await this.tx.holdings(issuer, [grant.credentialId])).filter((each) => {
      const name = credentialName(each.credentialId)
      return (
        name &&
        named &&
        isTwin(each, wanted) &&
        sameCredential(name, named, issuer, this.tx.namespace)
      )
    })
    return (
      twins.find((each) => each.format === grant.format && each.issuerSeq === issuer.seq) ??
      twins[0]
    )
  }

  private async add(
    issuer: Issuer,
    grant: Grant,
    until: Instant | undefined,
    listing: Listing,
  ): Promise<Subject> {
    const { tx } = this
    const record = (validFrom: Instant, validUntil: Instant | undefined): Promise<Subject> =>
      recordGrant(tx, issuer, { ...grant, validFrom, validUntil, reason: IMPORTED })
    const withdraws = isWithdrawn(grant.status)
    // With no start given, nothing is claimed about the past: an ended grant was never valid.
    const ended = Math.min(
      tx.now,
      until ?? Infinity,
      (withdraws ? grant.statusDate : undefined) ?? Infinity,
    )
    const subject = await record(
      grant.validFrom ?? ended,
      until === Infinity ? undefined : until,
    ).catch((error: unknown) => {
      // Its withdrawal may cover other grants, so that is kept even where its term cannot be.
      if (withdraws && error instanceof Overruled) return record(ended, ended)
      throw error
    })
    if (until !== undefined) this.ends.set(subject.seq, until)
    if (!withdraws || issuer.seq > tx.guard.start) return subject
    const definitions = await tx.holdings(issuer, [grant.credentialId], 'schema_key')
    if (!definitions.some((each) => isDefinitionOf(each, { ...grant, schemaId: null }))) {
      const message = `${listing.place} matches none of this issuer's authorizations, so it withdraws none of them; check its credential and format`
      this.notes.warn(message, listing)
    }
    return subject
  }

  private async withdraw(
    subject: Subject,
    status: Withdrawn,
    date: Instant | undefined,
    listing: Listing,
  ): Promise<void> {
    const at = date ?? presentOf(subject, this.tx.now)
    const isAsExported = date !== undefined && listing.cells.status_date === iso(date)
    // With the same date it is the same withdrawal, as in a file imported or exported before.
    const same = subject.withdrawals.findLast(
      (each) => each.status === status && each.from === date && (isAsExported || !each.through),
    )
    if (same && same.until < Infinity) {
      const message = `status in ${listing.place} is not imported: it was ${describeWithdrawal(same)}, and an editor has since reinstated it`
      this.notes.warn(message, listing)
    } else if (same?.through && same.through !== 'twin') {
      const message = `status in ${listing.place} repeats the withdrawal of its ${same.through}, and would be lifted with that; to keep it apart, withdraw it directly`
      this.notes.warn(message, listing)
    } else if (!same && !(await isAlreadySaid(this.tx, subject, status, at))) {
      await recordChange(this.tx, subject, status, at, IMPORTED)
    }
  }

  /** Moves the end of an authorization that is already there, or adds a later period to it. */
  private async retime(
    subject: Subject,
    { validFrom, format }: Grant,
    until: Instant | undefined,
    listing: Listing,
    withdraws: boolean,
  ): Promise<Subject> {
    const now = presentOf(subject, this.tx.now)
    const earlier =
      this.ends.get(subject.seq) ?? (subject.seq > this.tx.guard.start ? Infinity : undefined)
    const passOver = (column: Column, why: string): void =>
      this.notes.warn(`${column} in ${listing.place} is not imported: ${why}`, listing)
    if (earlier !== undefined && subject.kind === 'authorization' && subject.format !== format) {
      if (earlier !== (until ?? Infinity))
        passOver(
          'valid_until',
          `${quote(format)} is ${quote(subject.format)}, whose end another row has set`,
        )
      return subject
    }
    this.ends.set(subject.seq, until ?? Infinity)
    if (
      earlier !== undefined &&
      earlier !== (until ?? Infinity) &&
      (validFrom ?? -Infinity) < earlier
    ) {
      const message = `${listing.place} repeats ${quote(listing.cells.credential_id ?? 'the credential')} for this issuer with another end; list it once, or its periods in order`
      throw new RegistryError('invalid', 'bad-row', message)
    }
    const [status, withdrawal] = [
      stretchNow(subject, now)?.status,
      inForce(subject.withdrawals, now),
    ]
    if (withdrawal) {
      const message = `${listing.place} stays ${describeWithdrawal(withdrawal)}: only reinstating lifts that`
      if (!withdraws) this.notes.warn(message, listing)
      return subject
    }
    const exported = standingCells(subject, now)
    const stated = [validFrom, until].map((at) =>
      typeof at === 'number' && at < Infinity ? iso(at) : '',
    )
    if (isDeepStrictEqual(stated, [exported.valid_from, exported.valid_until])) return subject

    const terms = termsOf(subject.changes)
    const last = terms.at(-1) ?? { from: now, until: now }
    const follows = typeof validFrom === 'number' && validFrom >= last.until
    if (
      !follows &&
      typeof validFrom === 'number' &&
      !terms.some((term) => term.from === validFrom)
    ) {
      if (validFrom > Math.max(now, last.from)) {
        throw new CellError(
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
      throw new CellError(
        listing,
        'valid_until',
        `is before ${iso(last.from)}, when the registry's own grant began; revoke or terminate that, or remove the row`,
      )
    }
    const at = follows ? validFrom : Math.min(now, until ?? now)
    const renewal = {
      type: 'renewed',
      seq: Infinity,
      at,
      until: until === Infinity ? null : (until ?? null),
    } as const
    const renewed = { ...subject, changes: [...subject.changes, renewal] }
    if (isDeepStrictEqual(timelineOf(subject), timelineOf(renewed))) return subject
    return recordRenewal(this.tx, subject, renewal, IMPORTED).catch((error: unknown) => {
      if (!(error instanceof Overruled)) throw error
      passOver('valid_until', error.message)
      return subject
    })
  }
}
