import { setImmediate } from 'node:timers/promises'
import { type RawBuilder, type SelectQueryBuilder, sql } from 'kysely'
import { unknownIssuer, unknownSubject } from '../rules/errors.js'
import { issuerKeys } from '../rules/identifiers.js'
import type { Clock, Instant } from '../rules/instants.js'
import {
  type Authorization,
  type Counted,
  type Issuer,
  type Page,
  pageOf,
  type Recognition,
} from '../rules/model.js'
import type { Status } from '../rules/timeline.js'
import { folded } from '../rules/words.js'
import { countOf, type Database, type Db } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import { readHead } from './history/events.js'
import { IssuerSet } from './history/issuer-set.js'
import { Layers } from './history/layers.js'
import { readNamespace } from './history/namespace.js'
import type { PageInput } from './inputs.js'
import { authorizationFrom, issuerFrom, recognitionFrom, selectAuthorizations } from './rows.js'
import type { Task } from './tasks.js'

export interface Entry extends Issuer {
  authorizations: Authorization[]
}

export interface IssuerFilter extends PageInput {
  /** Part of a name, DID or alias. */
  q?: string | undefined
  /** `q` may also be part of a credential that it holds. */
  inCredentials?: boolean
  /** Its own, or any one authorization's. */
  status?: Status | undefined
  sort?: 'name' | 'name-reversed' | 'newest' | undefined
}

/** SQL for a column that holds `text`, whose wildcards are no wildcards. */
export function holding(column: RawBuilder<unknown>, text: string): RawBuilder<boolean> {
  return sql`${column} like ${`%${text.replace(/[!%_]/g, '!$&')}%`} escape '!'`
}

/** Steps through the index from one credential to the next, and not through every authorization. */
export function credentialHolding(text: string): RawBuilder<boolean> {
  const key = sql`lower(found)`
  // SQLite lowers only ASCII letters, so the text is tried as it was typed too.
  const asTyped = text.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
  return sql`credential_key in (
    with recursive credentials (found) as (
      select min(credential_key) from authorizations
      union all
      select (select min(credential_key) from authorizations where credential_key > found)
      from credentials where found is not null)
    select found from credentials where ${holding(key, text.toLowerCase())} or ${holding(key, asTyped)})`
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
  /** The number of issuers, which every visit to the first page would count again. */
  private all: { hash: string; total: number } | undefined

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

  private async matching({
    q,
    inCredentials,
    status,
  }: IssuerFilter): Promise<{ query: SelectQueryBuilder<Tables, 'issuers', object> }> {
    let query = this.db.selectFrom('issuers')
    if (q) {
      const ways = [
        holding(sql`search_text`, folded(q)),
        sql`seq = ${(await this.findIssuer(q))?.seq ?? 0}`,
      ]
      if (inCredentials)
        ways.push(sql`seq in (select issuer_seq from authorizations where ${credentialHolding(q)})`)
      query = query.where(sql<boolean>`(${sql.join(ways, sql` or `)})`)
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
    return { query }
  }

  async entries(filter: IssuerFilter): Promise<Page<Entry>> {
    const { sort = 'name', limit, cursor } = filter
    const columns = sort === 'newest' ? (['seq'] as const) : (['sort_name', 'seq'] as const)
    let query = (await this.matching(filter)).query.selectAll()
    if (cursor !== undefined) {
      const [key, beyond] = [sql.raw(columns.join(', ')), sql.raw(sort === 'name' ? '>' : '<')]
      query = query.where(
        sql<boolean>`(${key}) ${beyond} (select ${key} from issuers where seq = ${cursor})`,
      )
    }
    for (const column of columns) query = query.orderBy(column, sort === 'name' ? 'asc' : 'desc')
    const rows = await query.limit(limit + 1).execute()
    const page = pageOf(rows.map(issuerFrom), limit, (issuer) => issuer.seq)
    return { ...page, items: await this.withAuthorizations(this.db, page.items) }
  }

  async countedEntries(filter: IssuerFilter): Promise<Counted<Entry>> {
    const count = async (): Promise<number> => countOf((await this.matching(filter)).query)
    if (filter.q || filter.status) return { ...(await this.entries(filter)), total: await count() }
    const { hash } = await readHead(this.db)
    if (this.all?.hash !== hash) this.all = { hash, total: await count() }
    return { total: this.all.total, ...(await this.entries(filter)) }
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

  async recognitions({ limit, cursor = 0 }: PageInput): Promise<Counted<Recognition>> {
    const all = this.db.selectFrom('recognitions')
    const rows = await all
      .selectAll()
      .where('seq', '>', cursor)
      .orderBy('seq')
      .limit(limit + 1)
      .execute()
    return {
      ...pageOf(rows.map(recognitionFrom), limit, (each) => each.seq),
      total: await countOf(all),
    }
  }

  async recognition(id: string): Promise<Recognition> {
    const row = await this.db
      .selectFrom('recognitions')
      .selectAll()
      .where('id', '=', id)
      .executeTakeFirst()
    if (!row) throw unknownSubject('recognition', id)
    return recognitionFrom(row)
  }
}

export const searchTask: Task<IssuerFilter & { now: Instant }, Counted<Entry>> = {
  name: 'search',
  run: (database, filter) => new Directory(database, () => filter.now).countedEntries(filter),
}
