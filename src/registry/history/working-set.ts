import { issuerKeys } from '../../rules/identifiers.js'
import type { Instant } from '../../rules/instants.js'
import type { Authorization, Issuer, Subject } from '../../rules/model.js'
import type { Database, Db } from '../../storage/database.js'
import {
  authorizationFrom,
  authorizationRow,
  credentialIndexKey,
  identifierRows,
  issuerFrom,
  issuerRow,
  recognitionFrom,
  recognitionRow,
  selectAuthorizations,
  stretchRows,
} from '../rows.js'

export interface Revision {
  before: Subject | undefined
  after: Subject
}

export interface Holding {
  issuer: Issuer
  credentialId: string
}

function holdingKey(issuerSeq: number, credentialId: string): string {
  return `${issuerSeq} ${credentialIndexKey(credentialId)}`
}

/**
 * The issuers and grants that one transaction has read or changed. Everything loads on demand;
 * the `load` methods only let a long import fetch many at once.
 */
export class WorkingSet {
  private readonly issuerByKey = new Map<string, Issuer | undefined>()
  private readonly subjectById = new Map<string, Subject | undefined>()
  private readonly idsByHolding = new Map<string, string[]>()
  private readonly changedIssuers = new Map<number, { isNew: boolean; issuer: Issuer }>()
  private readonly revisions = new Map<string, Revision>()

  constructor(
    private readonly database: Database,
    private readonly db: Db,
    private readonly namespace: string | undefined,
  ) {}

  private async loadIssuers(identifiers: string[]): Promise<void> {
    const keys = identifiers
      .flatMap((identifier) => issuerKeys(identifier, this.namespace))
      .filter((key) => !this.issuerByKey.has(key))
    if (keys.length === 0) return
    const rows = await this.db
      .selectFrom('identifiers')
      .innerJoin('issuers', 'issuers.seq', 'identifiers.issuer_seq')
      .selectAll('issuers')
      .select('key')
      .where(this.database.among('key', keys))
      .execute()
    for (const key of keys) this.issuerByKey.set(key, undefined)
    for (const row of rows) this.issuerByKey.set(row.key, issuerFrom(row))
  }

  async issuer(identifier: string): Promise<Issuer | undefined> {
    await this.loadIssuers([identifier])
    const keys = issuerKeys(identifier, this.namespace)
    return keys.map((key) => this.issuerByKey.get(key)).find(Boolean)
  }

  async loadSubjects(subjectIds: string[]): Promise<void> {
    const ids = subjectIds.filter((id) => !this.subjectById.has(id))
    if (ids.length === 0) return
    const wanted = this.database.among('id', ids)
    const authorizations = await selectAuthorizations(this.db).where(wanted).execute()
    const recognitions = await this.db
      .selectFrom('recognitions')
      .selectAll()
      .where(wanted)
      .execute()
    for (const id of ids) this.subjectById.set(id, undefined)
    for (const row of authorizations) this.subjectById.set(row.id, authorizationFrom(row))
    for (const row of recognitions) this.subjectById.set(row.id, recognitionFrom(row))
  }

  async subject(id: string): Promise<Subject | undefined> {
    await this.loadSubjects([id])
    return this.subjectById.get(id)
  }

  /** The issuers named, and what they hold of the credentials named. */
  async loadFor(wanted: { did: string; credentialId: unknown }[]): Promise<void> {
    await this.loadIssuers(wanted.map((each) => each.did))
    const holdings: Holding[] = []
    for (const { did, credentialId } of wanted) {
      const issuer = await this.issuer(did)
      if (issuer && typeof credentialId === 'string') holdings.push({ issuer, credentialId })
    }
    await this.loadHoldings(holdings)
  }

  private async loadHoldings(holdings: Holding[]): Promise<void> {
    const pairs: [number, string][] = []
    for (const { issuer, credentialId } of holdings) {
      const key = holdingKey(issuer.seq, credentialId)
      if (this.idsByHolding.has(key)) continue
      this.idsByHolding.set(key, [])
      if (this.changedIssuers.get(issuer.seq)?.isNew) continue
      pairs.push([issuer.seq, credentialIndexKey(credentialId)])
    }
    if (pairs.length === 0) return
    const wanted = this.database.amongPairs('issuer_seq', 'credential_key', pairs)
    for (const row of await selectAuthorizations(this.db).where(wanted).execute()) {
      if (!this.subjectById.get(row.id)) this.subjectById.set(row.id, authorizationFrom(row))
      this.idsByHolding.get(holdingKey(row.issuer_seq, row.credential_id))?.push(row.id)
    }
  }

  /** The issuer's authorizations whose credential has this key, in any format, task or ledger. */
  async holdings(holding: Holding): Promise<Authorization[]> {
    await this.loadHoldings([holding])
    const ids = this.idsByHolding.get(holdingKey(holding.issuer.seq, holding.credentialId)) ?? []
    return ids.map((id) => this.subjectById.get(id)).filter((it) => it?.kind === 'authorization')
  }

  /** Marks a freshly drawn id as unused, which saves looking it up. */
  reserve(id: string): void {
    this.subjectById.set(id, undefined)
  }

  putIssuer(before: Issuer | undefined, issuer: Issuer): void {
    for (const row of before ? identifierRows(before) : []) this.issuerByKey.set(row.key, undefined)
    for (const row of identifierRows(issuer)) this.issuerByKey.set(row.key, issuer)
    const isNew = this.changedIssuers.get(issuer.seq)?.isNew ?? before === undefined
    this.changedIssuers.set(issuer.seq, { isNew, issuer })
  }

  /** A new authorization's holdings must have been read first. */
  putSubject(before: Subject | undefined, after: Subject): void {
    this.subjectById.set(after.id, after)
    const first = this.revisions.get(after.id) ?? { before }
    this.revisions.set(after.id, { before: first.before, after })
    if (before || after.kind !== 'authorization') return
    this.idsByHolding.get(holdingKey(after.issuerSeq, after.credentialId))?.push(after.id)
  }

  /** Writes what changed, and returns how each grant did. The set is spent afterwards. */
  async save(now: Instant): Promise<Revision[]> {
    const { database, db } = this
    const changed = [...this.changedIssuers.values()]
    const revisions = [...this.revisions.values()]
    const oldIssuers = changed.filter((each) => !each.isNew).map((each) => each.issuer.seq)
    const oldSubjects = revisions.flatMap(({ before }) => (before ? [before.seq] : []))
    const replaced = [
      ['issuers', 'seq', oldIssuers],
      ['identifiers', 'issuer_seq', oldIssuers],
      ['authorizations', 'seq', oldSubjects],
      ['recognitions', 'seq', oldSubjects],
      ['stretches', 'subject_seq', oldSubjects],
    ] as const
    for (const [table, column, seqs] of replaced) {
      if (seqs.length > 0) await db.deleteFrom(table).where(database.among(column, seqs)).execute()
    }

    const issuers = changed.map((each) => each.issuer)
    const subjects = revisions.map((each) => each.after)
    const authorizations = subjects.filter((each) => each.kind === 'authorization')
    const recognitions = subjects.filter((each) => each.kind === 'recognition')
    const stretches = subjects.flatMap((subject) => stretchRows(subject, now))
    await database.insertMany(db, 'issuers', issuers.map(issuerRow))
    await database.insertMany(db, 'identifiers', issuers.flatMap(identifierRows))
    await database.insertMany(db, 'authorizations', authorizations.map(authorizationRow))
    await database.insertMany(db, 'recognitions', recognitions.map(recognitionRow))
    await database.insertMany(db, 'stretches', stretches)
    return revisions
  }
}
