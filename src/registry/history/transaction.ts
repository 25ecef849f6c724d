import { v7 as orderedUuid } from 'uuid'
import {
  invalidField,
  quote,
  RegistryError,
  unknownIssuer,
  unknownSubject,
} from '../../rules/errors.js'
import { credentialName, issuerKey } from '../../rules/identifiers.js'
import { type Instant, iso } from '../../rules/instants.js'
import type { Authorization, Issuer, Recognition, Subject } from '../../rules/model.js'
import { type Database, type Db, writeMeta } from '../../storage/database.js'
import { recognitionsOf } from '../directory.js'
import { type EventBody, eventRow, type Head, nextHead, type RegistryEvent } from './events.js'
import {
  grantedAuthorization,
  grantedRecognition,
  issuerAfter,
  subjectAfter,
} from './projection.js'
import { type Revision, WorkingSet } from './working-set.js'

export interface TransactionSettings {
  database: Database
  /** The transaction, which holds the history's lock. */
  db: Db
  head: Head
  actor: string
  now: Instant
  namespace: string | undefined
  onRevisions(revisions: Revision[]): Promise<void>
}

export type Draft = Pick<EventBody, 'type'> & {
  [Key in keyof EventBody]?: EventBody[Key] | undefined
}

/**
 * One transaction on the history. Issuers and grants change only by `append`, which keeps them
 * consistent: each spelling belongs to one issuer, and nothing is granted twice.
 */
export class Transaction {
  readonly db: Db
  readonly now: Instant
  readonly namespace: string | undefined
  head: Head
  known: WorkingSet
  onAppend: (event: RegistryEvent) => void = () => {}
  private unsaved: RegistryEvent[] = []

  constructor(private readonly settings: TransactionSettings) {
    this.db = settings.db
    this.now = settings.now
    this.namespace = settings.namespace
    this.head = settings.head
    this.known = new WorkingSet(settings.database, this.db, this.namespace)
  }

  newId(): string {
    const id = orderedUuid()
    this.known.reserve(id)
    return id
  }

  async issuer(did: string): Promise<Issuer> {
    const issuer = await this.known.issuer(did)
    if (!issuer) throw unknownIssuer(did)
    return issuer
  }

  async subject(kind: string, id: string): Promise<Subject> {
    const subject = await this.known.subject(id)
    if (subject?.kind !== kind) throw unknownSubject(kind, id)
    return subject
  }

  /** Appends an event by this transaction's actor, made now unless the draft says otherwise. */
  record(draft: Draft): Promise<void> {
    const recordedAt = draft.recordedAt ?? iso(this.now)
    return this.append({
      type: draft.type,
      actor: this.settings.actor,
      recordedAt,
      effectiveAt: draft.effectiveAt ?? recordedAt,
      issuer: draft.issuer ?? null,
      subject: draft.subject ?? null,
      reason: draft.reason ?? null,
      data: draft.data ?? {},
    })
  }

  /** If it throws a RegistryError, nothing has changed. */
  async append(body: EventBody): Promise<void> {
    const head = nextHead(this.head, body)
    const event = { ...body, ...head }
    const [kind = ''] = event.type.split('.')
    if (kind === 'issuer') await this.applyToIssuer(event)
    if (kind === 'authorization' || kind === 'recognition') await this.applyToSubject(kind, event)
    this.head = head
    this.unsaved.push(event)
    this.onAppend(event)
  }

  /** Fetches in bulk what appending these events will look up. */
  async preload(events: EventBody[]): Promise<void> {
    await this.known.loadSubjects(events.flatMap((event) => event.subject ?? []))
    await this.known.loadFor(
      events.flatMap(({ issuer: did, data: { credentialId } }) =>
        did === null ? [] : { did, credentialId },
      ),
    )
  }

  /** Writes what has been appended, and frees the memory it took. The transaction goes on. */
  async flush(): Promise<void> {
    const { database, onRevisions } = this.settings
    if (this.unsaved.length > 0) {
      await database.insertMany(this.db, 'events', this.unsaved.map(eventRow))
      await writeMeta(this.db, 'head', `${this.head.seq}:${this.head.hash}`)
      await onRevisions(await this.known.save(this.now))
    }
    this.unsaved = []
    this.known = new WorkingSet(database, this.db, this.namespace)
  }

  private async applyToIssuer(event: RegistryEvent): Promise<void> {
    const did = event.issuer ?? ''
    if (issuerKey(did) === undefined) throw invalidField('issuer', 'must be a DID')
    if (event.type !== 'issuer.added' && event.type !== 'issuer.updated') {
      throw invalidField('type', `${quote(event.type)} is not known to this release`)
    }
    const before = event.type === 'issuer.added' ? undefined : await this.issuer(did)
    const after = issuerAfter(event, before ?? { seq: event.seq, did })
    for (const identifier of [after.did, ...after.aliases]) {
      const holder = await this.known.issuer(identifier)
      if (!holder || holder.seq === after.seq) continue
      const message = `${quote(identifier)} is already registered, to ${quote(holder.name)} (${quote(holder.did)}); change that issuer instead`
      const field = identifier === after.did ? 'did' : 'aliases'
      throw new RegistryError('conflict', 'issuer-exists', message, { field })
    }
    this.known.putIssuer(before, after)
  }

  private async applyToSubject(kind: Subject['kind'], event: RegistryEvent): Promise<void> {
    const id = event.subject ?? ''
    if (event.type !== `${kind}.granted`) {
      const before = await this.subject(kind, id)
      return this.known.putSubject(before, subjectAfter(event, before))
    }
    if (!id || (await this.known.subject(id))) throw invalidField('subject', 'must be a new id')
    const granted =
      kind === 'authorization'
        ? await this.newAuthorization(event)
        : await this.newRecognition(event)
    this.known.putSubject(undefined, granted)
  }

  /**
   * The authorization that a new one would repeat. A legacy Indy id counts as a repeat of a
   * did:indy one even while they are not equal: a later alias or setting could make them so, and
   * the second grant would then hide a revocation of the first.
   */
  async twinOf(
    issuer: Issuer,
    { credentialId, format, task }: Pick<Authorization, 'credentialId' | 'format' | 'task'>,
  ): Promise<Authorization | undefined> {
    const held = await this.known.holdings({ issuer, credentialId })
    return held.find((other) => {
      const ours = credentialName(credentialId)?.indy?.namespace
      const theirs = credentialName(other.credentialId)?.indy?.namespace
      return other.format === format && other.task === task && (!ours || !theirs || ours === theirs)
    })
  }

  private async newAuthorization(event: RegistryEvent): Promise<Authorization> {
    const issuer = await this.issuer(event.issuer ?? '')
    const authorization = grantedAuthorization(event, issuer)
    const twin = await this.twinOf(issuer, authorization)
    if (!twin) return authorization
    const message = `this issuer already has authorization ${twin.id} for ${quote(twin.credentialId)}; renew or reinstate that one`
    throw new RegistryError('conflict', 'authorization-exists', message, { field: 'credentialId' })
  }

  private async newRecognition(event: RegistryEvent): Promise<Recognition> {
    const recognition = grantedRecognition(event)
    await this.flush()
    const twin = (await recognitionsOf(this.db, recognition.entityId, this.namespace)).find(
      ({ action, resource }) => action === recognition.action && resource === recognition.resource,
    )
    if (!twin) return recognition
    const message = `recognition ${twin.id} already covers this; renew or reinstate that one`
    throw new RegistryError('conflict', 'recognition-exists', message, { field: 'entityId' })
  }
}
