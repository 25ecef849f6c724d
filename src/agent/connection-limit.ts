import { EventEmitter } from '@credo-ts/core'
import {
  DidCommConnectionEventTypes,
  type DidCommConnectionStateChangedEvent,
  DidCommDidExchangeState,
} from '@credo-ts/didcomm'
import { Mutex } from 'async-mutex'
import { LRUCache } from 'lru-cache'
import { type Clock, DAY } from '../rules/instants.js'
import { type Database, readMeta, writeMeta } from '../storage/database.js'
import type { RunningAgent } from './agent.js'
import type { Connections } from './connections.js'

export const MAX_CONNECTIONS = 100_000
/** Removed at once when there are too many, so that a lower setting takes hold without a long wait. */
const MAX_REMOVED = 20
const PAGE = 1000

export interface LimitSettings {
  database: Database
  clock: Clock
  max: number
  onFailure(error: unknown): void
}

/** Keeps to a number of connections. Those never used go first, and then those unused for longest. */
export class ConnectionLimit {
  private readonly writing = new Mutex()
  private readonly usedToday = new LRUCache<string, true>({ max: 20_000, ttl: DAY })

  constructor(
    private readonly agent: RunningAgent,
    private readonly connections: Connections,
    private readonly settings: LimitSettings,
  ) {
    agent.context
      .resolve(EventEmitter)
      .on<DidCommConnectionStateChangedEvent>(
        DidCommConnectionEventTypes.DidCommConnectionStateChanged,
        ({ payload }) => {
          if (payload.connectionRecord.state === DidCommDidExchangeState.RequestReceived)
            this.inTurn(() => this.add(payload.connectionRecord.id))
        },
      )
  }

  /** Connections from an earlier release count as used. */
  async start(): Promise<void> {
    const { database, clock } = this.settings
    if (await readMeta(database.reader, 'connection-use')) return
    for (let offset = 0; ; offset += PAGE) {
      const found = await this.agent.didcomm.connections.findAllByQuery({}, { limit: PAGE, offset })
      if (found.length === 0) break
      const rows = found.map(({ id }) => ({ id, is_used: 1 as const, seen_at: clock() }))
      await database.writer
        .insertInto('connection_use')
        .values(rows)
        .onConflict((it) => it.doNothing())
        .execute()
    }
    await writeMeta(database.writer, 'connection-use', 'kept')
  }

  noteUse(id: string): void {
    if (this.usedToday.has(id)) return
    this.usedToday.set(id, true)
    const { database, clock } = this.settings
    this.inTurn(() =>
      database.writer
        .updateTable('connection_use')
        .set({ is_used: 1, seen_at: clock() })
        .where('id', '=', id)
        .execute(),
    )
  }

  /** Resolves when all that has been noted is written. */
  settled(): Promise<void> {
    return this.writing.runExclusive(() => {})
  }

  /** No message waits for this. */
  private inTurn(work: () => Promise<unknown>): void {
    this.writing.runExclusive(work).catch(this.settings.onFailure)
  }

  private async add(id: string): Promise<void> {
    const { database, clock, max } = this.settings
    await database.writer
      .insertInto('connection_use')
      .values({ id, is_used: 0, seen_at: clock() })
      .onConflict((it) => it.doNothing())
      .execute()
    const all = database.reader.selectFrom('connection_use')
    const { count } = await all
      .select((row) => row.fn.countAll<number>().as('count'))
      .executeTakeFirstOrThrow()
    if (count <= max) return
    const oldest = all.select('id').where('id', '<>', id).orderBy('is_used').orderBy('seen_at')
    for (const row of await oldest.limit(Math.min(count - max, MAX_REMOVED)).execute()) {
      const connection = await this.agent.didcomm.connections.findById(row.id)
      await (connection ? this.connections.remove(connection) : this.connections.forget(row.id))
    }
  }
}
