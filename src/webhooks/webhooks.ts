import { randomBytes, randomUUID } from 'node:crypto'
import { z } from 'zod'
import { type PageInput, webUrlField } from '../registry/inputs.js'
import type { Registry } from '../registry/registry.js'
import { RegistryError, unknownSubject } from '../rules/errors.js'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import { type Counted, type Page, pageOf } from '../rules/model.js'
import type { Log } from '../runtime/log.js'
import { countOf } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import type { Vault } from '../storage/vault.js'

const MAX_WEBHOOKS = 20

export const webhookInput = z.strictObject({ url: webUrlField })
export const webhookView = z.object({
  id: z.string(),
  url: z.string(),
  createdAt: z.string(),
  enabled: z.boolean(),
  disabledAt: z.string().nullable().describe('When its receiver answered 410 Gone'),
  pausedUntil: z.string().nullable().describe('As its receiver asked, by Retry-After'),
})
export const deliveryView = z.object({
  id: z.string(),
  state: z.enum(['pending', 'delivered', 'failed']),
  nextAttemptAt: z.string().nullable(),
  attempts: z.array(z.object({ at: z.string(), outcome: z.string() })),
  payload: z.object({ type: z.string(), timestamp: z.string(), data: z.looseObject({}) }),
})
export type WebhookView = z.output<typeof webhookView>
export type DeliveryView = z.output<typeof deliveryView>

function viewWebhook({ id, url, ...row }: Tables['webhooks'], now: Instant): WebhookView {
  const disabledAt = isoOrNull(row.disabled_at)
  const pausedUntil = (row.paused_until ?? now) > now ? isoOrNull(row.paused_until) : null
  return { id, url, createdAt: iso(row.created_at), enabled: !disabledAt, disabledAt, pausedUntil }
}

function viewDelivery(
  { id, state, ...row }: Tables['deliveries'],
  webhook: WebhookView,
): DeliveryView {
  const due = Math.max(row.due_at, Date.parse(webhook.pausedUntil ?? '') || 0)
  const nextAttemptAt = state === 'pending' && webhook.enabled ? iso(due) : null
  const [attempts, payload] = [JSON.parse(row.attempts), JSON.parse(row.payload)]
  return { id, state, nextAttemptAt, attempts, payload }
}

export class Webhooks {
  constructor(
    private readonly registry: Registry,
    private readonly vault: Vault,
    private readonly log: Log,
  ) {}

  add(actor: string, url: string): Promise<WebhookView & { secret: string }> {
    return this.registry.change(actor, async (tx) => {
      if ((await tx.db.selectFrom('webhooks').select('id').execute()).length >= MAX_WEBHOOKS) {
        const message = `there are already ${MAX_WEBHOOKS} webhooks; remove one first`
        throw new RegistryError('conflict', 'too-many-webhooks', message, { field: 'url' })
      }
      const [id, secret] = [randomUUID(), randomBytes(32)]
      // The path or credentials of a URL can be a secret, and every reader sees the history.
      await tx.record({
        type: 'webhook.added',
        subject: id,
        data: { origin: new URL(url).origin },
      })
      const sealed = this.vault.seal(secret)
      const row = {
        seq: tx.head.seq,
        id,
        url,
        sealed_secret: sealed,
        created_at: tx.now,
        disabled_at: null,
        paused_until: null,
      }
      await tx.db.insertInto('webhooks').values(row).execute()
      return { ...viewWebhook(row, tx.now), secret: `whsec_${secret.toString('base64')}` }
    })
  }

  remove(actor: string, id: string): Promise<void> {
    return this.registry.change(actor, async (tx) => {
      const gone = await tx.db.deleteFrom('webhooks').where('id', '=', id).executeTakeFirst()
      if (!gone.numDeletedRows) throw unknownSubject('webhook', id)
      await tx.db.deleteFrom('deliveries').where('webhook_id', '=', id).execute()
      await tx.record({ type: 'webhook.removed', subject: id })
    })
  }

  /** Its deliveries go on being queued, so none is lost if it is enabled again. */
  async disable(id: string): Promise<void> {
    await this.registry.upkeep('receiver', async (tx) => {
      const live = tx.db
        .updateTable('webhooks')
        .where('id', '=', id)
        .where('disabled_at', 'is', null)
      if (!(await live.set({ disabled_at: tx.now }).executeTakeFirst()).numUpdatedRows) return
      await tx.record({ type: 'webhook.disabled', subject: id, reason: 'it answered 410 Gone' })
      this.log.warn(
        { webhook: id },
        'a webhook answered 410, and is disabled until an owner enables it',
      )
    })
  }

  async enable(actor: string, id: string): Promise<WebhookView> {
    await this.registry.change(actor, async (tx) => {
      const disabled = tx.db
        .updateTable('webhooks')
        .where('id', '=', id)
        .where('disabled_at', 'is not', null)
      const { numUpdatedRows } = await disabled.set({ disabled_at: null }).executeTakeFirst()
      if (numUpdatedRows) await tx.record({ type: 'webhook.enabled', subject: id })
    })
    await this.pause(id, null)
    return this.get(id)
  }

  async pause(id: string, until: Instant | null): Promise<void> {
    const webhook = this.registry.database.writer.updateTable('webhooks').where('id', '=', id)
    await webhook.set({ paused_until: until }).execute()
  }

  async list(): Promise<Page<WebhookView>> {
    const query = this.registry.database.reader.selectFrom('webhooks').selectAll().orderBy('seq')
    return {
      items: (await query.execute()).map((row) => viewWebhook(row, this.registry.clock())),
      nextCursor: null,
    }
  }

  async get(id: string): Promise<WebhookView> {
    const webhook = (await this.list()).items.find((each) => each.id === id)
    if (!webhook) throw unknownSubject('webhook', id)
    return webhook
  }

  /** Newest first. */
  async deliveries(id: string, page: PageInput): Promise<Counted<DeliveryView>> {
    const webhook = await this.get(id)
    const all = this.registry.database.reader.selectFrom('deliveries').where('webhook_id', '=', id)
    const rows = await all
      .selectAll()
      .where('seq', '<', page.cursor ?? Number.MAX_SAFE_INTEGER)
      .orderBy('seq', 'desc')
      .limit(page.limit + 1)
      .execute()
    const { items, nextCursor } = pageOf(rows, page.limit, (row) => row.seq)
    return {
      items: items.map((row) => viewDelivery(row, webhook)),
      nextCursor,
      total: await countOf(all),
    }
  }

  async replay(id: string, deliveryId: string): Promise<DeliveryView> {
    const row = await this.registry.database.writer
      .updateTable('deliveries')
      .set({ state: 'pending', failures: 0, due_at: this.registry.clock() })
      .where('webhook_id', '=', id)
      .where('id', '=', deliveryId)
      .returningAll()
      .executeTakeFirst()
    if (!row) throw unknownSubject('delivery', deliveryId)
    await this.pause(id, null)
    return viewDelivery(row, await this.get(id))
  }
}
