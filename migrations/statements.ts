import { type Kysely, SqliteAdapter, sql } from 'kysely'

/**
 * Runs SQL written once for both databases. TEXT compares byte by byte, SEQ is a 64-bit key that
 * SQLite stores rows by, and CLUSTERED stores a SQLite table in its primary key.
 * Released migrations depend on these meanings: add to them, never change them.
 */
export async function runStatements(db: Kysely<unknown>, statements: string): Promise<void> {
  const sqlite = db.getExecutor().adapter instanceof SqliteAdapter
  const text = statements
    .replaceAll('TEXT', sqlite ? 'text' : 'text collate "C"')
    .replaceAll('SEQ', sqlite ? 'integer' : 'bigint')
    .replaceAll('CLUSTERED', sqlite ? 'without rowid' : '')
  for (const statement of text.split(';')) await sql.raw(statement).execute(db)
}
