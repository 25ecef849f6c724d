import type { Instant } from '../../rules/instants.js'
import type { Database, Db } from '../../storage/database.js'
import { Outbox } from '../outbox.js'
import { lockHistory, requireLiveToken } from './lock.js'
import type { Plan } from './plan.js'

/** How long a change is kept waiting in case the import is nearly done. */
const PATIENCE_MS = 300
const LOOK_EVERY_MS = 50
/** Smaller plans need no upkeep. */
const LARGE = 1000

/** The registry's own queue of writers, which is on the thread that serves requests. */
export interface WriterQueue {
  /** Resolves, with the time, when it is this writer's turn. */
  enter(): Promise<Instant>
  /** Whether an admin's change is waiting. It throws if the disk is nearly full. */
  isAwaited(): Promise<boolean>
  leave(): Promise<void>
}

export interface Application {
  actor: string
  /** Whether it may be written after events that it did not see. */
  canMove: boolean
  queue: WriterQueue
  onProgress(fraction: number): Promise<void>
}

class Overtaken extends Error {}

/** Called between pages, it gives way to a change that has waited long enough. */
function lookOut(
  database: Database,
  db: Db,
  { queue, onProgress }: Application,
): (fraction: number) => Promise<void> {
  let lookedAt = -Infinity
  let awaitedSince = Infinity
  return async (fraction) => {
    if (performance.now() - lookedAt < LOOK_EVERY_MS) return
    // The first look comes too soon for there to be much to flush.
    if (lookedAt > 0) database.longWrites.flush()
    lookedAt = performance.now()
    await onProgress(fraction)
    if ((await queue.isAwaited()) || (await database.longWrites.isAwaited(db))) {
      awaitedSince = Math.min(awaitedSince, lookedAt)
    }
    if (lookedAt - awaitedSince > PATIENCE_MS) throw new Overtaken()
  }
}

/**
 * Writes a plan in one transaction, or nothing of it. If it was `overtaken` it can be tried again,
 * and if it is `outdated` it must be made again.
 */
export async function applyPlan(
  database: Database,
  plan: Plan,
  application: Application,
): Promise<'applied' | 'overtaken' | 'outdated'> {
  const { actor, canMove, queue } = application
  const now = await queue.enter()
  let isApplied = false
  try {
    isApplied = await database.writer.transaction().execute(async (db) => {
      const head = await lockHistory(db)
      await requireLiveToken(db, actor, now)
      if (!(await plan.stillHolds(db, head, canMove))) return false
      await new Outbox(database, db, now).announceDue()
      await plan.write({ database, db }, head, lookOut(database, db, application))
      return true
    })
    return isApplied ? 'applied' : 'outdated'
  } catch (error) {
    if (error instanceof Overtaken) return 'overtaken'
    throw error
  } finally {
    // Begun before another writer can commit, and be left to do it on the thread that answers queries.
    const left = queue.leave()
    if (isApplied && plan.size > LARGE) await database.longWrites.tidy().catch(() => {})
    await left
  }
}
