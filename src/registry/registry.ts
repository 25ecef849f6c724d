import { Mutex } from 'async-mutex'
import type { Clock } from '../rules/instants.js'
import type { Counted } from '../rules/model.js'
import type { Log } from '../runtime/log.js'
import type { RateLimit } from '../runtime/rate-limits.js'
import { type Database, isDiskFull } from '../storage/database.js'
import { DiskSpace } from '../storage/disk-space.js'
import { Answers } from './answers.js'
import { Directory, type Entry, type IssuerFilter, searchTask } from './directory.js'
import type { WriterQueue } from './history/applying.js'
import { NAMESPACE_CHANGED } from './history/event-data.js'
import { readHead } from './history/events.js'
import type { Origin } from './history/guard.js'
import { Layers } from './history/layers.js'
import { lockHistory, requireLiveToken } from './history/lock.js'
import { readNamespace, refuseClash, writeNamespace } from './history/namespace.js'
import { endRevokedTokens } from './history/operations.js'
import { areTablesCurrent } from './history/replay.js'
import { Transaction } from './history/transaction.js'
import { rebuildTables } from './history/upgrade.js'
import { Outbox } from './outbox.js'
import { Tasks } from './tasks.js'

export type Work<Result> = (tx: Transaction) => Promise<Result>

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
  readonly tasks: Tasks
  readonly disk: DiskSpace
  /** Waiting here, and not on the lock, keeps waiters from using up the connection pool. */
  private readonly writing = new Mutex()
  private changesWaiting = 0

  constructor(
    readonly database: Database,
    readonly clock: Clock,
    /** What each client may have of heavy work. */
    budget?: RateLimit,
  ) {
    this.tasks = new Tasks(database, budget)
    this.disk = new DiskSpace(database)
    this.answers = new Answers(database, this.tasks)
    this.directory = new Directory(database, clock)
  }

  /** A filter may have to go through every issuer, which an anonymous `client` pays for. */
  search(filter: IssuerFilter, client?: string): Promise<Counted<Entry>> {
    if (!filter.q && !filter.status) return this.directory.countedEntries(filter)
    return this.tasks.read(searchTask, { ...filter, now: this.clock() }, client)
  }

  /** Brings the tables up to this release. No other instance may be starting. */
  async upgrade(log?: Log): Promise<void> {
    const { database } = this
    if (!(await areTablesCurrent(database.reader))) {
      const { seq: events } = await readHead(database.reader)
      if (events > 0) log?.info({ events }, 'upgrading: the tables are being worked out again')
      await rebuildTables(database, this.clock())
    }
    await endRevokedTokens(database.writer)
  }

  /** Also brings the recorded namespace in line with the setting. */
  start(namespace: string | undefined, log: Log): Promise<void> {
    const { database } = this
    return database.exclusively(async () => {
      await this.upgrade(log)
      const recorded = await readNamespace(database.reader)
      if (recorded === namespace) return
      if (recorded)
        log.warn({ recorded, namespace }, '--indy-namespace has changed, for every instance')
      await this.upkeep('settings', (tx) =>
        tx.head.seq === 0 ? writeNamespace(tx.db, namespace) : recordNamespace(tx, namespace),
      )
    })
  }

  /**
   * Runs an admin's `work` as one transaction, after all earlier ones but ahead of any import.
   * When it resolves, it is on disk.
   */
  async change<Result>(
    actor: string,
    work: Work<Result>,
    origin: Origin = 'editor',
  ): Promise<Result> {
    const checked: Work<Result> = async (tx) => {
      await requireLiveToken(tx.db, actor, tx.now)
      return work(tx)
    }
    const run = (): Promise<Result> => this.transact(actor, origin, checked, true)
    const runInReserve = (error: unknown): Promise<Result> => {
      if (isDiskFull(error) && this.disk.spendReserve()) return run()
      throw error
    }
    this.changesWaiting++
    try {
      return await this.writing.runExclusive(() => run().catch(runInReserve), 1)
    } finally {
      this.changesWaiting--
    }
  }

  /** Like `change`, for work that no admin waits on. It has no token, and does not overtake an import. */
  upkeep<Result>(actor: string, work: Work<Result>): Promise<Result> {
    return this.writing.runExclusive(() => this.transact(actor, 'editor', work, false))
  }

  private transact<Result>(
    actor: string,
    origin: Origin,
    work: Work<Result>,
    isUrgent: boolean,
  ): Promise<Result> {
    const { database } = this
    return database.writer.transaction().execute(async (db) => {
      if (isUrgent) await database.longWrites.announce(db)
      const head = await lockHistory(db)
      const [now, namespace] = [this.clock(), await readNamespace(db)]
      const outbox = new Outbox(database, db, now)
      await outbox.announceDue()
      const layers = new Layers({ database, db })
      const tx = new Transaction({
        layers,
        head,
        actor,
        origin,
        now,
        namespace,
        onRevisions: outbox.announce,
      })
      const result = await work(tx)
      await tx.flush()
      return result
    })
  }

  /** A place in the queue of writers, for an import. Whoever asks for it calls `leave` at the end. */
  placeInQueue(isOnOtherThread: boolean): WriterQueue {
    let entered: Promise<(() => void)[]> = Promise.resolve([])
    const enter = async (): Promise<(() => void)[]> => {
      const release = await this.writing.acquire()
      return isOnOtherThread ? [await this.database.longWrites.pauseOthers(), release] : [release]
    }
    return {
      enter: async () => {
        this.disk.requireRoom()
        entered = enter()
        await entered
        return this.clock()
      },
      isAwaited: async () => {
        this.disk.requireRoom()
        return this.changesWaiting > 0
      },
      leave: async () => {
        for (const release of (await entered).splice(0)) release()
      },
    }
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
    return work(
      new Transaction({
        layers: new Layers({ database, db }),
        head,
        actor,
        origin,
        now,
        namespace,
        onRevisions,
      }),
    )
  }
}
