import { isDeepStrictEqual } from 'node:util'
import {
  credentialIn,
  detailsIn,
  IMPORTED,
  isEcho,
  kindAndVerb,
} from '../registry/history/event-data.js'
import type { RegistryEvent } from '../registry/history/events.js'
import { Overruled } from '../registry/history/guard.js'
import type { Transaction } from '../registry/history/transaction.js'
import { isAlreadySaid, recordChange } from '../registry/withdrawing.js'
import { quote } from '../rules/errors.js'
import { isKnownAs } from '../rules/identifiers.js'
import { isTwin, isWithdrawn } from '../rules/withdrawals.js'
import { DETAILS, updateAsAllowed } from './merge-issuers.js'

type Details = ReturnType<typeof detailsIn>
type Warn = (message: string) => void

/** Fits another registry's events into a history that has gone its own way. */
export class ForeignHistory {
  /** By issuer, its latest edit there, and the one before that. */
  private readonly edits = new Map<string, [RegistryEvent, RegistryEvent | undefined]>()
  private readonly granted = new Set<string>()
  /** By a grant that was skipped, the one that stands for it here. */
  private readonly standIns = new Map<string, string>()

  constructor(
    private readonly tx: Transaction,
    /** It is our own lost history, some of whose changes may have been made again by hand. */
    private readonly isOwn: boolean,
  ) {}

  /** Every event is noted, in order, whether or not it is here already. */
  note(event: RegistryEvent): void {
    const did = event.issuer ?? ''
    if (event.type === 'authorization.granted') this.granted.add(event.subject ?? '')
    if (event.type === 'issuer.added' || event.type === 'issuer.updated') {
      this.edits.set(did, [event, this.edits.get(did)?.[0]])
    }
  }

  /** Returns whether the event went in as it is. Throws `Overruled` if it is to be skipped. */
  async append(event: RegistryEvent, warn: Warn): Promise<boolean> {
    const [, verb] = kindAndVerb(event)
    const standIn = this.standIns.get(event.subject ?? '')
    if (event.type === 'issuer.updated') return this.edit(event, warn)
    if (
      event.type === 'issuer.added' &&
      this.isOwn &&
      (await this.tx.issuers.find(event.issuer ?? ''))?.did === event.issuer
    )
      throw new Overruled('the issuer has been added again here, and takes its later events')
    if (event.type === 'authorization.granted') await this.refuseSecondGrant(event)
    if (event.type === 'issuer.voided') await this.warnOfLaterGrants(event, warn)
    if (standIn && isWithdrawn(verb) && !isEcho(event)) {
      const [subject, at] = [
        await this.tx.subject('authorization', standIn),
        Date.parse(event.effectiveAt),
      ]
      if (!(await isAlreadySaid(this.tx, subject, verb, at)))
        await recordChange(this.tx, subject, verb, at, IMPORTED)
      return false
    }
    await this.tx.append(event)
    return true
  }

  /** A twin from that very history is one whose void was skipped, or an old second spelling. */
  private async refuseSecondGrant(event: RegistryEvent): Promise<void> {
    const wanted = credentialIn(event)
    const held = await this.tx.holdings(await this.tx.issuer(event.issuer ?? ''), [
      wanted.credentialId,
    ])
    const twin = held.find(
      (each) => isTwin(each, wanted) && (this.isOwn || this.granted.has(each.id)),
    )
    if (!twin) return
    this.standIns.set(event.subject ?? '', twin.id)
    throw new Overruled(
      `authorization ${twin.id} stands for ${quote(twin.credentialId)} here, and takes its withdrawals`,
    )
  }

  private async warnOfLaterGrants(event: RegistryEvent, warn: Warn): Promise<void> {
    const { seq, did } = await this.tx.issuer(event.issuer ?? '')
    const own = (await this.tx.grants.allOf(seq)).filter((each) => !this.granted.has(each.id))
    for (const { credentialId } of own) {
      warn(`voiding ${quote(did)} also takes away ${quote(credentialId)}, which was granted here`)
    }
  }

  /** An edit sets all of an issuer's details. If they differ here, only what it changed is taken. */
  private async edit(event: RegistryEvent, warn: Warn): Promise<boolean> {
    const { tx } = this
    const issuer = await tx.issuer(event.issuer ?? '')
    const { did, name, website, email, aliases } = issuer
    const here: Details = { name, website, email, aliases }
    const previous = this.edits.get(event.issuer ?? '')?.[1]
    const [before, after] = [previous ? detailsIn(previous) : here, detailsIn(event)]
    if (isDeepStrictEqual(here, before)) {
      try {
        await tx.append(event)
        return true
      } catch (error) {
        if (!(error instanceof Overruled)) throw error
      }
    }
    const isLatest = Date.parse(event.recordedAt) >= issuer.changedAt
    const changed = DETAILS.filter(
      (field) => after[field] !== before[field] && after[field] !== here[field],
    )
    const taken = changed.filter((field) => isLatest || here[field] === before[field])
    for (const field of changed.filter((each) => !taken.includes(each))) {
      warn(`its ${field} is not imported: the issuer has been changed here since`)
    }
    const isIn = (details: Details, alias: string): boolean =>
      isKnownAs({ did, ...details }, alias, tx.namespace)
    const patch = {
      ...Object.fromEntries(taken.map((field) => [field, after[field]])),
      aliases: aliases.filter((alias) => isIn(after, alias) || !isIn(before, alias)),
    }
    const added = after.aliases.filter((alias) => !isIn(before, alias) && !isIn(here, alias))
    await updateAsAllowed(tx, did, patch, added, (why) => warn(`an alias is not imported: ${why}`))
    return false
  }
}
