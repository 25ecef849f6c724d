import type { Expression, SqlBool } from 'kysely'
import type { Instant } from '../../rules/instants.js'
import type { Authorization, Subject } from '../../rules/model.js'
import type { Database } from '../../storage/database.js'
import {
  authorizationFrom,
  authorizationRow,
  credentialIndexKey,
  recognitionFrom,
  recognitionRow,
  stretchRows,
} from '../rows.js'
import type { IssuerSet } from './issuer-set.js'
import type { Layers } from './layers.js'

/** Without `before` the grant is new, and without `after` it was entered in error. */
export interface Revision {
  before: Subject | undefined
  after: Subject | undefined
}

export type Holding = [issuerSeq: number, credentialId: string]
type Column = 'credential_key' | 'schema_key'

function nameOf(column: Column, [issuerSeq, credentialId]: Holding): string {
  return `${issuerSeq} ${column} ${credentialIndexKey(credentialId)}`
}

/** The lists that an authorization is on: its issuer's, its credential's and its schema's. */
function listsOf({ issuerSeq, credentialId, schemaId }: Authorization): string[] {
  const lists = [String(issuerSeq), nameOf('credential_key', [issuerSeq, credentialId])]
  return schemaId === null ? lists : [...lists, nameOf('schema_key', [issuerSeq, schemaId])]
}

/**
 * The grants that one transaction has read or changed. Everything loads on demand; the `load`
 * methods only let a long import fetch many at once.
 */
export class GrantSet {
  private readonly byId = new Map<string, Subject | undefined>()
  private readonly lists = new Map<string, Set<string>>()
  /** The lists that have been read whole, and the issuers whose every list has. */
  private readonly complete = new Set<string>()
  private readonly revisions = new Map<string, Revision>()

  constructor(
    private readonly layers: Layers,
    private readonly issuers: IssuerSet,
  ) {}

  private remember(subject: Subject): void {
    this.byId.set(subject.id, subject)
    for (const name of subject.kind === 'authorization' ? listsOf(subject) : []) {
      this.lists.set(name, (this.lists.get(name) ?? new Set<string>()).add(subject.id))
    }
  }

  private async read(wanted: (database: Database) => Expression<SqlBool>): Promise<void> {
    const rows = await this.layers.rows(({ db, database }) =>
      db.selectFrom('authorizations').selectAll().where(wanted(database)).execute(),
    )
    for (const row of rows) {
      if (this.byId.has(row.id)) continue
      const did = (await this.issuers.withSeq(row.issuer_seq))?.did ?? ''
      this.remember(authorizationFrom(Object.assign(row, { did })))
    }
  }

  private listed(name: string): Authorization[] {
    return [...(this.lists.get(name) ?? [])]
      .map((id) => this.byId.get(id))
      .filter((each) => each?.kind === 'authorization')
      .sort((a, b) => a.seq - b.seq)
  }

  private isWhole(issuerSeq: number): boolean {
    return this.complete.has(String(issuerSeq)) || this.issuers.isUnsaved(issuerSeq)
  }

  async loadSubjects(subjectIds: string[]): Promise<void> {
    const ids = subjectIds.filter((id) => !this.byId.has(id))
    if (ids.length === 0) return
    await this.read(({ among }) => among('id', ids))
    const rows = await this.layers.rows(({ db, database }) =>
      db.selectFrom('recognitions').selectAll().where(database.among('id', ids)).execute(),
    )
    for (const row of rows) this.remember(recognitionFrom(row))
    for (const id of ids) if (!this.byId.has(id)) this.byId.set(id, undefined)
  }

  async loadHoldings(holdings: Holding[], column: Column = 'credential_key'): Promise<void> {
    const pairs: [number, string][] = []
    for (const holding of holdings) {
      const [name, [issuerSeq, credentialId]] = [nameOf(column, holding), holding]
      if (this.isWhole(issuerSeq) || this.complete.has(name)) continue
      this.complete.add(name)
      pairs.push([issuerSeq, credentialIndexKey(credentialId)])
    }
    if (pairs.length > 0)
      await this.read(({ amongPairs }) => amongPairs('issuer_seq', column, pairs))
  }

  async subject(id: string): Promise<Subject | undefined> {
    await this.loadSubjects([id])
    return this.byId.get(id)
  }

  /** The issuer's authorizations whose credential has this key, in any format, task or ledger. */
  async holdings(holding: Holding, column: Column = 'credential_key'): Promise<Authorization[]> {
    await this.loadHoldings([holding], column)
    return this.listed(nameOf(column, holding))
  }

  async allOf(issuerSeq: number): Promise<Authorization[]> {
    if (!this.isWhole(issuerSeq)) await this.read(({ among }) => among('issuer_seq', [issuerSeq]))
    this.complete.add(String(issuerSeq))
    return this.listed(String(issuerSeq))
  }

  /** Marks a freshly drawn id as unused, which saves looking it up. */
  reserve(id: string): void {
    this.byId.set(id, undefined)
  }

  /** Without `after`, the grant is gone. It must have been read, unless it is new. */
  put(id: string, after: Subject | undefined): void {
    const { before } = this.revisions.get(id) ?? { before: this.byId.get(id) }
    this.revisions.set(id, { before, after })
    if (after) this.remember(after)
    else this.byId.set(id, undefined)
  }

  /** Writes what changed, and returns how each grant did. The set is spent afterwards. */
  async save(now: Instant): Promise<Revision[]> {
    const { database, db } = this.layers.top
    const revisions = [...this.revisions.values()]
    const replaced = revisions.flatMap(({ before }) => before?.seq ?? [])
    this.layers.noteReplaced(replaced)
    const stale = [
      ['authorizations', 'seq'],
      ['recognitions', 'seq'],
      ['stretches', 'subject_seq'],
    ] as const
    for (const [table, column] of replaced.length > 0 ? stale : []) {
      await db.deleteFrom(table).where(database.among(column, replaced)).execute()
    }
    const subjects = revisions.flatMap(({ after }) => after ?? [])
    const authorizations = subjects.filter((each) => each.kind === 'authorization')
    const recognitions = subjects.filter((each) => each.kind === 'recognition')
    const stretches = subjects.flatMap((subject) => stretchRows(subject, now))
    await database.insertMany(db, 'authorizations', authorizations.map(authorizationRow))
    await database.insertMany(db, 'recognitions', recognitions.map(recognitionRow))
    await database.insertMany(db, 'stretches', stretches)
    return revisions
  }
}
