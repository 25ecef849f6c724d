import { sql } from 'kysely'
import { formatKey } from '../rules/formats.js'
import type { Instant } from '../rules/instants.js'
import { type Authorization, type Counted, pageOf } from '../rules/model.js'
import type { Status } from '../rules/timeline.js'
import { folded } from '../rules/words.js'
import { countOf, type Db } from '../storage/database.js'
import { credentialHolding, holding } from './directory.js'
import type { PageInput } from './inputs.js'
import { authorizationFrom, credentialIndexKey } from './rows.js'
import type { Task } from './tasks.js'

// Authorizations and credentials, across issuers.

const ORDERS = {
  issuer: ['sort_name', 'credential_key'],
  credential: ['credential_key', 'sort_name'],
  end: ['ends_at', 'sort_name'],
} as const

export interface AuthorizationFilter extends PageInput {
  now: Instant
  /** Part of an issuer's name or DID, or of a credential. */
  q?: string | undefined
  /** With the definitions of it, if it is a schema. */
  credentialId?: string | undefined
  status?: Status | undefined
  /** Those that are still to expire, at this instant or sooner. */
  expiresBy?: Instant | undefined
  /** With an order, the cursor is an offset. Without one, the oldest come first. */
  sort?: keyof typeof ORDERS | undefined
}

export interface Listed {
  authorization: Authorization
  issuerName: string
}

async function authorizationsOf(db: Db, filter: AuthorizationFilter): Promise<Counted<Listed>> {
  const { now, q, credentialId, status, expiresBy, sort, limit, cursor = 0 } = filter
  // Its present, as in `presentOf`: another instance's clock may be ahead of ours.
  const present = sql<number>`case when authorizations.changed_at > ${now} then authorizations.changed_at else ${now} end`
  let query = db
    .selectFrom('authorizations')
    .innerJoin('issuers', 'issuers.seq', 'authorizations.issuer_seq')
    .innerJoin('stretches', 'stretches.subject_seq', 'authorizations.seq')
    .where('starts_at', '<=', present)
    .where('ends_at', '>', present)
  if (q)
    query = query.where(
      sql<boolean>`(${holding(sql`search_text`, folded(q))} or ${credentialHolding(q)})`,
    )
  if (credentialId) {
    const key = credentialIndexKey(credentialId)
    query = query.where((row) =>
      row.or([row('credential_key', '=', key), row('schema_key', '=', key)]),
    )
  }
  if (status) query = query.where('status', '=', status)
  if (expiresBy !== undefined) {
    query = query.where(
      sql<boolean>`authorizations.seq in (select subject_seq from stretches
        where pending = 1 and status = 'expired' and starts_at > ${now} and starts_at <= ${expiresBy})`,
    )
  }
  let page = query
    .selectAll('authorizations')
    .select(['did', 'name'])
    .limit(limit + 1)
  for (const column of sort ? ORDERS[sort] : []) page = page.orderBy(column)
  page = sort ? page.offset(cursor) : page.where('authorizations.seq', '>', cursor)
  const rows = await page.orderBy('authorizations.seq').execute()
  const items = rows.map((row) => ({ authorization: authorizationFrom(row), issuerName: row.name }))
  const cursorOf = ({ authorization }: Listed): number =>
    sort ? cursor + limit : authorization.seq
  return { ...pageOf(items, limit, cursorOf), total: await countOf(query) }
}

export const authorizationsTask: Task<AuthorizationFilter, Counted<Listed>> = {
  name: 'authorizations',
  run: ({ reader }, filter) => authorizationsOf(reader, filter),
}

/** A credential in one format, and how many issuers are or were listed for it. */
export interface CredentialCount {
  credentialId: string
  format: string
  schemaId: string | null
  issuers: number
}

interface CredentialFilter extends PageInput {
  q?: string | undefined
  sort?: 'name' | 'issuers' | undefined
}

async function credentialsOf(
  db: Db,
  { q, sort, limit, cursor = 0 }: CredentialFilter,
): Promise<Counted<CredentialCount>> {
  const groups = db
    .selectFrom('authorizations')
    .where(q ? credentialHolding(q) : sql<boolean>`true`)
    .groupBy(['credential_id', 'format'])
    .select([
      'credential_id as credentialId',
      'format',
      sql<string | null>`min(schema_id)`.as('schemaId'),
      sql<number>`count(distinct issuer_seq)`.as('issuers'),
      sql<number>`count(*) over ()`.as('total'),
    ])
  const rows = await (sort === 'issuers' ? groups.orderBy('issuers', 'desc') : groups)
    .orderBy(sql`lower(credential_id)`)
    .orderBy('credential_id')
    .orderBy('format')
    .limit(limit + 1)
    .offset(cursor)
    .execute()
  return { ...pageOf(rows, limit, () => cursor + limit), total: rows[0]?.total ?? 0 }
}

export const credentialsTask: Task<CredentialFilter, Counted<CredentialCount>> = {
  name: 'credentials',
  run: ({ reader }, filter) => credentialsOf(reader, filter),
}

/** Whether anyone holds this credential, in this format under either of two names. */
export async function isHeld(db: Db, credentialId: string, format: string): Promise<boolean> {
  const held = db
    .selectFrom('authorizations')
    .select('seq')
    .where('credential_key', '=', credentialIndexKey(credentialId))
    .where('format', 'in', [format, formatKey(format)])
  return (await held.limit(1).executeTakeFirst()) !== undefined
}
