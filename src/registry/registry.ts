import { Mutex } from 'async-mutex'
import type { Clock } from '../rules/instants.js'
import type { Log } from '../runtime/log.js'
import type { Database, Db } from '../storage/database.js'
import { Answers } from './answers.js'
import { Directory } from './directory.js'
import { NAMESPACE_CHANGED } from './history/event-data.js'
import { type Head, parseHead, readHead } from './history/events.js'
import type { Origin } from './history/guard.js'
import { readNamespace, refuseClash, writeNamespace } from './history/namespace.js'
import { areTablesCurrent } from './history/replay.js'
import { Transaction } from './history/transaction.js'
import { rebuildTables } from './history/upgrade.js'
import { Outbox } from './outbox.js'

export type Work<Result> = (tx: Transaction) => Promise<Result>

/** Writing the head's row locks it against other instances, in either database. */
async function lockHistory(db: Db): Promise<Head> {
  const row = db.updateTable('meta').set({ name: 'head' }).where('name', '=', 'head')
  return parseHead((await row.returning('value').executeTakeFirstOrThrow()).value)
}

/** Makes the namespace an event, if it differs from the recorded one. */
export async function recordNamespace(
  tx: Transaction,
  namespace: string | undefined,
): Promise<void> {
  if (namespace === tx.namespace) return
  await tx.flush()
  if (namespace !== undefined) await refuseClash(tx.db, namespace)
  await tx.record({
    type: NAMESPACE_CHANGED,
    actor: 'settings',
    data: { namespace: namespace ?? null },
  })
}

/** The registry: `answers` and `directory` read it, and `change` is the only way to write it. */
export class Registry {
  readonly answers: Answers
  readonly directory: Directory
  private readonly writing = new Mutex()

  constructor(
    readonly database: Database,
    readonly clock: Clock,
  ) {
    this.answers = new Answers(database)
    this.directory = new Directory(database, clock)
  }

  /** Brings the tables up to this release, and the recorded namespace in line with the setting. */
  start(namespace: string | undefined, log: Log): Promise<void> {
    const { database } = this
    return database.exclusively(async () => {
      if (!(await areTablesCurrent(database.reader))) {
        const { seq: events } = await readHead(database.reader)
        if (events > 0) log.info({ events }, 'upgrading: the tables are being worked out again')
        await rebuildTables(database, this.clock())
      }
      const recorded = await readNamespace(database.reader)
      if (recorded === namespace) return
      if (recorded)
        log.warn({ recorded, namespace }, '--indy-namespace has changed, for every instance')
      await this.change('settings', (tx) =>
        tx.head.seq === 0 ? writeNamespace(tx.db, namespace) : recordNamespace(tx, namespace),
      )
    })
  }

  /** Runs `work` as one transaction, after all earlier ones. When it resolves, it is on disk. */
  change<Result>(actor: string, work: Work<Result>, origin: Origin = 'editor'): Promise<Result> {
    const { database } = this
    const run = (): Promise<Result> =>
      database.writer.transaction().execute(async (db) => {
        const head = await lockHistory(db)
        const [now, namespace] = [this.clock(), await readNamespace(db)]
        const outbox = new Outbox(database, db, now)
        await outbox.announceDue()
        const onRevisions = outbox.announce
        const tx = new Transaction({
          database,
          db,
          head,
          actor,
          origin,
          now,
          namespace,
          onRevisions,
        })
        const result = await work(tx)
        await tx.flush()
        return result
      })
    // Waiting here, and not on the lock, keeps waiters from using up the connection pool.
    return this.writing.runExclusive(run)
  }

  /** Runs `work` in memory alone, to see what it would do. It takes no lock, and must not flush. */
  async rehearse<Result>(
    actor: string,
    work: Work<Result>,
    origin: Origin = 'editor',
  ): Promise<Result> {
    const { database } = this
    const { reader: db } = database
    const [head, namespace, now] = [await readHead(db), await readNamespace(db), this.clock()]
    const onRevisions = async (): Promise<void> => {}
    return work(new Transaction({ database, db, head, actor, origin, now, namespace, onRevisions }))
  }
}
