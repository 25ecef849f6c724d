import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

// Only the email issuer fills these.
export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `create table issuer_files (path TEXT primary key, content TEXT not null);
    create table revocation_registries (
      number SEQ primary key, id TEXT not null unique, sealed_key TEXT not null,
      size integer not null, next_index integer not null, list_id TEXT not null);
    create table issued_credentials (
      seq SEQ primary key, id TEXT not null unique, issuance_id TEXT, connection_id TEXT not null,
      issued_at bigint not null, expires_at bigint not null,
      address_digest TEXT, registry_id TEXT, registry_index integer,
      revoked_at bigint, published_at bigint, notify_at bigint,
      unique (registry_id, registry_index));
    create index issued_credentials_address on issued_credentials (address_digest);
    create index issued_credentials_issuance on issued_credentials (issuance_id)
      where issuance_id is not null;
    create index issued_credentials_waiting on issued_credentials (revoked_at)
      where revoked_at is not null and published_at is null;
    create index issued_credentials_notify on issued_credentials (notify_at)
      where notify_at is not null`,
  )
}
