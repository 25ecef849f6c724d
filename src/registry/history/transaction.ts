import { v7 as orderedUuid } from 'uuid'
import { unknownIssuer, unknownSubject } from '../../rules/errors.js'
import { type Instant, iso } from '../../rules/instants.js'
import type { Authorization, Issuer, Subject } from '../../rules/model.js'
import { type Db, writeMeta } from '../../storage/database.js'
import { IMPORTED, NAMESPACE_CHANGED } from './event-data.js'
import { type EventBody, eventRow, type Head, nextHead, type RegistryEvent } from './events.js'
import { GrantSet, type Holding, type Revision } from './grant-set.js'
import { Guard, type Origin } from './guard.js'
import { IssuerSet } from './issuer-set.js'
import type { Layers } from './layers.js'
import { writeNamespace } from './namespace.js'
import { project } from './projection.js'

export interface TransactionSettings {
  layers: Layers
  head: Head
  actor: string
  origin: Origin
  now: Instant
  namespace: string | undefined
  onRevisions(revisions: Revision[]): Promise<void>
}

export type Draft = Pick<EventBody, 'type'> & {
  [Key in keyof EventBody]?: EventBody[Key] | undefined
}

/** One transaction on the history. Issuers and grants change only by `append`, past its guard. */
export class Transaction {
  readonly layers: Layers
  /** Where it writes. Unless this is a plan, that is a transaction which holds the history's lock. */
  readonly db: Db
  readonly now: Instant
  readonly guard: Guard
  namespace: string | undefined
  head: Head
  issuers: IssuerSet
  grants: GrantSet
  onAppend: (event: RegistryEvent) => void = () => {}
  /** Why the admin imports. It takes the place of the reason `IMPORTED`. */
  importReason: string | undefined
  private unsaved: RegistryEvent[] = []
  private savedNamespace: string | undefined

  constructor(private readonly settings: TransactionSettings) {
    this.layers = settings.layers
    this.db = settings.layers.top.db
    this.now = settings.now
    this.namespace = settings.namespace
    this.savedNamespace = settings.namespace
    this.head = settings.head
    this.guard = new Guard(this, settings.origin)
    ;[this.issuers, this.grants] = this.emptySets()
  }

  private emptySets(): [IssuerSet, GrantSet] {
    const issuers = new IssuerSet(this.layers, this)
    return [issuers, new GrantSet(this.layers, issuers)]
  }

  newId(): string {
    const id = orderedUuid()
    this.grants.reserve(id)
    return id
  }

  async issuer(did: string): Promise<Issuer> {
    const issuer = await this.issuers.find(did)
    if (!issuer) throw unknownIssuer(did)
    return issuer
  }

  async issuerOf({ issuerSeq, issuerDid }: Authorization): Promise<Issuer> {
    const issuer = await this.issuers.withSeq(issuerSeq)
    if (!issuer) throw unknownIssuer(issuerDid)
    return issuer
  }

  async subject(kind: string, id: string): Promise<Subject> {
    const subject = await this.grants.subject(id)
    if (subject?.kind !== kind) throw unknownSubject(kind, id)
    return subject
  }

  /** What an issuer holds, under any equal spelling, whose credential (or schema) is one of these. */
  async holdings(
    issuer: Issuer,
    credentialIds: (string | null)[],
    column?: 'schema_key',
  ): Promise<Authorization[]> {
    const held: Authorization[][] = []
    for (const { seq } of await this.issuers.equalsOf(issuer)) {
      for (const id of credentialIds)
        if (id !== null) held.push(await this.grants.holdings([seq, id], column))
    }
    return held.flat()
  }

  /** Appends an event by this transaction's actor, made now unless the draft says otherwise. */
  record(draft: Draft): Promise<Authorization[]> {
    const recordedAt = draft.recordedAt ?? iso(this.now)
    const given = draft.reason === IMPORTED ? this.importReason : undefined
    return this.append({
      type: draft.type,
      actor: draft.actor ?? this.settings.actor,
      recordedAt,
      effectiveAt: draft.effectiveAt ?? recordedAt,
      issuer: draft.issuer ?? null,
      subject: draft.subject ?? null,
      reason: given ?? draft.reason ?? null,
      data: given ? { ...draft.data, via: 'import' } : (draft.data ?? {}),
    })
  }

  /**
   * Returns the other authorizations whose withdrawals it altered. If it throws a RegistryError,
   * nothing has changed.
   */
  async append(body: EventBody): Promise<Authorization[]> {
    // A namespace is not recorded while the history is empty, so that an export restores hash for hash.
    if (this.head.seq === 0 && this.namespace && this.guard.origin !== 'replay') {
      const data = { namespace: this.namespace }
      const first = {
        ...body,
        type: NAMESPACE_CHANGED,
        actor: 'settings',
        effectiveAt: body.recordedAt,
      }
      await this.apply(this.numbered({ ...first, issuer: null, subject: null, reason: null, data }))
    }
    const event = this.numbered(body)
    await this.guard.admit(event)
    return this.apply(event)
  }

  private numbered(body: EventBody): RegistryEvent {
    return { ...body, ...nextHead(this.head, body) }
  }

  private async apply(event: RegistryEvent): Promise<Authorization[]> {
    const altered = await project(this, event)
    this.head = { seq: event.seq, hash: event.hash }
    this.unsaved.push(event)
    this.onAppend(event)
    return altered
  }

  /** Fetches in bulk what appending events about these will look up. */
  async preload(wanted: Pick<EventBody, 'issuer' | 'subject' | 'data'>[]): Promise<void> {
    const identifiers = wanted.flatMap(({ issuer, data }) =>
      [issuer ?? [], data.aliases ?? []].flat().map(String),
    )
    await this.issuers.load(identifiers)
    if (this.guard.origin !== 'replay') await this.issuers.loadFormer(identifiers)
    await this.grants.loadSubjects(wanted.flatMap((each) => each.subject ?? []))
    const holdings: Holding[] = []
    for (const { issuer: did, data } of wanted) {
      const issuer = did === null ? undefined : await this.issuers.find(did)
      for (const id of [data.credentialId, data.schemaId]) {
        if (issuer && typeof id === 'string') holdings.push([issuer.seq, id])
      }
    }
    await this.grants.loadHoldings(holdings)
  }

  /** Writes what has been appended, and frees the memory it took. The transaction goes on. */
  async flush(): Promise<void> {
    if (this.unsaved.length > 0) {
      await this.layers.top.database.insertMany(this.db, 'events', this.unsaved.map(eventRow))
      await writeMeta(this.db, 'head', `${this.head.seq}:${this.head.hash}`)
    }
    this.unsaved = []
    if (this.namespace !== this.savedNamespace) await writeNamespace(this.db, this.namespace)
    this.savedNamespace = this.namespace
    await this.issuers.save()
    await this.settings.onRevisions(await this.grants.save(this.now))
    ;[this.issuers, this.grants] = this.emptySets()
  }
}
