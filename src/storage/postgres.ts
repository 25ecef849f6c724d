import { hash } from 'node:crypto'
import { sql } from 'kysely'
import type { Database, Db, LongWrites } from './database.js'
import { refuseNewerFormat } from './migrate.js'
import { checkPostgres } from './postgres-checks.js'
import { forWriting, isBehindPooler, kyselyOn, poolOn } from './postgres-pools.js'

const START_UP_LOCK = 781_535
/** Only ever shared, so it holds up no one: it is there to be seen. */
const WAITING_LOCK = 781_536

function longWritesOn(writer: Db): LongWrites {
  return {
    pauseOthers: async () => () => {},
    announce: async (db) =>
      void (await sql`select pg_advisory_xact_lock_shared(${WAITING_LOCK})`.execute(db)),
    async isAwaited(db) {
      const { rows } = await sql`select 1 from pg_locks where locktype = 'advisory'
        and objid = ${WAITING_LOCK} and pg_backend_pid() = any(pg_blocking_pids(pid))`.execute(db)
      return rows.length > 0
    },
    flush() {},
    // PostgreSQL would go on planning for small tables until it next looked.
    tidy: async () =>
      void (await sql`analyze issuers, identifiers, authorizations, stretches`.execute(writer)),
  }
}

export async function openPostgres(url: string, readonly: boolean): Promise<Database> {
  const reading = poolOn(url, { max: 10, query_timeout: 5000 })
  const writing = poolOn(url, { max: 6 })
  const holding = poolOn(url, { max: 4 })
  const reader = kyselyOn(() => reading.connect())
  const writer = kyselyOn(async () => forWriting(await writing.connect()))
  const holder = kyselyOn(() => holding.connect())
  const close = async (): Promise<void> => {
    await Promise.all([reading.end(), writing.end(), holding.end()])
  }
  let schema: string
  let isPooled: boolean
  try {
    schema = await checkPostgres(reader, readonly)
    await refuseNewerFormat(reader, schema)
    isPooled = await isBehindPooler(reading)
  } catch (error) {
    await close()
    throw error
  }

  return {
    kind: 'postgres',
    location: url,
    longWrites: longWritesOn(writer),
    schema,
    reader,
    writer,
    async snapshot() {
      const client = await holding.connect()
      // Ending the connection ends its transaction, whatever state a failure left it in.
      const release = async (): Promise<void> => client.release(true)
      await client.query('begin isolation level repeatable read read only').catch((error) => {
        void release()
        throw error
      })
      const held = { query: client.query.bind(client), release: () => {} }
      return { db: kyselyOn(async () => held), release }
    },
    exclusively: (work) =>
      holder.transaction().execute(async (db) => {
        await sql`set local idle_in_transaction_session_timeout = 0`.execute(db)
        await sql`select pg_advisory_xact_lock(${START_UP_LOCK})`.execute(db)
        // Fails in seconds if a pooler has no second connection, for which `work` would wait.
        await sql`select 1`.execute(reader)
        return work()
      }),
    prepare(select, columns, jsonColumns) {
      const row = [...columns, ...jsonColumns.map((name) => `${name}::json`)].join()
      // Through unnest, the planner expects few elements and so uses the indexes.
      const text = `with asked as (select unnest(array(select jsonb_array_elements($1::jsonb))) as value)
        select json_agg(json_build_array(${row})) as found from (${select}) selected`
      // A pooler may send each query to another server connection, where the name means nothing.
      const name = isPooled ? undefined : hash('sha256', text).slice(0, 32)
      return async (asked) => {
        const { rows } = await reading.query({ name, text, values: [JSON.stringify(asked)] })
        return rows[0].found ?? []
      }
    },
    prepareMeta(names) {
      const text =
        "select string_agg(value, ' ' order by name) as found from meta where name = any($1)"
      const name = isPooled ? undefined : 'meta'
      return async () => (await reading.query({ name, text, values: [names] })).rows[0].found ?? ''
    },
    among: (column, values) => sql`${sql.ref(column)} = any(${values})`,
    amongPairs: (number, text, pairs) =>
      sql`(${sql.ref(number)}, ${sql.ref(text)}) in (select * from
        unnest(${pairs.map((pair) => pair[0])}::bigint[], ${pairs.map((pair) => pair[1])}::text[]))`,
    async insertMany(db, table, rows) {
      if (rows.length === 0) return
      await sql`insert into ${sql.table(table)} select * from
        json_populate_recordset(null::${sql.table(table)}, ${JSON.stringify(rows)})`.execute(db)
    },
    close,
  }
}
