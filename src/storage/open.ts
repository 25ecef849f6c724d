import { RegistryError } from '../rules/errors.js'
import type { Database } from './database.js'
import { migrate } from './migrate.js'
import { withAdvice } from './postgres-checks.js'
import { openSqlite } from './sqlite.js'

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//.test(location)
}

/** Opens a SQLite file or a `postgres://` URL and, unless read-only or a worker's, brings it up to date. */
export async function openDatabase(
  location: string,
  { readonly = false, isWorker = false } = {},
): Promise<Database> {
  let database: Database | undefined
  try {
    database = isPostgresUrl(location)
      ? await (await import('./postgres.js')).openPostgres(location, readonly)
      : await openSqlite(location, readonly, isWorker)
    if (!readonly && !isWorker) await migrate(database)
    return database
  } catch (cause) {
    await database?.close()
    if (cause instanceof RegistryError) throw cause
    // The URL may hold a password, so it is named and not shown.
    const name = isPostgresUrl(location) ? 'the database that --database-url names' : location
    const message = `cannot open ${name}: ${withAdvice(cause)}`
    throw new RegistryError('unavailable', 'database-unavailable', message, { cause })
  }
}
