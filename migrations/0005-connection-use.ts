import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

// Connections that are already there get their rows at the next start.
export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `create table connection_use (id TEXT primary key, is_used integer not null, seen_at bigint not null);
    create index connection_use_order on connection_use (is_used, seen_at)`,
  )
}
