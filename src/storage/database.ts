import { type Kysely, type RawBuilder, type SelectQueryBuilder, type SqlBool, sql } from 'kysely'
import { messageOf } from '../rules/errors.js'
import type { Tables } from './tables.js'

export type Db = Kysely<Tables>

/** SQLite or PostgreSQL. The few things they spell differently are members here. */
export interface Database {
  readonly kind: 'sqlite' | 'postgres'
  /** What it was opened by. A URL may hold a password. */
  readonly location: string
  /** On PostgreSQL, the schema that holds the tables. */
  readonly schema?: string
  /** Sees only what is committed, and never waits for a writer. */
  readonly reader: Db
  readonly writer: Db
  /** One unchanging view for a long read. The caller releases it. */
  snapshot(): Promise<{ db: Db; release(): Promise<void> }>
  /** Runs start-up work while no other instance does. */
  exclusively<Result>(work: () => Promise<Result>): Promise<Result>
  /**
   * Compiles the read that every query makes. `select` may use a table `asked`, with a `value` for
   * each element of the parameter. The rows come back as one JSON text, which costs less than a
   * column at a time; each is a list of `columns`, and then of `jsonColumns`, parsed.
   */
  prepare<Row>(
    select: string,
    columns: string[],
    jsonColumns: string[],
  ): (asked: unknown[]) => Promise<Row[]>
  among(column: string, values: readonly (string | number)[]): RawBuilder<SqlBool>
  amongPairs(number: string, text: string, pairs: [number, string][]): RawBuilder<SqlBool>
  /** `db` must be a transaction of `writer`. */
  insertMany<Table extends keyof Tables>(db: Db, table: Table, rows: Tables[Table][]): Promise<void>
  /** Reads these values of `meta`, joined, at less cost than a query that is built each time. */
  prepareMeta(names: string[]): () => Promise<string>
  readonly longWrites: LongWrites
  close(): Promise<void>
}

/** What lets a long transaction, in another thread or instance, live beside short ones. */
export interface LongWrites {
  /** Holds back this object's other writes, which would stop its thread while they waited. */
  pauseOthers(): Promise<() => void>
  /** Called by a short transaction before it takes a lock, so that `isAwaited` knows of it. */
  announce(db: Db): Promise<void>
  /** Whether one in another instance is waiting. */
  isAwaited(db: Db): Promise<boolean>
  /** Puts what has been written so far on disk, so that the commit is quick. */
  flush(): void
  /** The upkeep after a large commit. */
  tidy(): Promise<void>
}

export function isDiskFull(error: unknown): boolean {
  return /database or disk is full|disk I\/O error|No space left on device/.test(messageOf(error))
}

/** Whether PostgreSQL, or a pooler before it, was too busy to answer in time. */
export function isTimeout(error: unknown): boolean {
  return /^(Query read timeout|timeout exceeded when trying to connect)/.test(messageOf(error))
}

export async function isReachable(database: Database): Promise<boolean> {
  return readMeta(database.reader, 'head').then(
    () => true,
    () => false,
  )
}

export async function readMeta(db: Db, name: string): Promise<string | undefined> {
  const row = await db
    .selectFrom('meta')
    .select('value')
    .where('name', '=', name)
    .executeTakeFirst()
  return row?.value
}

export async function writeMeta(db: Db, name: string, value: string): Promise<void> {
  await db
    .insertInto('meta')
    .values({ name, value })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
    .execute()
}

export async function deleteMeta(db: Db, name: string): Promise<void> {
  await db.deleteFrom('meta').where('name', '=', name).execute()
}

export function metaStartingWith(db: Db, prefix: string): Promise<Tables['meta'][]> {
  return db
    .selectFrom('meta')
    .selectAll()
    .where('name', 'like', `${prefix}%`)
    .orderBy('name')
    .execute()
}

export async function inSnapshot<Result>(
  database: Database,
  read: (db: Db) => Promise<Result>,
): Promise<Result> {
  const snapshot = await database.snapshot()
  try {
    return await read(snapshot.db)
  } finally {
    await snapshot.release()
  }
}

/** For a read of many pages, which must not show half of a change. */
export function withFixedReader<Result>(
  database: Database,
  read: (fixed: Database) => Promise<Result>,
): Promise<Result> {
  return inSnapshot(database, (reader) => read({ ...database, reader }))
}

/** How many rows a query would give. It must have selected nothing yet. */
export async function countOf<Schema, Table extends keyof Schema>(
  query: SelectQueryBuilder<Schema, Table, object>,
): Promise<number> {
  const row = await query.select(sql<number>`count(*)`.as('count')).executeTakeFirst()
  return row && 'count' in row ? Number(row.count) : 0
}
