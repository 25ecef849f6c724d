import { type Clock, DAY, type Instant } from '../rules/instants.js'
import {
  type Database,
  deleteMeta,
  metaStartingWith,
  readMeta,
  writeMeta,
} from '../storage/database.js'
import type { Exchange } from './exchanges.js'
import type { IssuedCredentials, IssuedRow } from './issued-credentials.js'

const PREFIX = 'cancelled '
/** Longer than any issuance can stay open. */
const KEPT_MS = 2 * DAY

/**
 * The issuances that a revocation ends. It is noted here and found by them, since waiting for a
 * connection's lock would let a slow wallet hold a revocation up.
 */
export class Cancellations {
  constructor(
    private readonly database: Database,
    private readonly credentials: IssuedCredentials,
    private readonly clock: Clock,
  ) {}

  endForAddress(digest: string): Promise<void> {
    return writeMeta(this.database.writer, PREFIX + digest, String(this.clock()))
  }

  /** The issuance that gave this credential, which would otherwise offer another if delivery had failed. */
  endIssuanceOf(row: IssuedRow): Promise<void> {
    const key = `${row.connection_id} ${row.issued_at}`
    return writeMeta(this.database.writer, PREFIX + key, String(this.clock()))
  }

  hasEndedFor(address: string, begunAt: Instant): Promise<boolean> {
    return this.isSince(this.credentials.digestOf(address), begunAt)
  }

  async hasEnded(exchange: Exchange): Promise<boolean> {
    const { connectionId, begunAt = 0 } = exchange
    if (exchange.step === 'mailed') return this.hasEndedFor(exchange.address, begunAt)
    if (await this.isSince(`${connectionId} ${exchange.claim.issuedAt}`, 0)) return true
    return this.hasEndedFor(exchange.claim.email, begunAt)
  }

  async prune(): Promise<void> {
    for (const { name, value } of await metaStartingWith(this.database.reader, PREFIX))
      if (Number(value) < this.clock() - KEPT_MS) await deleteMeta(this.database.writer, name)
  }

  private async isSince(key: string, begunAt: Instant): Promise<boolean> {
    return Number(await readMeta(this.database.reader, PREFIX + key)) >= begunAt
  }
}
