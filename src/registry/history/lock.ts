import { RegistryError } from '../../rules/errors.js'
import type { Instant } from '../../rules/instants.js'
import type { Db } from '../../storage/database.js'
import { type Head, parseHead } from './events.js'

/** Writing the head's row locks it against other instances, in either database. */
export async function lockHistory(db: Db): Promise<Head> {
  const row = db.updateTable('meta').set({ name: 'head' }).where('name', '=', 'head')
  return parseHead((await row.returning('value').executeTakeFirstOrThrow()).value)
}

/** A token may be revoked, or run out, while its change waits. A token's name is never reused. */
export async function requireLiveToken(db: Db, actor: string, now: Instant): Promise<void> {
  const token = await db
    .selectFrom('tokens')
    .selectAll()
    .where('name', '=', actor)
    .executeTakeFirst()
  if (!token || (token.revoked_at === null && (token.expires_at ?? Infinity) > now)) return
  const message = 'token was revoked, or ran out, before this change could be made'
  throw new RegistryError('unauthenticated', 'bad-token', message, { field: 'token' })
}
