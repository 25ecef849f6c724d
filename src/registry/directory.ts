import { setImmediate } from 'node:timers/promises'
import { type RawBuilder, sql } from 'kysely'
import { unknownIssuer, unknownSubject } from '../rules/errors.js'
import { issuerKeys } from '../rules/identifiers.js'
import type { Clock, Instant } from '../rules/instants.js'
import {
  type Authorization,
  type Issuer,
  type Page,
  pageOf,
  type Recognition,
} from '../rules/model.js'
import type { Status } from '../rules/timeline.js'
import type { Database, Db } from '../storage/database.js'
import { eventFrom, type RegistryEvent } from './history/events.js'
import { IssuerSet } from './history/issuer-set.js'
import { Layers } from './history/layers.js'
import { readNamespace } from './history/namespace.js'
import type { PageInput } from './inputs.js'
import {
  authorizationFrom,
  issuerFrom,
  recognitionFrom,
  searchForm,
  selectAuthorizations,
} from './rows.js'
import type { Task } from './tasks.js'

export interface Entry extends Issuer {
  authorizations: Authorization[]
}

export interface IssuerFilter extends PageInput {
  q?: string | undefined
  status?: Status | undefined
}

export async function findIssuer(
  db: Db,
  identifier: string,
  namespace: string | undefined,
): Promise<Issuer | undefined> {
  const keys = issuerKeys(identifier, namespace)
  if (keys.length === 0) return undefined
  const rows = await db
    .selectFrom('identifiers')
    .innerJoin('issuers', 'issuers.seq', 'identifiers.issuer_seq')
    .selectAll('issuers')
    .where('key', 'in', keys)
    .orderBy('seq')
    .execute()
  const row = rows.find((each) => each.did === identifier) ?? rows[0]
  return row && issuerFrom(row)
}

export async function recognitionsOf(
  db: Db,
  entityId: string,
  namespace: string | undefined,
): Promise<Recognition[]> {
  const keys = issuerKeys(entityId, namespace)
  if (keys.length === 0) return []
  const rows = await db
    .selectFrom('recognitions')
    .selectAll()
    .where('entity_key', 'in', keys)
    .execute()
  return rows.map(recognitionFrom)
}

/** Reads the registry for lists and pages. */
export class Directory {
  private readonly db: Db

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {
    this.db = database.reader
  }

  namespace(): Promise<string | undefined> {
    return readNamespace(this.db)
  }

  async findIssuer(identifier: string): Promise<Issuer | undefined> {
    return findIssuer(this.db, identifier, await this.namespace())
  }

  /** The issuers that an identifier could be mistaken for. */
  async nearTwinsOf(identifier: string): Promise<Issuer[]> {
    const settings = { namespace: await this.namespace() }
    return new IssuerSet(
      new Layers({ database: this.database, db: this.db }),
      settings,
    ).nearTwinsOf(identifier)
  }

  async entry(identifier: string): Promise<Entry> {
    const issuer = await this.findIssuer(identifier)
    const [entry] = issuer ? await this.withAuthorizations(this.db, [issuer]) : []
    if (!entry) throw unknownIssuer(identifier)
    return entry
  }

  async authorization(id: string): Promise<Authorization> {
    const row = await selectAuthorizations(this.db).where('id', '=', id).executeTakeFirst()
    if (!row) throw unknownSubject('authorization', id)
    return authorizationFrom(row)
  }

  /** By name. `q` is part of a name, DID or alias; `status` is its own or any one authorization's. */
  async entries({ q, status, limit, cursor }: IssuerFilter): Promise<Page<Entry>> {
    let query = this.db.selectFrom('issuers').selectAll()
    if (cursor !== undefined) {
      query = query.where(
        sql<boolean>`(sort_name, seq) > (select sort_name, seq from issuers where seq = ${cursor})`,
      )
    }
    if (q) {
      const pattern = `%${searchForm(q).replace(/[!%_]/g, '!$&')}%`
      const spelled = (await this.findIssuer(q))?.seq ?? 0
      query = query.where(
        sql<boolean>`(search_text like ${pattern} escape '!' or seq = ${spelled})`,
      )
    }
    if (status) {
      const now = this.clock()
      const holds = sql`status = ${status} and starts_at <= ${now} and ends_at > ${now}`
      const has = (column: string): RawBuilder<boolean> =>
        sql`exists (select 1 from stretches where ${sql.ref(column)} = issuers.seq and ${holds})`
      query = query.where(
        sql<boolean>`(${has('issuer_seq')} or (changes <> '[]' and ${has('subject_seq')}))`,
      )
    }
    const rows = await query
      .orderBy('sort_name')
      .orderBy('seq')
      .limit(limit + 1)
      .execute()
    const page = pageOf(rows.map(issuerFrom), limit, (issuer) => issuer.seq)
    return { ...page, items: await this.withAuthorizations(this.db, page.items) }
  }

  /** Every entry of a snapshot, oldest first, in pages small enough to let queries through. */
  async *entryPages(db: Db): AsyncGenerator<Entry[]> {
    for (let after = 0; ; await setImmediate()) {
      const edge = await db
        .selectFrom('authorizations')
        .select('issuer_seq')
        .where('issuer_seq', '>', after)
        .orderBy('issuer_seq')
        .limit(1)
        .offset(300)
        .executeTakeFirst()
      const rows = await db
        .selectFrom('issuers')
        .selectAll()
        .where('seq', '>', after)
        .where('seq', '<=', edge?.issuer_seq ?? Number.MAX_SAFE_INTEGER)
        .orderBy('seq')
        .limit(300)
        .execute()
      const last = rows.at(-1)
      if (!last) return
      yield await this.withAuthorizations(db, rows.map(issuerFrom))
      after = last.seq
    }
  }

  private async withAuthorizations(db: Db, issuers: Issuer[]): Promise<Entry[]> {
    const entries = new Map<number, Entry>()
    for (const issuer of issuers) entries.set(issuer.seq, { ...issuer, authorizations: [] })
    const rows = await db
      .selectFrom('authorizations')
      .selectAll()
      .where(this.database.among('issuer_seq', [...entries.keys()]))
      .orderBy('issuer_seq')
      .orderBy('seq')
      .execute()
    for (const row of rows) {
      const entry = entries.get(row.issuer_seq)
      entry?.authorizations.push(authorizationFrom(Object.assign(row, { did: entry.did })))
    }
    return [...entries.values()]
  }

  async recognitionsOf(entityId: string): Promise<Recognition[]> {
    return recognitionsOf(this.db, entityId, await this.namespace())
  }

  async recognitions({ limit, cursor = 0 }: PageInput): Promise<Page<Recognition>> {
    const query = this.db.selectFrom('recognitions').selectAll().where('seq', '>', cursor)
    const rows = await query
      .orderBy('seq')
      .limit(limit + 1)
      .execute()
    return pageOf(rows.map(recognitionFrom), limit, (each) => each.seq)
  }

  async events(
    filter: PageInput & { issuer?: string | undefined; order: 'asc' | 'desc' },
  ): Promise<Page<RegistryEvent>> {
    const { issuer, order, limit, cursor } = filter
    let query = this.db.selectFrom('events').selectAll()
    if (issuer !== undefined) {
      // One entered in error is no longer listed, but its events are kept.
      query = query.where('issuer', '=', (await this.findIssuer(issuer))?.did ?? issuer)
      if (!(await query.limit(1).executeTakeFirst())) throw unknownIssuer(issuer)
    }
    if (cursor !== undefined) query = query.where('seq', order === 'asc' ? '>' : '<', cursor)
    const rows = await query
      .orderBy('seq', order)
      .limit(limit + 1)
      .execute()
    return pageOf(rows.map(eventFrom), limit, (event) => event.seq)
  }
}

export const searchTask: Task<IssuerFilter & { now: Instant }, Page<Entry>> = {
  name: 'search',
  run: (database, filter) => new Directory(database, () => filter.now).entries(filter),
}
