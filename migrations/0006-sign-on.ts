import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `alter table sessions add column person TEXT;
    alter table sessions add column role TEXT;
    create table token_use (digest TEXT primary key, known_at bigint not null, used_at bigint)`,
  )
}
