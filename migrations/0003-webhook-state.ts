import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `alter table webhooks add column disabled_at bigint;
    alter table webhooks add column paused_until bigint`,
  )
}
