import { LRUCache } from 'lru-cache'
import { overruledEnd, overruledExtension, overruledGrant } from '../../rules/editor-decisions.js'
import { quote, RegistryError } from '../../rules/errors.js'
import { formatKey, KNOWN_FORMATS } from '../../rules/formats.js'
import { isKnownAs } from '../../rules/identifiers.js'
import type { Issuer, Warning } from '../../rules/model.js'
import { describeWithdrawal, Obstacles } from '../../rules/obstacles.js'
import { termOf, wasEverGranted } from '../../rules/timeline.js'
import { covers, isTwin, type Withdrawal, withdrawalsOf } from '../../rules/withdrawals.js'
import { recognitionsOf } from '../directory.js'
import {
  changeIn,
  credentialIn,
  detailsIn,
  isEcho,
  kindAndVerb,
  NAMESPACE_CHANGED,
  recognitionIn,
} from './event-data.js'
import type { RegistryEvent } from './events.js'
import type { Transaction } from './transaction.js'
import { voidedOf } from './voided.js'

/**
 * Where a change comes from. Only an `editor` acts on a thing directly, and so may pass or lift its
 * withdrawal. A `replay` is of events that were admitted once already.
 */
export type Origin = 'editor' | 'application' | 'import' | 'replay'

/** The change would lift a withdrawal, or undo an editor's decision. An import skips it. */
export class Overruled extends RegistryError {
  constructor(message: string, field?: string) {
    super('conflict', 'withdrawn', message, { field })
  }
}

/** Every event passes here. It is the one place that keeps a withdrawal final. */
export class Guard {
  /** About the changes that were let through. */
  readonly warnings: Warning[] = []
  /** Events up to this one were there before the transaction. */
  readonly start: number
  private readonly earlier = new LRUCache<number, Obstacles>({ max: 1000 })

  constructor(
    private readonly tx: Transaction,
    public origin: Origin,
  ) {
    this.start = tx.head.seq
  }

  async admit(event: RegistryEvent): Promise<void> {
    if (this.origin === 'replay' || isEcho(event)) return
    const [kind, verb] = kindAndVerb(event)
    if (kind === 'issuer' && (verb === 'added' || verb === 'updated'))
      return this.admitIdentifiers(event)
    if (event.type === 'authorization.granted') return this.admitAuthorization(event)
    if (event.type === 'recognition.granted') return this.admitRecognition(event)
    if (this.origin === 'editor') return
    if (event.type === NAMESPACE_CHANGED)
      throw new Overruled('only --indy-namespace sets the namespace')
    if (verb === 'renewed') return this.admitRenewal(event, kind)
    if (verb === 'reinstated' || verb === 'voided') return this.admitLifting(event, kind, verb)
  }

  /** What `pick` finds among an issuer's withdrawals, and among those of its look-alikes. */
  private async around(
    issuer: Issuer,
    pick: (obstacles: Obstacles) => Warning[],
  ): Promise<Warning[]> {
    const found: Warning[][] = []
    for (const each of await this.tx.issuers.equalsOf(issuer)) {
      const obstacles = await this.beforeTransaction(each)
      if (obstacles) found.push(pick(obstacles))
    }
    for (const identifier of [issuer.did, ...issuer.aliases]) {
      found.push(await this.ofLookAlikes(identifier, issuer, pick))
    }
    return found.flat()
  }

  private async beforeTransaction(issuer: Issuer): Promise<Obstacles | undefined> {
    if (issuer.seq > this.start) return undefined
    const found = this.earlier.get(issuer.seq) ?? (await this.obstaclesOf(issuer, this.start))
    this.earlier.set(issuer.seq, found)
    return found
  }

  private async obstaclesOf(issuer: Issuer, upTo?: number): Promise<Obstacles> {
    return new Obstacles(issuer, await this.tx.grants.allOf(issuer.seq), this.tx.now, upTo)
  }

  /** The obstacles of an identifier's near twins, and of the issuer that it was an alias of. */
  private async ofLookAlikes(
    identifier: string,
    own: Issuer | undefined,
    pick: (obstacles: Obstacles) => Warning[],
  ): Promise<Warning[]> {
    const { issuers } = this.tx
    const owner = (await issuers.formerly(identifier))?.owner
    const found: Warning[] = []
    for (const other of [...(await issuers.nearTwinsOf(identifier)), ...(owner ? [owner] : [])]) {
      if (other.seq === own?.seq) continue
      const relation = other === owner ? 'was an alias of' : 'is nearly the same as'
      for (const { code, message } of pick(await this.obstaclesOf(other))) {
        found.push({
          code,
          message: `${quote(identifier)} ${relation} ${quote(other.did)}, and ${message}`,
        })
      }
    }
    return found
  }

  /** An editor passes obstacles, and is warned of them. */
  private meet(obstacles: Warning[]): void {
    if (this.origin === 'editor') this.warnings.push(...obstacles)
    else if (obstacles[0]) throw new Overruled(obstacles[0].message)
  }

  private async admitIdentifiers(event: RegistryEvent): Promise<void> {
    const { tx } = this
    const did = event.issuer ?? ''
    const before = event.type === 'issuer.added' ? undefined : await tx.issuer(did)
    const added = [did, ...detailsIn(event).aliases].filter(
      (each) => !before || !isKnownAs(before, each, tx.namespace),
    )
    for (const identifier of added) {
      const field = identifier === did ? 'did' : 'aliases'
      const holder = await tx.issuers.find(identifier)
      if (holder) {
        const message = `${quote(identifier)} is already registered, to ${quote(holder.name)} (${quote(holder.did)}); change that issuer instead`
        throw new RegistryError('conflict', 'issuer-exists', message, { field })
      }
      await this.admitFormer(identifier, field, before)
      const held = before ? await tx.grants.allOf(before.seq) : []
      const pick = (found: Obstacles): Warning[] =>
        found.whole ? [found.whole] : held.flatMap((each) => found.to(each))
      this.meet(await this.ofLookAlikes(identifier, before, pick))
      for (const twin of await tx.issuers.nearTwinsOf(identifier)) {
        if (twin.seq === before?.seq) continue
        const message = `${quote(identifier)} is nearly the same as ${quote(twin.did)} (${quote(twin.name)}), but is another issuer; if they are one, make it an alias`
        this.warnings.push({ code: 'near-twin', message })
      }
    }
  }

  private async admitFormer(
    identifier: string,
    field: string,
    to: Issuer | undefined,
  ): Promise<void> {
    const former = await this.tx.issuers.formerly(identifier)
    if (!former) return
    const { owner } = former
    if (this.origin === 'import') {
      const what = owner ? `removed from ${quote(owner.did)}` : 'voided as entered in error'
      throw new Overruled(`${quote(identifier)} was ${what} by an editor; add it directly`, field)
    }
    // An alias is valid at once for all that its new issuer holds, with no act on any one grant.
    if (!owner || owner.seq === to?.seq || field === 'did') return
    const [withdrawal] = (await this.everyWithdrawalOf(owner)).filter(
      (each) => each.until === Infinity,
    )
    if (!withdrawal) return
    const message = `${quote(identifier)} was an alias of ${quote(owner.did)}, which has been ${describeWithdrawal(withdrawal)}; list it as an issuer of its own`
    throw new Overruled(message, field)
  }

  /** All that were ever made of an issuer or its grants. */
  async everyWithdrawalOf(issuer: Issuer): Promise<Withdrawal[]> {
    const grants = await this.tx.grants.allOf(issuer.seq)
    return [...withdrawalsOf(issuer.changes), ...grants.flatMap((each) => each.withdrawals)]
  }

  private async admitAuthorization(event: RegistryEvent): Promise<void> {
    const { tx } = this
    const [issuer, wanted, change] = [
      await tx.issuer(event.issuer ?? ''),
      credentialIn(event),
      changeIn(event),
    ]
    const held = await tx.holdings(issuer, [wanted.credentialId])
    const twin = held.find((each) => isTwin(each, wanted))
    if (twin) {
      const message = `this issuer already has authorization ${twin.id} for ${quote(twin.credentialId)}; renew or reinstate that one`
      throw new RegistryError('conflict', 'authorization-exists', message, {
        field: 'credentialId',
      })
    }
    if (!KNOWN_FORMATS.includes(formatKey(wanted.format))) {
      const message = `format ${quote(wanted.format)} is none of ${KNOWN_FORMATS.join(', ')}, and is kept as it is`
      this.warnings.push({ code: 'unknown-format', message })
    }
    const isEmpty = !wasEverGranted([change])
    if (this.origin === 'import') {
      const hasStart = !isEmpty && event.effectiveAt !== event.recordedAt
      const decision = overruledGrant(
        await voidedOf(this.tx, issuer),
        wanted,
        hasStart ? change.at : undefined,
      )
      if (decision) throw new Overruled(decision)
    }
    if (isEmpty) return
    this.meet(await this.around(issuer, (found) => found.to(wanted)))
    if (this.origin !== 'editor' && 'despite' in change) {
      this.refuseLifting(await this.everyWithdrawalOf(issuer), change.despite)
    }
    const scheduled = (await this.beforeTransaction(issuer))?.scheduled
    if (scheduled) this.warnings.push(scheduled)
    else if (this.origin !== 'editor')
      this.warnings.push(...(await this.around(issuer, (found) => found.comingTo(wanted))))
  }

  private async admitRecognition(event: RegistryEvent): Promise<void> {
    const { entityId, action, resource } = recognitionIn(event)
    // Those of this transaction are looked for in the tables too.
    if (this.tx.head.seq > this.start) await this.tx.flush()
    const { layers, namespace } = this.tx
    const twin = (await layers.rows(({ db }) => recognitionsOf(db, entityId, namespace))).find(
      (each) => each.action === action && each.resource === resource,
    )
    if (!twin) return
    const message = `recognition ${twin.id} already covers this; renew or reinstate that one`
    throw new RegistryError('conflict', 'recognition-exists', message, { field: 'entityId' })
  }

  private async admitRenewal(event: RegistryEvent, kind: string): Promise<void> {
    const [subject, change] = [await this.tx.subject(kind, event.subject ?? ''), changeIn(event)]
    const end = 'until' in change ? change.until : null
    const decision = overruledEnd(subject.changes, end, this.start)
    if (decision) throw new Overruled(decision)
    if (
      subject.kind === 'recognition' ||
      (end ?? Infinity) <= (termOf(subject.changes).until ?? Infinity)
    )
      return
    const issuer = await this.tx.issuerOf(subject)
    const correction = overruledExtension(await voidedOf(this.tx, issuer), subject, end)
    if (correction) throw new Overruled(correction)
    const obstacles = await this.around(issuer, (found) => found.to(subject))
    // One that has been granted before is past its issuer's obstacles, or is covered by them.
    const isNew = !wasEverGranted(subject.changes)
    this.meet(obstacles.filter((each) => isNew || each.code === 'credential-withdrawn'))
  }

  private async admitLifting(event: RegistryEvent, kind: string, verb: string): Promise<void> {
    const { tx } = this
    const at = verb === 'voided' ? undefined : Date.parse(event.effectiveAt)
    if (kind !== 'issuer') {
      const { withdrawals, changes } = await tx.subject(kind, event.subject ?? '')
      // A void makes room for a new grant, which would not have the end that was set here.
      const decision = verb === 'voided' ? overruledEnd(changes, null, this.start) : undefined
      if (decision) throw new Overruled(decision)
      return this.refuseLifting(withdrawals, at)
    }
    const issuer = await tx.issuer(event.issuer ?? '')
    this.refuseLifting(
      at === undefined ? await this.everyWithdrawalOf(issuer) : withdrawalsOf(issuer.changes),
      at,
    )
  }

  /** Refuses if one that was here before is in force at that instant or, with none given, at any. */
  private refuseLifting(withdrawals: readonly Withdrawal[], at: number | undefined): void {
    const lifted = withdrawals.find(
      (each) => each.seq <= this.start && covers(each, at ?? each.from),
    )
    if (!lifted) return
    throw new Overruled(
      `it was ${describeWithdrawal(lifted)}, and an import never lifts a withdrawal made here`,
    )
  }
}
