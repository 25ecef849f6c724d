import { createHash } from 'node:crypto'
import { Kysely, PostgresDialect, sql } from 'kysely'
import pg from 'pg'
import type { Database, Db } from './database.js'
import { refuseNewerFormat } from './migrate.js'

const START_UP_LOCK = 781_535

function poolOn(url: string, settings: pg.PoolConfig): pg.Pool {
  const types = new pg.TypeOverrides()
  types.setTypeParser(pg.types.builtins.INT8, Number)
  const pool = new pg.Pool({
    connectionString: url,
    connectionTimeoutMillis: 3000,
    keepAlive: true,
    keepAliveInitialDelayMillis: 5000,
    types,
    ...settings,
  })
  // A lost connection fails the query that used it and is then replaced. Unheard, its error
  // event would end the process.
  pool.on('error', () => {})
  pool.on('connect', (client) => client.on('error', () => {}))
  return pool
}

function kyselyOn(pool: pg.Pool): Db {
  return new Kysely({ dialect: new PostgresDialect({ pool }) })
}

export async function openPostgres(url: string): Promise<Database> {
  const reading = poolOn(url, { max: 10, query_timeout: 5000 })
  // An instance that vanishes in mid-change must not hold the history's lock for ever.
  const writing = poolOn(url, { max: 6, idle_in_transaction_session_timeout: 60_000 })
  const holding = poolOn(url, { max: 4 })
  const [reader, writer, holder] = [kyselyOn(reading), kyselyOn(writing), kyselyOn(holding)]
  const close = async (): Promise<void> => {
    await Promise.all([reading.end(), writing.end(), holding.end()])
  }
  try {
    await refuseNewerFormat(writer)
  } catch (error) {
    await close()
    throw error
  }

  return {
    kind: 'postgres',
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
      const pool = { connect: async () => held, end: async () => {} }
      return { db: new Kysely({ dialect: new PostgresDialect({ pool }) }), release }
    },
    exclusively: (work) =>
      holder.transaction().execute(async (db) => {
        await sql`select pg_advisory_xact_lock(${START_UP_LOCK})`.execute(db)
        return work()
      }),
    prepare(select, columns, jsonColumns) {
      const row = [...columns, ...jsonColumns.map((name) => `${name}::json`)].join()
      // Through unnest, the planner expects few elements and so uses the indexes.
      const text = `with asked as (select unnest(array(select jsonb_array_elements($1::jsonb))) as value)
        select json_agg(json_build_array(${row})) as found from (${select}) selected`
      const name = createHash('sha256').update(text).digest('hex').slice(0, 32)
      return async (asked) => {
        const { rows } = await reading.query({ name, text, values: [JSON.stringify(asked)] })
        return rows[0].found ?? []
      }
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
