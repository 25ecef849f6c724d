import { type Migration, Migrator, sql } from 'kysely'
import * as registry from '../../migrations/0001-registry.js'
import * as operations from '../../migrations/0002-operations.js'
import * as webhookState from '../../migrations/0003-webhook-state.js'
import * as withdrawals from '../../migrations/0004-withdrawals.js'
import * as connectionUse from '../../migrations/0005-connection-use.js'
import * as signOn from '../../migrations/0006-sign-on.js'
import * as publicLog from '../../migrations/0007-public-log.js'
import * as issuedCredentials from '../../migrations/0008-issued-credentials.js'
import { RegistryError } from '../rules/errors.js'
import type { Database, Db } from './database.js'

const MIGRATIONS: Record<string, Migration> = {
  '0001-registry': registry,
  '0002-operations': operations,
  '0003-webhook-state': webhookState,
  '0004-withdrawals': withdrawals,
  '0005-connection-use': connectionUse,
  '0006-sign-on': signOn,
  '0007-public-log': publicLog,
  '0008-issued-credentials': issuedCredentials,
}

async function appliedMigrations(db: Db, schema: string | undefined): Promise<string[]> {
  const tables = await db.introspection.getTables({ withInternalKyselyTables: true })
  if (!tables.some((it) => it.name === 'kysely_migration' && it.schema === schema)) return []
  const { rows } = await sql<{ name: string }>`select name from kysely_migration`.execute(db)
  return rows.map((row) => row.name)
}

/** Reads only, so that a database from a newer release is left exactly as it was. */
export async function refuseNewerFormat(db: Db, schema?: string): Promise<void> {
  const applied = await appliedMigrations(db, schema)
  if (applied.length > 0 && !applied.includes('0001-registry')) {
    const message = `another program keeps its migrations in this ${schema ? 'schema' : 'file'}; give the registry one of its own`
    throw new RegistryError('conflict', 'foreign-database', message)
  }
  const unknown = applied.find((name) => !Object.hasOwn(MIGRATIONS, name))
  if (unknown === undefined) return
  throw new RegistryError(
    'conflict',
    'newer-database',
    `the database comes from a newer release (it has migration ${unknown}); run that release or a later one`,
  )
}

export async function migrate(database: Database): Promise<void> {
  const provider = { getMigrations: async () => MIGRATIONS }
  const { error } = await database.exclusively(() =>
    new Migrator({
      db: database.writer,
      provider,
      migrationTableSchema: database.schema,
    }).migrateToLatest(),
  )
  if (error) throw error
}
