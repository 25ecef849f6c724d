import { sql } from 'kysely'
import { messageOf, RegistryError } from '../rules/errors.js'
import type { Db } from './database.js'

// Set-ups that cannot work are refused at the start, each with what to change.

const ADVICE: [symptom: RegExp, advice: string][] = [
  [
    /self.signed certificate|unable to (verify|get (local )?issuer)/i,
    "add sslrootcert=FILE to the URL, with the certificate of the server's authority in that file",
  ],
  [/altnames|certificate's CN/i, 'use a host name that its certificate has, or sslmode=verify-ca'],
  [/does not support SSL/i, 'turn TLS on there, or give sslmode=disable'],
  [/no encryption|SSL off|SSL required/i, 'add sslmode=verify-full to the URL'],
  [
    /unsupported startup parameter/i,
    'take it out of the URL, and set it with ALTER ROLE … SET; the pooler does not pass it on',
  ],
  [/password must be a string/i, 'the server wants a password, so put one in the URL'],
  [/Invalid URL/, 'write # / ? in its password as %23 %2F %3F'],
  [/Query read timeout/, 'if a pooler is in between, give it a pool of at least 5'],
  [/statement pooling/i, 'set its pool_mode to transaction or session'],
  [/permission denied for schema/i, 'grant the account CREATE on that schema'],
  [/relation .* already exists/i, 'give the registry a schema or a database of its own'],
  [/read-only transaction/i, 'name the primary, with an account that may write'],
]

export function withAdvice(error: unknown): string {
  const message = messageOf(error)
  const advice = ADVICE.find(([symptom]) => symptom.test(message))?.[1]
  // Node's own advice on certificates is about its flags.
  return advice ? `${message.replace(/; if the root CA.*/, '')}; ${advice}` : message
}

function unfit(complaint: string): RegistryError {
  return new RegistryError(
    'invalid',
    'bad-setting',
    `the database that --database-url names ${complaint}`,
  )
}

interface Facts {
  schema: string | null
  encoding: string
  replica: boolean
  /** The first schema on the search path that has a registry's tables. */
  found: string | null
}

/** Returns the schema that the registry's tables are in, or will be made in. */
export async function checkPostgres(db: Db, readonly: boolean): Promise<string> {
  const { rows } = await sql<Facts>`
    select current_schema() as schema, current_setting('server_encoding') as encoding,
      pg_is_in_recovery() as replica,
      (select nspname from pg_class join pg_namespace n on n.oid = relnamespace
        where pg_class.oid = to_regclass('retired_connections')) as found`.execute(db)
  const { schema, encoding = '', replica, found } = rows[0] ?? {}
  if (!schema) throw unfit('has no schema on its search_path; create the schema')
  if (found && found !== schema) {
    throw unfit(
      `has a registry in schema "${found}", but its search_path starts with "${schema}"; set search_path to just the one that you mean`,
    )
  }
  // Reading must still work, so that a registry can be moved out of such a database.
  if (readonly) return schema
  if (replica)
    throw unfit('is a replica, which could show a revoked issuer as valid; name the primary')
  if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
    const move = found ? ', and move the registry there with backup and move-to-postgres' : ''
    throw unfit(
      `is in ${encoding}, which cannot hold every name; create one with ENCODING 'UTF8'${move}`,
    )
  }
  return schema
}
