import { createHmac } from 'node:crypto'
import type { Tables } from './database/tables.js'
import { messageOf } from './errors.js'
import { DAY, iso } from './instants.js'
import type { Send } from './outbound.js'
import { dueStretches } from './outbox.js'
import type { Registry } from './registry.js'
import type { Vault } from './vault.js'

/** Seconds to wait after each failure: about three days in all. */
const BACK_OFF = [1, 2, 5, 15, 60, 300, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 86_400]
/** Longer than a request may take. If its sender dies, a delivery falls due again after this. */
const LEASE_MS = 8000
const KEPT_MS = 30 * DAY

/** Sends what the outbox holds, at least once, signed to Standard Webhooks. */
export class Courier {
  /** By webhook, so that a slow receiver delays no other. */
  private readonly rounds = new Map<string, Promise<void>>()
  private stopping = false

  constructor(
    private readonly registry: Registry,
    private readonly vault: Vault,
    private readonly send: Send,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async tick(): Promise<void> {
    const { database, clock } = this.registry
    // Every change begins by announcing what the clock has brought; an empty one does just that.
    const due = await dueStretches(database.reader, clock(), 1)
    if (due.length > 0) await this.registry.change('clock', async () => {})

    for (const webhook of await database.reader.selectFrom('webhooks').selectAll().execute()) {
      if (this.rounds.has(webhook.id)) continue
      const round = this.round(webhook).catch(this.onFailure)
      this.rounds.set(
        webhook.id,
        round.finally(() => this.rounds.delete(webhook.id)),
      )
    }
  }

  async prune(): Promise<void> {
    const { database, clock } = this.registry
    const delivered = database.writer.deleteFrom('deliveries').where('state', '=', 'delivered')
    await delivered.where('due_at', '<', clock() - KEPT_MS).execute()
  }

  async stop(): Promise<void> {
    this.stopping = true
    await Promise.all(this.rounds.values())
  }

  /** Ends at the first failure, so a receiver that is down is tried once a tick at most. */
  private async round(webhook: Tables['webhooks']): Promise<void> {
    const { database, clock } = this.registry
    while (!this.stopping) {
      const delivery = await database.reader
        .selectFrom('deliveries')
        .selectAll()
        .where('webhook_id', '=', webhook.id)
        .where('state', '=', 'pending')
        .where('due_at', '<=', clock())
        .orderBy('due_at')
        .orderBy('seq')
        .limit(1)
        .executeTakeFirst()
      if (!delivery) return
      const row = database.writer.updateTable('deliveries').where('seq', '=', delivery.seq)
      const claim = row.set({ due_at: clock() + LEASE_MS }).where('due_at', '=', delivery.due_at)
      if (!(await claim.executeTakeFirst()).numUpdatedRows) continue

      const { delivered, outcome } = await this.attempt(webhook, delivery)
      const log = [...JSON.parse(delivery.attempts), { at: iso(clock()), outcome }].slice(-30)
      const wait = BACK_OFF[delivery.failures]
      const next = delivered
        ? { state: 'delivered' as const, due_at: clock() }
        : {
            state: wait === undefined ? ('failed' as const) : ('pending' as const),
            due_at: clock() + (wait ?? 0) * 1000,
            failures: delivery.failures + 1,
          }
      await row.set({ ...next, attempts: JSON.stringify(log) }).execute()
      if (!delivered) return
    }
  }

  private async attempt(
    { url, sealed_secret: sealed }: Tables['webhooks'],
    { id, payload: body }: Tables['deliveries'],
  ): Promise<{ delivered: boolean; outcome: string }> {
    const timestamp = String(Math.floor(this.registry.clock() / 1000))
    const mac = createHmac('sha256', this.vault.open(sealed)).update(`${id}.${timestamp}.${body}`)
    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,${mac.digest('base64')}`,
    }
    return this.send({ url, body, headers }).then(
      ({ status }) => ({ delivered: status >= 200 && status < 300, outcome: `HTTP ${status}` }),
      (error: unknown) => ({ delivered: false, outcome: messageOf(error).slice(0, 200) }),
    )
  }
}
