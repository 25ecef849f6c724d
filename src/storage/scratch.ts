import { sql } from 'kysely'
import type { Database } from './database.js'
import { openDatabase } from './open.js'
import { IN_MEMORY, openSqlite, TEMPORARY } from './sqlite.js'

/** The indexes that planning an import reads. Any other would only slow it. */
const INDEXED = /^(identifiers_|recognitions_|authorizations_(issuer|credential|schema))/

let statements: Promise<string[]> | undefined

/** Running the migrations each time would take longer than a small import does. */
async function readSchema(): Promise<string[]> {
  const model = await openDatabase(IN_MEMORY)
  const { rows } = await sql<{ type: string; name: string; sql: string }>`
    select type, name, sql from sqlite_schema where sql is not null`.execute(model.reader)
  await model.close()
  return rows
    .filter(({ type, name }) => type === 'table' || INDEXED.test(name))
    .map((row) => row.sql)
}

/** The registry's tables, empty, in one transaction that is never committed. */
export async function openScratch(): Promise<Database> {
  statements ??= readSchema()
  const scratch = await openSqlite(TEMPORARY)
  for (const text of ['begin', ...(await statements)]) await sql.raw(text).execute(scratch.writer)
  return scratch
}
