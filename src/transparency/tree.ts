import { setTimeout } from 'node:timers/promises'
import { Mutex } from 'async-mutex'
import { tampered } from '../registry/history/chain-check.js'
import { EMPTY_HEAD, type Head, readHead } from '../registry/history/events.js'
import type { Registry } from '../registry/registry.js'
import { RegistryError } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import { type Hash, type Levels, rootAt, rootOf, TILE_WIDTH, withBundles } from '../rules/merkle.js'
import { bundlesTask, entriesAfter, rootsAfter } from './bundles.js'

const BUNDLES_IN_A_JOB = 64
/** Up to this many are made on this thread, one at a time. */
const FEW_BUNDLES = 8
const PATIENCE_MS = 2000

/** The log of the history up to `head`, which was the latest event at `time`. */
export interface Snapshot {
  head: Head
  time: Instant
  root: Hash
  levels: Levels
  /** The entries that are in no full bundle. */
  tail: Uint8Array[]
}

function catchingUp(): RegistryError {
  const message = 'the log is catching up with the history; try again'
  return new RegistryError('unavailable', 'log-behind', message, { retryAfterSeconds: 1 })
}

/**
 * The Merkle tree over the history. It is a function of the committed events alone, so instances
 * agree on it without a word, and no change waits for it.
 */
export class Tree {
  latest: Snapshot = { head: EMPTY_HEAD, time: 0, root: rootOf([]), levels: [], tail: [] }
  private stored: { levels: Levels; end: Head } = { levels: [], end: EMPTY_HEAD }
  private readonly following = new Mutex()
  private queued: Promise<Snapshot> | undefined
  private isStopped = false

  constructor(private readonly registry: Registry) {}

  /** Follows the history to its head, however long that takes. */
  follow(): Promise<Snapshot> {
    return this.following.runExclusive(() => this.catchUp())
  }

  /** The same for requests, which share a read that begins after they came, and do not pile up. */
  current(): Promise<Snapshot> {
    if (this.queued) return this.queued
    const read = this.following.runExclusive(() => {
      this.queued = undefined
      return this.catchUp()
    })
    const done = new AbortController()
    const late = setTimeout(PATIENCE_MS, undefined, done).then(() => Promise.reject(catchingUp()))
    this.queued = Promise.race([read, late]).finally(() => done.abort())
    return this.queued
  }

  /** Ends a catch-up after the job in hand. */
  stop(): Promise<void> {
    this.isStopped = true
    return this.following.waitForUnlock()
  }

  private async catchUp(): Promise<Snapshot> {
    const { database, clock } = this.registry
    while (!this.isStopped) {
      // In this order, the head is no older than the time, and no stored bundle is beyond it.
      await this.loadBundles()
      const [time, head] = [clock(), await readHead(database.reader)]
      const missing = Math.floor((head.seq - this.stored.end.seq) / TILE_WIDTH)
      if (missing > 0) {
        await this.storeBundles(missing)
        continue
      }
      const isSame = head.hash === this.latest.head.hash && head.seq >= this.stored.end.seq
      this.latest = { ...(isSame ? this.latest : await this.treeAt(head)), time }
      return this.latest
    }
    return this.latest
  }

  private async loadBundles(): Promise<void> {
    const { roots, end } = await rootsAfter(this.registry.database.reader, this.stored.end)
    if (roots.length > 0) this.stored = { levels: withBundles(this.stored.levels, roots), end }
  }

  private async storeBundles(missing: number): Promise<void> {
    const { database, tasks, disk } = this.registry
    const isLight = missing <= FEW_BUNDLES
    if (!isLight) disk.requireRoom()
    const job = { from: this.stored.end, count: Math.min(missing, BUNDLES_IN_A_JOB) }
    const bundles = await tasks.run(bundlesTask, job, { lane: 'log', host: {}, isLight })
    // Another instance may have stored the very same.
    await database.writer
      .insertInto('log_bundles')
      .values(bundles)
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }

  /** It throws rather than give a tree that does not go on from the last. */
  private async treeAt(head: Head): Promise<Omit<Snapshot, 'time'>> {
    const { reader } = this.registry.database
    const [{ levels, end }, last] = [this.stored, this.latest.head]
    if (head.seq < Math.max(end.seq, last.seq))
      throw tampered(`the history ends at event ${head.seq}, and the public log has more`)
    const { entries: tail, head: reached } = await entriesAfter(reader, end, head.seq)
    const passed = await reader
      .selectFrom('events')
      .select('hash')
      .where('seq', '=', last.seq)
      .executeTakeFirst()
    if (reached.hash !== head.hash || (passed?.hash ?? '') !== last.hash)
      throw tampered('the history is not the one that the public log was made from')
    return { head, root: rootAt(levels, head.seq, tail), levels, tail }
  }
}
