import type { Kysely } from 'kysely'
import { runStatements } from './statements.js'

// The tables that follow from the history are filled again from it, at the next start.
export async function up(db: Kysely<unknown>): Promise<void> {
  await runStatements(
    db,
    `alter table issuers add column changes TEXT;
    alter table issuers add column changed_at bigint;
    alter table issuers add column voided TEXT;
    alter table authorizations add column withdrawals TEXT;
    create index authorizations_ending on authorizations (issuer_seq)
      where (withdrawals <> '[]' or changes not like '%"until":null%' or changes like '%renewed%');

    drop table identifiers;
    create table identifiers (
      key TEXT not null, issuer_seq bigint not null, near_key TEXT,
      primary key (key, issuer_seq)) CLUSTERED;
    create index identifiers_issuer on identifiers (issuer_seq);
    create index identifiers_near on identifiers (near_key) where near_key is not null;
    create table former_identifiers (key TEXT primary key, issuer_seq bigint not null) CLUSTERED`,
  )
}
