import { randomUUID } from 'node:crypto'
import type { Clock } from '../rules/instants.js'
import type { Database } from '../storage/database.js'

export const POLL_MS = 1000
/** How long a cached connection is trusted without word from the database. */
const TRUSTED_MS = 3000
const KEPT_MS = 10 * 60_000

/** Tells every instance which connections were lately removed, hung up or given new keys. */
export class Invalidations {
  onInvalidated: (isInvalid: (connectionId: string) => boolean) => void = () => {}
  private invalidated = new Set<string>()
  private readonly invalidatedHere = new Set<string>()
  private polledAt = -Infinity

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  isCurrent(): boolean {
    return performance.now() - this.polledAt < TRUSTED_MS
  }

  has(connectionId: string): boolean {
    return this.invalidated.has(connectionId) || this.invalidatedHere.has(connectionId)
  }

  async invalidate(connectionId: string): Promise<void> {
    const row = { id: randomUUID(), connection_id: connectionId, retired_at: this.clock() }
    await this.database.writer.insertInto('retired_connections').values(row).execute()
    // Kept apart until a poll has seen it: one already under way would otherwise forget it.
    this.invalidatedHere.add(connectionId)
    this.onInvalidated((id) => id === connectionId)
  }

  async poll(): Promise<void> {
    const startedAt = performance.now()
    const written = [...this.invalidatedHere]
    const query = this.database.reader.selectFrom('retired_connections').select('connection_id')
    const invalidated = new Set((await query.distinct().execute()).map((row) => row.connection_id))
    // After a long silence, a invalidation may have come and been pruned unseen.
    if (startedAt - this.polledAt > KEPT_MS / 10) this.onInvalidated(() => true)
    else if ([...invalidated].some((id) => !this.has(id)))
      this.onInvalidated((id) => invalidated.has(id))
    for (const id of written) this.invalidatedHere.delete(id)
    this.invalidated = invalidated
    this.polledAt = startedAt
  }

  async prune(): Promise<void> {
    const old = this.database.writer.deleteFrom('retired_connections')
    await old.where('retired_at', '<', this.clock() - KEPT_MS).execute()
  }
}
