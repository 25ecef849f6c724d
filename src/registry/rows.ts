import { hash } from 'node:crypto'
import type { SelectQueryBuilder } from 'kysely'
import { credentialName, issuerKey, type Party } from '../rules/identifiers.js'
import { EARLIEST, type Instant, LATEST } from '../rules/instants.js'
import type { Authorization, Issuer, Recognition, Subject } from '../rules/model.js'
import { nearKey } from '../rules/near-twins.js'
import { presentOf, timelineOf } from '../rules/timeline.js'
import { type Withdrawal, withdrawalsOf } from '../rules/withdrawals.js'
import { folded } from '../rules/words.js'
import type { Db } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'

/** How much of a credential's key is always kept as it is in the index. */
export const INDEXED_PREFIX = 200

/** PostgreSQL cannot index long text, so a long key ends in its digest. No id holds a newline. */
export function indexKey(key: string): string {
  if (key.length <= INDEXED_PREFIX * 2) return key
  return `${key.slice(0, INDEXED_PREFIX).toWellFormed()}\n${hash('sha256', key, 'base64url')}`
}

export function credentialIndexKey(credentialId: string): string {
  return indexKey(credentialName(credentialId)?.key ?? '')
}

export function issuerRow(issuer: Issuer): Tables['issuers'] {
  const { seq, did, name, website, email, aliases } = issuer
  return {
    seq,
    did,
    name,
    website,
    email,
    aliases: JSON.stringify(aliases),
    search_text: folded([name, did, ...aliases].join('\n')),
    sort_name: folded(name).slice(0, 200).toWellFormed(),
    changes: JSON.stringify(issuer.changes),
    changed_at: issuer.changedAt,
    voided: JSON.stringify(issuer.voided),
  }
}

export function keysOf({ did, aliases }: Party): string[] {
  return [...new Set([did, ...aliases].map((each) => issuerKey(each) ?? each))]
}

export function identifierRows(issuer: Issuer): Tables['identifiers'][] {
  return keysOf(issuer).map((key) => {
    const near = nearKey(key)
    return { key, issuer_seq: issuer.seq, near_key: near === key ? null : near }
  })
}

export function issuerFrom(row: Tables['issuers']): Issuer {
  const { seq, did, name, website, email, changed_at: changedAt } = row
  const [aliases, changes, voided] = [row.aliases, row.changes, row.voided].map((it) =>
    JSON.parse(it),
  )
  return { seq, did, name, website, email, aliases, changes, changedAt, voided }
}

/** JSON has no Infinity, and stores it as null. */
export function withdrawalsFrom(stored: Withdrawal[]): Withdrawal[] {
  for (const each of stored) each.until ??= Infinity
  return stored
}

type GrantColumns = Pick<
  Tables['authorizations'],
  'seq' | 'id' | 'changes' | 'changed_at' | 'changed_seq'
>

function grantColumns({ seq, id, changes, changedAt, changedSeq }: Subject): GrantColumns {
  return {
    seq,
    id,
    changes: JSON.stringify(changes),
    changed_at: changedAt,
    changed_seq: changedSeq,
  }
}

export function authorizationRow(authorization: Authorization): Tables['authorizations'] {
  const { credentialId, schemaId, format, task } = authorization
  // Object.assign, as V8 is many times slower to add members to a spread copy.
  return Object.assign(grantColumns(authorization), {
    issuer_seq: authorization.issuerSeq,
    credential_id: credentialId,
    credential_key: credentialIndexKey(credentialId),
    schema_id: schemaId,
    schema_key: schemaId === null ? null : credentialIndexKey(schemaId),
    format,
    task,
    withdrawals: JSON.stringify(authorization.withdrawals),
  })
}

/** SQL for the authorizations that have an end or a withdrawal. It is word for word that of an index. */
export function mayEnd(table: string): string {
  return `(${table}.withdrawals <> '[]' or ${table}.changes not like '%"until":null%' or ${table}.changes like '%renewed%')`
}

type AuthorizationRow = Tables['authorizations'] & { did: string; aliases: string }

export function selectAuthorizations(
  db: Db,
): SelectQueryBuilder<Tables, 'authorizations' | 'issuers', AuthorizationRow> {
  return db
    .selectFrom('authorizations')
    .innerJoin('issuers', 'issuers.seq', 'authorizations.issuer_seq')
    .selectAll('authorizations')
    .select(['issuers.did', 'issuers.aliases'])
}

export function authorizationFrom(row: Tables['authorizations'] & { did: string }): Authorization {
  return {
    kind: 'authorization',
    seq: row.seq,
    id: row.id,
    issuerSeq: row.issuer_seq,
    issuerDid: row.did,
    credentialId: row.credential_id,
    schemaId: row.schema_id,
    format: row.format,
    task: row.task,
    changes: JSON.parse(row.changes),
    withdrawals: withdrawalsFrom(JSON.parse(row.withdrawals)),
    changedAt: row.changed_at,
    changedSeq: row.changed_seq,
  }
}

export function recognitionRow(recognition: Recognition): Tables['recognitions'] {
  const { entityId, action, resource } = recognition
  const entity = { entity_id: entityId, entity_key: issuerKey(entityId) ?? entityId }
  return { ...grantColumns(recognition), ...entity, action, resource }
}

export function recognitionFrom(row: Tables['recognitions']): Recognition {
  const { seq, id, action, resource } = row
  const changes = JSON.parse(row.changes)
  return {
    kind: 'recognition',
    seq,
    id,
    entityId: row.entity_id,
    action,
    resource,
    changes,
    withdrawals: withdrawalsOf(changes),
    changedAt: row.changed_at,
    changedSeq: row.changed_seq,
  }
}

export function stretchRows(subject: Subject, now: Instant): Tables['stretches'][] {
  const present = presentOf(subject, now)
  const timeline = timelineOf(subject)
  const begins = timeline[0]?.from ?? LATEST
  const wait = { status: 'not-found' as const, from: EARLIEST, until: begins }
  return (begins > subject.changedAt ? [wait, ...timeline] : timeline).map((stretch) => ({
    subject_seq: subject.seq,
    starts_at: stretch.from,
    ends_at: Math.min(stretch.until, LATEST + 1),
    status: stretch.status,
    issuer_seq: subject.kind === 'authorization' ? subject.issuerSeq : null,
    pending: stretch.from > present ? 1 : 0,
  }))
}

/** The times that an issuer is withdrawn as a whole, so that the directory can filter by them. */
export function issuerStretchRows({ seq, changes }: Issuer): Tables['stretches'][] {
  if (changes.length === 0) return []
  const always = { type: 'granted', seq, at: EARLIEST, until: null } as const
  return timelineOf({ changes: [always], withdrawals: withdrawalsOf(changes) })
    .filter((stretch) => stretch.status !== 'valid')
    .map(({ status, from, until }) => ({
      subject_seq: seq,
      starts_at: from,
      ends_at: Math.min(until, LATEST + 1),
      status,
      issuer_seq: null,
      pending: 0,
    }))
}
