import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

// It is filled from the history once the registry serves.
export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `create table log_bundles (
      number SEQ primary key, root TEXT not null, last_hash TEXT not null, gzip TEXT not null)`,
  )
}
