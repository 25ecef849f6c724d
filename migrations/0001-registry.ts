import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `create table meta (name TEXT primary key, value TEXT not null);
    insert into meta values ('head', '0:');

    create table events (
      seq SEQ primary key, type TEXT not null, actor TEXT not null,
      recorded_at bigint not null, effective_at bigint not null,
      issuer TEXT, subject TEXT, reason TEXT, data TEXT not null, hash TEXT not null);
    create index events_issuer on events (issuer, seq);
    create index events_subject on events (subject, issuer);

    create table issuers (
      seq SEQ primary key, did TEXT not null, name TEXT not null, website TEXT, email TEXT,
      aliases TEXT not null, search_text TEXT not null, sort_name TEXT not null);
    create index issuers_name on issuers (sort_name, seq);

    create table identifiers (key TEXT primary key, issuer_seq bigint not null) CLUSTERED;
    create index identifiers_issuer on identifiers (issuer_seq);

    create table authorizations (
      seq SEQ primary key, id TEXT not null unique, issuer_seq bigint not null,
      credential_id TEXT not null, credential_key TEXT not null, schema_id TEXT, schema_key TEXT,
      format TEXT not null, task TEXT not null,
      changes TEXT not null, changed_at bigint not null, changed_seq bigint not null);
    create index authorizations_issuer on authorizations (issuer_seq, seq);
    create index authorizations_credential on authorizations (credential_key, issuer_seq);
    create index authorizations_schema on authorizations (schema_key, issuer_seq)
      where schema_key is not null;

    create table recognitions (
      seq SEQ primary key, id TEXT not null unique, entity_id TEXT not null,
      entity_key TEXT not null, action TEXT not null, resource TEXT not null,
      changes TEXT not null, changed_at bigint not null, changed_seq bigint not null);
    create index recognitions_entity on recognitions (entity_key);

    create table stretches (
      subject_seq bigint not null, starts_at bigint not null, ends_at bigint not null,
      status TEXT not null, issuer_seq bigint, pending integer not null,
      primary key (subject_seq, starts_at)) CLUSTERED;
    create index stretches_issuer on stretches (issuer_seq, status, ends_at);
    create index stretches_pending on stretches (starts_at) where pending = 1;

    create table agent_keys (id TEXT primary key, sealed_seed TEXT not null);
    create table agent_records (
      key TEXT primary key, type TEXT not null, created_at bigint not null,
      value TEXT not null, tags TEXT not null);
    create index agent_records_type on agent_records (type, created_at, key);
    create table agent_tags (
      digest TEXT not null, record_key TEXT not null, primary key (digest, record_key)) CLUSTERED;
    create index agent_tags_record on agent_tags (record_key);
    create table retired_connections (
      id TEXT primary key, connection_id TEXT not null, retired_at bigint not null)`,
  )
}
