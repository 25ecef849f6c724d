import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { v7 as orderedUuid } from 'uuid'
import { type Instant, iso } from '../rules/instants.js'
import type { Subject } from '../rules/model.js'
import { presentOf, type Stretch, stretchAt } from '../rules/timeline.js'
import { type Database, type Db, readMeta, writeMeta } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import type { Revision } from './history/grant-set.js'
import { authorizationFrom, recognitionFrom, selectAuthorizations } from './rows.js'
import { viewSubject, viewVoided } from './views.js'

interface Transition {
  subject: Subject
  at: Instant
  before: Stretch | undefined
  isVoided?: boolean
}

/** Stretches that the clock has reached and webhooks have not been told of, oldest first. */
export function dueStretches(
  db: Db,
  now: Instant,
  limit: number,
): Promise<Pick<Tables['stretches'], 'subject_seq' | 'starts_at'>[]> {
  return db
    .selectFrom('stretches')
    .select(['subject_seq', 'starts_at'])
    .where('pending', '=', sql.lit(1))
    .where('starts_at', '<=', now)
    .orderBy('starts_at')
    .limit(limit)
    .execute()
}

/** Queues a delivery to each webhook for each change of status, in the change's own transaction. */
export class Outbox {
  constructor(
    private readonly database: Database,
    private readonly db: Db,
    private readonly now: Instant,
  ) {}

  readonly announce = async (revisions: Revision[]): Promise<void> => {
    const transitions = revisions.flatMap(({ before, after }): Transition[] => {
      const subject = after ?? before
      if (!subject) return []
      const at = presentOf(subject, this.now)
      return [{ subject, at, before: before && stretchAt(before, at), isVoided: !after }]
    })
    await this.queue(transitions)
  }

  /** Runs before every change, so that a renewal cannot erase an expiry nobody has heard of. */
  async announceDue(): Promise<void> {
    const { database, db } = this
    for (; ; await setImmediate()) {
      const due = await dueStretches(db, this.now, 300)
      if (due.length === 0) return
      const seqs = due.map((row) => row.subject_seq)
      const ours = selectAuthorizations(db).where(database.among('authorizations.seq', seqs))
      const theirs = db.selectFrom('recognitions').selectAll().where(database.among('seq', seqs))
      const subjects = new Map<number, Subject>()
      for (const row of await ours.execute()) subjects.set(row.seq, authorizationFrom(row))
      for (const row of await theirs.execute()) subjects.set(row.seq, recognitionFrom(row))

      const transitions: Transition[] = []
      for (const { subject_seq: seq, starts_at: at } of due) {
        const subject = subjects.get(seq)
        if (subject) transitions.push({ subject, at, before: stretchAt(subject, at - 1) })
        const stretch = db.updateTable('stretches').set({ pending: 0 })
        await stretch.where('subject_seq', '=', seq).where('starts_at', '=', at).execute()
      }
      await this.queue(transitions)
    }
  }

  private async queue(transitions: Transition[]): Promise<void> {
    if (transitions.length === 0) return
    const webhooks = await this.db.selectFrom('webhooks').select('id').execute()
    if (webhooks.length === 0) return
    let seq = Number((await readMeta(this.db, 'deliveries')) ?? 0)
    const rows: Tables['deliveries'][] = []
    for (const { subject, at, before, isVoided } of transitions) {
      const after = isVoided ? undefined : stretchAt(subject, at)
      if (after?.status === before?.status && after?.date === before?.date) continue
      const view = isVoided
        ? viewVoided(subject, at)
        : viewSubject({ ...subject, changedAt: at }, at)
      const type = `${subject.kind}.${view.status}`
      for (const webhook of webhooks) {
        const data = { ...view, previousStatus: before?.status ?? 'not-found', sequence: ++seq }
        const payload = JSON.stringify({ type, timestamp: iso(at), data })
        const fresh = { state: 'pending' as const, failures: 0, attempts: '[]', due_at: this.now }
        rows.push({ seq, id: `msg_${orderedUuid()}`, webhook_id: webhook.id, payload, ...fresh })
      }
    }
    await this.database.insertMany(this.db, 'deliveries', rows)
    await writeMeta(this.db, 'deliveries', String(seq))
  }
}
