import { type Db, metaStartingWith, writeMeta } from '../../storage/database.js'
import { eventFrom, type RegistryEvent } from './events.js'

// Events about tokens, webhooks, connections and keys. Their tables do not follow from the history, so
// when such events are imported, what they did is done again.

export const UNSETTLED = 'unsettled:'

/**
 * Whose an imported history is: this registry's, going on from its end or parted from it; signed with
 * a key of ours that is compromised; or another's.
 */
export type Provenance = 'continued' | 'parted' | 'doubtful' | 'foreign'

/** Imported events whose effects are still to be brought about. */
export interface Unsettled {
  name: string
  events: RegistryEvent[]
  provenance: Provenance
}

/** It is written with the events, so that no crash can separate the two. */
export function markUnsettled(
  db: Db,
  after: number,
  last: number,
  provenance: Provenance,
): Promise<void> {
  return writeMeta(
    db,
    UNSETTLED + String(after).padStart(15, '0'),
    JSON.stringify({ after, last, provenance }),
  )
}

export async function readUnsettled(db: Db): Promise<Unsettled[]> {
  const found: Unsettled[] = []
  for (const { name, value } of await metaStartingWith(db, UNSETTLED)) {
    const { after, last, provenance } = JSON.parse(value)
    const rows = db
      .selectFrom('events')
      .selectAll()
      .where('issuer', 'is', null)
      .where('seq', '>', after)
      .where('seq', '<=', last)
    found.push({ name, provenance, events: (await rows.orderBy('seq').execute()).map(eventFrom) })
  }
  return found
}

/** However its revocation came into the history, a token stops working with it. */
export async function endRevokedTokens(db: Db): Promise<void> {
  const revocations = db
    .selectFrom('events')
    .where('issuer', 'is', null)
    .where('type', '=', 'token.revoked')
  for (const { subject, recorded_at: at } of await revocations
    .select(['subject', 'recorded_at'])
    .execute()) {
    await db
      .updateTable('tokens')
      .set({ revoked_at: at })
      .where('id', '=', subject)
      .where('revoked_at', 'is', null)
      .execute()
  }
}

/** Those effects that need only the database. Most are of a thing with an id, which another registry's events lack. */
export async function redo(
  db: Db,
  { type, subject, reason, recordedAt }: RegistryEvent,
  provenance: Provenance,
): Promise<void> {
  // What opens something up could undo a later decision, so it counts only if there has been none.
  if (/\.(enabled|opened)$/.test(type) && provenance !== 'continued') return
  const isOwn = provenance !== 'foreign'
  const at = Date.parse(recordedAt)
  const webhook = db.updateTable('webhooks').where('id', '=', subject)
  if (type === 'webhook.disabled') await webhook.set({ disabled_at: at }).execute()
  if (type === 'webhook.enabled') await webhook.set({ disabled_at: null }).execute()
  if (type === 'webhook.removed') {
    await db.deleteFrom('webhooks').where('id', '=', subject).execute()
    await db.deleteFrom('deliveries').where('webhook_id', '=', subject).execute()
  }
  if (type === 'application.approved' || type === 'application.rejected') {
    const decision = {
      state: type === 'application.approved' ? 'approved' : 'rejected',
      reason,
      decided_at: at,
    } as const
    await db
      .updateTable('applications')
      .set(decision)
      .where('id', '=', subject)
      .where('state', '=', 'waiting')
      .execute()
  }
  if (isOwn && type === 'sessions.ended') await db.deleteFrom('sessions').execute()
  if (isOwn && type.startsWith('applications.'))
    await writeMeta(db, 'applications', type.endsWith('opened') ? 'open' : 'closed')
}

/** What these events made that a history cannot bring back, since it holds no secret. */
export function lossesIn(events: RegistryEvent[]): string[] {
  const ended = new Set(
    events.filter(({ type }) => /\.(revoked|removed)$/.test(type)).map(({ subject }) => subject),
  )
  const losses = events.flatMap(({ type, subject, data }): string | never[] => {
    if (type === 'token.created' && !ended.has(subject))
      return `the secret of token "${data.name}" cannot come back; make that token again`
    if (type === 'webhook.added' && !ended.has(subject))
      return `the webhook to ${data.origin} cannot come back; add it again`
    if (type === 'invitation.rotated')
      return 'the latest invitation cannot come back; the old one is closed again, and a new one is made'
    if (type === 'key.rotated')
      return 'the latest signing key cannot come back; what it signed still verifies, and a new one is made, so take a new backup'
    return type === 'wallet-key.changed'
      ? 'the wallet key is the one from before it was changed; change it again'
      : []
  })
  return [...new Set(losses)]
}
