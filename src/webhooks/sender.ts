import type { SelectQueryBuilder } from 'kysely'
import { Webhook } from 'standardwebhooks'
import type { Send } from '../network/outbound.js'
import { dueStretches } from '../registry/outbox.js'
import type { Registry } from '../registry/registry.js'
import { messageOf } from '../rules/errors.js'
import { DAY, type Instant, iso } from '../rules/instants.js'
import type { Tables } from '../storage/tables.js'
import type { Vault } from '../storage/vault.js'
import type { Webhooks } from './webhooks.js'

/** Seconds to wait after each failure: about three days in all. */
const BACK_OFF = [1, 2, 5, 15, 60, 300, 1800, 3600, 10_800, 21_600, 43_200, 86_400, 86_400]
/** Longer than a request may take. If its sender dies, a delivery falls due again after this. */
const LEASE_MS = 8000
const KEPT_MS = 30 * DAY

interface Attempt {
  outcome: string
  status?: number
  retryAfter?: string | undefined
}

/** `Retry-After` is a number of seconds or an HTTP date. No more than a day of it is honoured. */
function pauseAsked(retryAfter: string | undefined, now: Instant): Instant | undefined {
  const text = retryAfter?.trim() ?? ''
  const until = /^\d+$/.test(text) ? now + Number(text) * 1000 : Date.parse(text)
  return until > now ? Math.min(until, now + DAY) : undefined
}

/** Sends what the outbox holds, at least once, signed to Standard Webhooks. */
export class WebhookSender {
  /** By webhook, so that a slow receiver delays no other. */
  private readonly rounds = new Map<string, Promise<void>>()
  private stopping = false

  constructor(
    private readonly registry: Registry,
    private readonly webhooks: Webhooks,
    private readonly vault: Vault,
    private readonly send: Send,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  async tick(): Promise<void> {
    const { database, clock } = this.registry
    // Every change begins by announcing what the clock has brought; an empty one does just that.
    const due = await dueStretches(database.reader, clock(), 1)
    if (due.length > 0) await this.registry.upkeep('clock', async () => {})

    for (const webhook of await this.ready().execute()) {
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

  /** The webhooks that are neither disabled nor paused. */
  private ready(): SelectQueryBuilder<Tables, 'webhooks', Tables['webhooks']> {
    const { database, clock } = this.registry
    return database.reader
      .selectFrom('webhooks')
      .selectAll()
      .where('disabled_at', 'is', null)
      .where((row) => row.or([row('paused_until', 'is', null), row('paused_until', '<=', clock())]))
  }

  /** Ends at the first failure, so a receiver that is down is tried once a tick at most. */
  private async round(webhook: Tables['webhooks']): Promise<void> {
    const { database, clock } = this.registry
    while (!this.stopping && (await this.ready().where('id', '=', webhook.id).executeTakeFirst())) {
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

      const attempt = await this.attempt(webhook, delivery)
      const next = await this.afterAttempt(webhook, delivery, attempt)
      const log = [...JSON.parse(delivery.attempts), { at: iso(clock()), outcome: attempt.outcome }]
      await row.set({ ...next, attempts: JSON.stringify(log.slice(-30)) }).execute()
      if (next.state !== 'delivered') return
    }
  }

  /** Does what the receiver asked for, and returns what becomes of the delivery. */
  private async afterAttempt(
    { id }: Tables['webhooks'],
    { failures, due_at: due }: Tables['deliveries'],
    { status = 0, retryAfter }: Attempt,
  ): Promise<Pick<Tables['deliveries'], 'state' | 'due_at' | 'failures'>> {
    const now = this.registry.clock()
    if (status >= 200 && status < 300) return { state: 'delivered', due_at: now, failures }
    if (status === 410) {
      await this.webhooks.disable(id)
      // Still first in line for when an owner enables the webhook again.
      return { state: 'pending', due_at: due, failures }
    }
    const pause = pauseAsked(retryAfter, now)
    if (pause !== undefined) await this.webhooks.pause(id, pause)
    const wait = BACK_OFF[failures]
    if (wait === undefined) return { state: 'failed', due_at: now, failures: failures + 1 }
    const next = Math.max(now + wait * 1000, pause ?? now)
    return { state: 'pending', due_at: next, failures: failures + 1 }
  }

  private async attempt(
    { url, sealed_secret: sealed }: Tables['webhooks'],
    { id, payload: body }: Tables['deliveries'],
  ): Promise<Attempt> {
    const now = new Date(this.registry.clock())
    const signer = new Webhook(this.vault.open(sealed), { format: 'raw' })
    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': signer.sign(id, now, body),
    }
    return this.send({ url, body, headers }).then(
      ({ status, headers }) => ({
        status,
        retryAfter: headers['retry-after'],
        outcome: `HTTP ${status}`,
      }),
      (error: unknown) => ({ outcome: messageOf(error).slice(0, 200) }),
    )
  }
}
