import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { RegistryError } from '../rules/errors.js'
import { type Database, type Db, inSnapshot, readMeta } from './database.js'
import type { Tables } from './tables.js'

/** Typed so that a new table cannot be left out of a copy. */
const PRIMARY_KEYS: { [Table in keyof Tables]: (keyof Tables[Table] & string)[] } = {
  meta: ['name'],
  events: ['seq'],
  issuers: ['seq'],
  identifiers: ['key', 'issuer_seq'],
  former_identifiers: ['key'],
  authorizations: ['seq'],
  recognitions: ['seq'],
  stretches: ['subject_seq', 'starts_at'],
  log_bundles: ['number'],
  tokens: ['seq'],
  token_use: ['digest'],
  sessions: ['digest'],
  webhooks: ['seq'],
  deliveries: ['seq'],
  publications: ['number'],
  publication_parts: ['number', 'document', 'part'],
  applications: ['seq'],
  issuer_files: ['path'],
  revocation_registries: ['number'],
  issued_credentials: ['seq'],
  agent_keys: ['id'],
  agent_records: ['key'],
  agent_tags: ['digest', 'record_key'],
  connection_use: ['id'],
  retired_connections: ['id'],
}

function isTable(name: string): name is keyof Tables {
  return Object.hasOwn(PRIMARY_KEYS, name)
}

/** A whole table in the order of its key, letting other work run between pages. */
export async function* rowPages<Table extends keyof Tables>(
  db: Db,
  table: Table,
): AsyncGenerator<Tables[Table][]> {
  const columns = PRIMARY_KEYS[table]
  const key = sql.join(columns.map((column) => sql.ref(column)))
  for (let after = sql`true`; ; await setImmediate()) {
    const { rows } = await sql<Tables[Table]>`
      select * from ${sql.table(table)} where ${after} order by ${key} limit 500`.execute(db)
    const last = rows.at(-1)
    if (!last) return
    // Before the caller has the rows, which it may change.
    after = sql`(${key}) > (${sql.join(columns.map((column) => last[column]))})`
    yield rows
  }
}

/** Copies everything into a database that no registry has used, in one transaction. */
export function copyDatabase(source: Database, target: Database): Promise<number> {
  const copy = async (from: Db, to: Db): Promise<number> => {
    if ((await readMeta(to, 'vault')) !== undefined) {
      const message = 'the target database already holds a registry; name an empty one'
      throw new RegistryError('conflict', 'target-in-use', message)
    }
    await to.deleteFrom('meta').execute()
    let count = 0
    // A source that no later release has served yet lacks the tables that those added.
    const present = (await from.introspection.getTables()).filter(
      (it) => it.schema === source.schema,
    )
    for (const table of present.map((it) => it.name).filter(isTable)) {
      for await (const rows of rowPages(from, table)) {
        await target.insertMany(to, table, rows)
        count += rows.length
      }
    }
    await sql`analyze`.execute(to)
    return count
  }
  return target.exclusively(() =>
    inSnapshot(source, (from) => target.writer.transaction().execute((to) => copy(from, to))),
  )
}
