import { sql } from 'kysely'
import { DAY, type Instant } from '../rules/instants.js'
import type { Authorization } from '../rules/model.js'
import type { Status } from '../rules/timeline.js'
import type { Db } from '../storage/database.js'
import { authorizationFrom, selectAuthorizations } from './rows.js'
import type { Task } from './tasks.js'

export interface Overview {
  counts: Partial<Record<Status, number>>
  /** The first 50, soonest first. */
  expiring: { authorization: Authorization; name: string; at: Instant }[]
}

/** Authorizations by their status now, and those that expire within 30 days. */
async function overviewOf(db: Db, now: Instant): Promise<Overview> {
  const counted = await db
    .selectFrom('stretches')
    .select(['status', (row) => row.fn.countAll<number>().as('count')])
    .where('issuer_seq', 'is not', null)
    .where('starts_at', '<=', now)
    .where('ends_at', '>', now)
    .groupBy('status')
    .execute()
  const ending = await selectAuthorizations(db)
    .innerJoin('stretches', 'stretches.subject_seq', 'authorizations.seq')
    .select(['name', 'starts_at'])
    .where('pending', '=', sql.lit(1))
    .where('status', '=', 'expired')
    .where('starts_at', '>', now)
    .where('starts_at', '<=', now + 30 * DAY)
    .orderBy('starts_at')
    .limit(50)
    .execute()
  return {
    counts: Object.fromEntries(counted.map(({ status, count }) => [status, count])),
    expiring: ending.map((row) => ({
      authorization: authorizationFrom(row),
      name: row.name,
      at: row.starts_at,
    })),
  }
}

export const overviewTask: Task<Instant, Overview> = {
  name: 'overview',
  run: (database, now) => overviewOf(database.reader, now),
}
