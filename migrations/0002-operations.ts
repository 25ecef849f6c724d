import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `create table tokens (
      seq SEQ primary key, id TEXT not null unique, name TEXT not null unique, role TEXT not null,
      digest TEXT not null unique, expires_at bigint, revoked_at bigint,
      created_at bigint not null);
    create table sessions (
      digest TEXT primary key, token_digest TEXT not null, expires_at bigint not null);

    create table webhooks (
      seq SEQ primary key, id TEXT not null unique, url TEXT not null,
      sealed_secret TEXT not null, created_at bigint not null);
    create table deliveries (
      seq SEQ primary key, id TEXT not null unique, webhook_id TEXT not null,
      payload TEXT not null, state TEXT not null, failures integer not null,
      attempts TEXT not null, due_at bigint not null);
    create index deliveries_due on deliveries (webhook_id, state, due_at, seq);

    create table publications (
      number SEQ primary key, version TEXT not null unique, published_at bigint not null,
      digests TEXT not null, head_seq bigint not null, settings TEXT not null,
      stale_at bigint not null);
    create table publication_parts (
      number bigint not null, document TEXT not null, part integer not null, gzip TEXT not null,
      primary key (number, document, part));

    create table applications (
      seq SEQ primary key, id TEXT not null unique, link_digest TEXT not null unique,
      state TEXT not null, request TEXT not null, challenge TEXT not null,
      created_at bigint not null, proven_at bigint, decided_at bigint, reason TEXT);
    create index applications_state on applications (state, seq)`,
  )
}
