import { sql } from 'kysely'
import type { Instant } from '../../rules/instants.js'
import { withdrawalsOf } from '../../rules/withdrawals.js'
import { type Database, type Db, readMeta, writeMeta } from '../../storage/database.js'
import { Outbox } from '../outbox.js'
import { authorizationFrom, selectAuthorizations } from '../rows.js'
import { DERIVED, replay, TABLES_VERSION } from './replay.js'

/** In the first release a withdrawal covered only its own grant. Webhooks hear what that changes. */
async function announceWiderCover(database: Database, db: Db, now: Instant): Promise<void> {
  const rows = await selectAuthorizations(db).where('withdrawals', 'like', '%through%').execute()
  const revisions = rows.map(authorizationFrom).map((after) => ({
    before: { ...after, withdrawals: withdrawalsOf(after.changes) },
    after,
  }))
  await new Outbox(database, db, now).announce(revisions)
}

/** Works the derived tables out again from the history, in one transaction. */
export function rebuildTables(database: Database, now: Instant): Promise<void> {
  return database.writer.transaction().execute(async (db) => {
    const isFirstRelease = (await readMeta(db, 'tables')) === undefined
    // What fell due while the registry was stopped must stay due, for webhooks to be told.
    const pending = db.selectFrom('stretches').select('starts_at').where('pending', '=', sql.lit(1))
    const due =
      (await pending.orderBy('starts_at').limit(1).executeTakeFirst())?.starts_at ?? Infinity
    for (const table of DERIVED) await db.deleteFrom(table).execute()
    await replay(db, { database, db, now: Math.min(now, due - 1) })
    if (isFirstRelease) await announceWiderCover(database, db, now)
    await writeMeta(db, 'tables', TABLES_VERSION)
  })
}
