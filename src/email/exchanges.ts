import { type AgentContext, GenericRecordsApi } from '@credo-ts/core'
import { sql } from 'kysely'
import type { Instant } from '../rules/instants.js'
import type { Database } from '../storage/database.js'
import type { Vault } from '../storage/vault.js'
import type { EmailClaim } from './format.js'

export interface Mailed {
  step: 'mailed'
  address: string
  tokenDigest: string
  codeDigest: string
  triesLeft: number
  /** The subject that the wallet has asked for, if any. */
  holder?: string
}

export interface Confirmed {
  step: 'confirmed'
  claim: EmailClaim
  threadId: string
  offered: boolean
  /** How many credentials have been signed for it, if any have. */
  requests?: number
}

/** Where one connection stands. Past `until` it is as good as deleted. */
export type Exchange = (Mailed | Confirmed) & {
  connectionId: string
  until: Instant
  /** When its mail was asked for. Release 0.1.0 did not store it. */
  begunAt?: Instant | undefined
  /** If the API began it. */
  issuanceId?: string | undefined
}

/** The times of recent mails to one mailbox, or for one connection. */
export interface Tally {
  times: Instant[]
  until: Instant
}

/** The issuer's state, encrypted, in the agent's own records. One process uses it at a time. */
export class Store<Value extends { until: Instant }> {
  private readonly records: GenericRecordsApi

  constructor(
    private readonly kind: 'exchange' | 'tally' | 'request' | 'revocation',
    context: AgentContext,
    private readonly vault: Vault,
    private readonly database: Database,
  ) {
    this.records = context.resolve(GenericRecordsApi)
  }

  async get(key: string): Promise<Value | undefined> {
    const record = await this.records.findById(`${this.kind}:${key}`)
    return record ? this.open(record.content) : undefined
  }

  async all(tags: { token?: string } = {}): Promise<[key: string, value: Value][]> {
    const records = await this.records.findAllByQuery({ kind: this.kind, ...tags })
    return records.map(({ id, content }) => [id.slice(this.kind.length + 1), this.open(content)])
  }

  async put(key: string, value: Value, token?: string): Promise<void> {
    const id = `${this.kind}:${key}`
    const content = { sealed: this.vault.seal(Buffer.from(JSON.stringify(value))) }
    const tags = { kind: this.kind, token }
    const record = await this.records.findById(id)
    if (!record) return void (await this.records.save({ id, content, tags }))
    record.content = content
    record.replaceTags(tags)
    await this.records.update(record)
  }

  async remove(key: string): Promise<void> {
    const record = await this.records.findById(`${this.kind}:${key}`)
    if (!record) return
    await this.records.delete(record)
    // Deleted pages are zeroed, but the write-ahead log still holds them as they were.
    await sql`pragma wal_checkpoint(truncate)`.execute(this.database.writer)
  }

  /** Removes those that have run out, and returns them. */
  async prune(now: Instant): Promise<Value[]> {
    const expired = (await this.all()).filter(([, { until }]) => until <= now)
    for (const [key] of expired) await this.remove(key)
    return expired.map(([, value]) => value)
  }

  private open({ sealed }: Record<string, unknown>): Value {
    return JSON.parse(this.vault.open(String(sealed)).toString())
  }
}
