import type { Instant } from '../rules/instants.js'
import type { Status } from '../rules/timeline.js'
import type { Db } from '../storage/database.js'
import type { Task } from './tasks.js'

type Counts = Partial<Record<Status, number>>

/** Authorizations by their status now. */
async function countsOf(db: Db, now: Instant): Promise<Counts> {
  const counted = await db
    .selectFrom('stretches')
    .select(['status', (row) => row.fn.countAll<number>().as('count')])
    .where('issuer_seq', 'is not', null)
    .where('starts_at', '<=', now)
    .where('ends_at', '>', now)
    .groupBy('status')
    .execute()
  return Object.fromEntries(counted.map(({ status, count }) => [status, count]))
}

export const overviewTask: Task<Instant, Counts> = {
  name: 'overview',
  run: (database, now) => countsOf(database.reader, now),
}
