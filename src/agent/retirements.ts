import { randomUUID } from 'node:crypto'
import type { Database } from '../registry/database/database.js'
import type { Clock } from '../registry/instants.js'

export const POLL_MS = 1000
/** How long a cached connection is trusted without word from the database. */
const TRUSTED_MS = 3000
const KEPT_MS = 10 * 60_000

/** Tells every instance which connections were lately removed, hung up or given new keys. */
export class Retirements {
  onRetired: (isRetired: (connectionId: string) => boolean) => void = () => {}
  private retired = new Set<string>()
  private readonly retiredHere = new Set<string>()
  private polledAt = -Infinity

  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  isCurrent(): boolean {
    return performance.now() - this.polledAt < TRUSTED_MS
  }

  has(connectionId: string): boolean {
    return this.retired.has(connectionId) || this.retiredHere.has(connectionId)
  }

  async retire(connectionId: string): Promise<void> {
    const row = { id: randomUUID(), connection_id: connectionId, retired_at: this.clock() }
    await this.database.writer.insertInto('retired_connections').values(row).execute()
    // Kept apart until a poll has seen it: one already under way would otherwise forget it.
    this.retiredHere.add(connectionId)
    this.onRetired((id) => id === connectionId)
  }

  async poll(): Promise<void> {
    const startedAt = performance.now()
    const written = [...this.retiredHere]
    const query = this.database.reader.selectFrom('retired_connections').select('connection_id')
    const retired = new Set((await query.distinct().execute()).map((row) => row.connection_id))
    // After a long silence, a retirement may have come and been pruned unseen.
    if (startedAt - this.polledAt > KEPT_MS / 10) this.onRetired(() => true)
    else if ([...retired].some((id) => !this.has(id))) this.onRetired((id) => retired.has(id))
    for (const id of written) this.retiredHere.delete(id)
    this.retired = retired
    this.polledAt = startedAt
  }

  async prune(): Promise<void> {
    const old = this.database.writer.deleteFrom('retired_connections')
    await old.where('retired_at', '<', this.clock() - KEPT_MS).execute()
  }
}
