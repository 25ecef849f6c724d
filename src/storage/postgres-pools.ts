import { Kysely, PostgresDialect, type PostgresPoolClient } from 'kysely'
import pg from 'pg'
import type { Db } from './database.js'

/**
 * Set for each transaction, since a pooler refuses start-up parameters and does not keep a
 * session's settings. Waiting for a lock and then reading on needs read committed. An instance
 * that vanishes in mid-change must not hold the history's lock for ever. And a change that has
 * been acknowledged must be on disk, whatever the server's default.
 */
const BEGIN_WRITING = `begin isolation level read committed;
  set local idle_in_transaction_session_timeout = 60000;
  select set_config('synchronous_commit', 'local', true)
    where current_setting('synchronous_commit') = 'off'`

/** Any mode that asks for TLS checks the certificate, as pg does; named so, pg does not warn. */
function withPlainSslMode(url: string): string {
  if (/[?&]uselibpqcompat=/.test(url)) return url
  const checksCaAlone = /[?&]sslmode=verify-ca(&|$)/.test(url) && /[?&]sslrootcert=/.test(url)
  if (checksCaAlone) return `${url}&uselibpqcompat=true`
  return url.replace(/(?<=[?&]sslmode=)(prefer|require|verify-ca)(?=&|$)/, 'verify-full')
}

export function poolOn(url: string, settings: pg.PoolConfig): pg.Pool {
  const types = new pg.TypeOverrides()
  types.setTypeParser(pg.types.builtins.INT8, Number)
  const pool = new pg.Pool({
    connectionString: withPlainSslMode(url),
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

export function kyselyOn(connect: () => Promise<PostgresPoolClient>): Db {
  return new Kysely({ dialect: new PostgresDialect({ pool: { connect, end: async () => {} } }) })
}

/** A connection on which every statement runs in a transaction begun as above. */
export function forWriting(client: pg.PoolClient): PostgresPoolClient {
  let inTransaction = false
  async function query(text: string, values: unknown[]): Promise<pg.QueryResult> {
    if (text === 'begin') {
      inTransaction = true
      return client.query(BEGIN_WRITING)
    }
    if (inTransaction) {
      inTransaction = text !== 'commit' && text !== 'rollback'
      return client.query(text, values)
    }
    try {
      await client.query(BEGIN_WRITING)
      return await client.query(text, values)
    } finally {
      // After a failure, this rolls back.
      await client.query('commit')
    }
  }
  // Kysely's type also has the form of query that takes a cursor, which nothing here uses.
  return Object.assign(Object.create(client), { query, release: () => client.release() })
}

/** A pooler gives its clients a process id of its own making. */
export async function isBehindPooler(pool: pg.Pool): Promise<boolean> {
  const client = await pool.connect()
  try {
    const { rows } = await client.query('select pg_backend_pid() as id')
    return !('processID' in client) || client.processID !== rows[0].id
  } finally {
    client.release()
  }
}
