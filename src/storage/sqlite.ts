import { closeSync, existsSync, fdatasyncSync, openSync } from 'node:fs'
import Sqlite from 'better-sqlite3'
import { type DialectAdapter, Kysely, SqliteAdapter, SqliteDialect, sql } from 'kysely'
import { LRUCache } from 'lru-cache'
import type { Database, Db, LongWrites } from './database.js'
import { refuseNewerFormat } from './migrate.js'

/** SQLite can roll a schema change back. Kysely assumes not, and would leave half a migration. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true
  }
}

class TransactionalDialect extends SqliteDialect {
  override createAdapter(): DialectAdapter {
    return new TransactionalAdapter()
  }
}

function statementsOn(connection: Sqlite.Database): LRUCache<string, Sqlite.Statement> {
  return new LRUCache<string, Sqlite.Statement>({
    max: 200,
    memoMethod: (text) => connection.prepare(text),
  })
}

function kyselyOn(connection: Sqlite.Database): Db {
  const statements = statementsOn(connection)
  // On a full disk SQLite rolls back by itself, and a second try would hide that error with its own.
  const prepare = (text: string): Sqlite.Statement =>
    statements.memo(text === 'rollback' && !connection.inTransaction ? 'select 1' : text)
  const database = { prepare, close: () => {} }
  return new Kysely({ dialect: new TransactionalDialect({ database }) })
}

export const IN_MEMORY = ':memory:'
/** In memory until it is large, and then in a file with no name, which no crash leaves behind. */
export const TEMPORARY = ''

function longWritesOn(path: string, writing: Sqlite.Database, writer: Db): LongWrites {
  return {
    pauseOthers: () =>
      new Promise((paused, failed) => {
        const hold = (): Promise<void> => new Promise((resume) => paused(resume))
        writer.connection().execute(hold).catch(failed)
      }),
    announce: async () => {},
    isAwaited: async () => false,
    flush() {
      // SQLite keeps no lock on this file, so closing it takes none away.
      const log = openSync(`${path}-wal`, 'r+')
      try {
        fdatasyncSync(log)
      } finally {
        closeSync(log)
      }
    },
    tidy: async () => void writing.pragma('wal_checkpoint(passive)'),
  }
}

export async function openSqlite(
  path: string,
  readonly = false,
  isWorker = false,
): Promise<Database> {
  const isFile = path !== IN_MEMORY && path !== TEMPORARY
  // Closing any handle of a file would drop the locks that this process has on it.
  if (isFile && !readonly && !existsSync(path)) closeSync(openSync(path, 'a', 0o600))
  const writing = new Sqlite(path, { readonly })
  const writer = kyselyOn(writing)
  try {
    await refuseNewerFormat(writer)
  } catch (error) {
    writing.close()
    throw error
  }
  if (path === TEMPORARY) {
    writing.pragma('journal_mode = MEMORY')
    writing.pragma('synchronous = OFF')
  } else if (!readonly) {
    writing.pragma('journal_mode = WAL')
    // In WAL mode anything less lets a power cut take back the last commits.
    writing.pragma('synchronous = FULL')
    writing.pragma('fullfsync = ON')
    writing.pragma('secure_delete = ON')
    writing.pragma('journal_size_limit = 16777216')
    // A worker does this once it has let other writers in again.
    if (isWorker) writing.pragma('wal_autocheckpoint = 0')
  }
  const inserts = statementsOn(writing)
  const reading = isFile ? new Sqlite(path, { readonly: true }) : writing

  return {
    kind: 'sqlite',
    location: path,
    longWrites: longWritesOn(path, writing, writer),
    writer,
    reader: reading === writing ? writer : kyselyOn(reading),
    async snapshot() {
      const connection = new Sqlite(path, { readonly: true })
      connection.pragma('cache_size = -2000')
      connection.exec('begin')
      return { db: kyselyOn(connection), release: async () => void connection.close() }
    },
    exclusively: (work) => work(),
    prepare(select, columns, jsonColumns) {
      const row = [...columns, ...jsonColumns.map((name) => `json(${name})`)].join()
      const text = `with asked as not materialized (select value from jsonb_each(:asked))
        select json_group_array(json_array(${row})) from (${select})`
      const statement = reading.prepare<{ asked: string }, string>(text).pluck()
      return async (asked) => JSON.parse(statement.get({ asked: JSON.stringify(asked) }) ?? '[]')
    },
    prepareMeta(names) {
      const text = `select group_concat(value, ' ') from meta where name in (${names.map(() => '?').join()})`
      const statement = reading
        .prepare<[], string>(text)
        .pluck()
        .bind(...(names as []))
      return async () => statement.get() ?? ''
    },
    among: (column, values) =>
      sql`${sql.ref(column)} in (select value from json_each(${JSON.stringify(values)}))`,
    amongPairs: (number, text, pairs) =>
      sql`(${sql.ref(text)}, ${sql.ref(number)}) in
        (select value ->> 1, value ->> 0 from jsonb_each(${JSON.stringify(pairs)}))`,
    // There is one connection that writes, so the caller's transaction is on it.
    async insertMany(_db, table, rows) {
      const columns = Object.keys(rows[0] ?? {})
      if (columns.length === 0) return
      const insert = inserts.memo(
        `insert into ${table} (${columns.join()}) values (${columns.map(() => '?').join()})`,
      )
      for (const row of rows as Record<string, unknown>[])
        insert.run(columns.map((column) => row[column]))
    },
    async close() {
      // The writer goes last, so that it folds the log into the main file.
      reading.close()
      writing.close()
    },
  }
}

/** A consistent copy, taken while another process may be writing. */
export function copySqlite(from: string, to: string): void {
  const source = new Sqlite(from, { readonly: true, fileMustExist: true })
  try {
    closeSync(openSync(to, 'wx', 0o600))
    source.prepare('vacuum into ?').run(to)
  } finally {
    source.close()
  }
}

/** Whether another process has the file open: only a sole user may leave WAL mode. */
export function isInUse(path: string): boolean {
  const connection = new Sqlite(path, { fileMustExist: true, timeout: 0 })
  try {
    connection.pragma('journal_mode = DELETE')
    return false
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code === 'SQLITE_BUSY') return true
    throw error
  } finally {
    connection.close()
  }
}
