import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import { endField, nameField, type PageInput } from '../registry/inputs.js'
import type { Registry } from '../registry/registry.js'
import { invalidField, RegistryError, unknownSubject } from '../rules/errors.js'
import { iso, isoOrNull } from '../rules/instants.js'
import { type Counted, pageOf } from '../rules/model.js'
import { type Admin, ROLES } from '../rules/roles.js'
import { countOf } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import { newSecret, type Vault } from '../storage/vault.js'

export const SESSION_MS = 12 * 60 * 60_000
/** Whoever holds `ADMIN_TOKEN`. */
const FIRST_OWNER: Admin = { name: 'admin', role: 'owner' }

export const tokenInput = z.strictObject({
  name: z
    .string()
    .trim()
    .regex(
      /^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,63}$/u,
      'must be 1 to 64 letters, digits, spaces or ._-',
    ),
  role: nameField(ROLES),
  expiresAt: endField.nullish(),
})

export const tokenView = z.object({
  id: z.string(),
  name: z.string(),
  role: z.enum(ROLES),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
  revokedAt: z.string().nullable(),
})
export type TokenView = z.output<typeof tokenView>

function viewToken({ id, name, role, ...row }: Tables['tokens']): TokenView {
  const [expiresAt, revokedAt] = [isoOrNull(row.expires_at), isoOrNull(row.revoked_at)]
  return { id, name, role, createdAt: iso(row.created_at), expiresAt, revokedAt }
}

/** Admin tokens, and the console sessions opened with them. Only keyed digests are stored. */
export class Tokens {
  private readonly adminDigest: string

  constructor(
    private readonly registry: Registry,
    private readonly vault: Vault,
    adminToken: string,
  ) {
    this.adminDigest = this.digestOf(adminToken)
  }

  digestOf(token: string): string {
    return this.vault.digest('token', token)
  }

  async holderOf(digest: string): Promise<Admin | undefined> {
    if (digest === this.adminDigest) return FIRST_OWNER
    const query = this.registry.database.reader.selectFrom('tokens').selectAll()
    const row = await query.where('digest', '=', digest).executeTakeFirst()
    const live = row?.revoked_at === null && (row.expires_at ?? Infinity) > this.registry.clock()
    return live ? { name: row.name, role: row.role } : undefined
  }

  create(
    actor: string,
    input: z.output<typeof tokenInput>,
  ): Promise<TokenView & { token: string }> {
    const { name, role, expiresAt = null } = input
    return this.registry.change(actor, async (tx) => {
      if ((expiresAt ?? Infinity) <= tx.now) throw invalidField('expiresAt', 'must lie ahead')
      const namesake = tx.db.selectFrom('tokens').select('id').where('name', '=', name)
      if (name === FIRST_OWNER.name || (await namesake.executeTakeFirst())) {
        const message = `name "${name}" is taken; names are never reused, since the history shows them`
        throw new RegistryError('conflict', 'token-exists', message, { field: 'name' })
      }
      const [id, token] = [randomUUID(), `tir_${newSecret()}`]
      const data = { name, role, expiresAt: isoOrNull(expiresAt) }
      await tx.record({ type: 'token.created', subject: id, data })
      const times = { created_at: tx.now, expires_at: expiresAt, revoked_at: null }
      const row = { seq: tx.head.seq, id, name, role, digest: this.digestOf(token), ...times }
      await tx.db.insertInto('tokens').values(row).execute()
      return { ...viewToken(row), token }
    })
  }

  async get(id: string): Promise<TokenView> {
    const query = this.registry.database.reader.selectFrom('tokens').selectAll()
    const row = await query.where('id', '=', id).executeTakeFirst()
    if (!row) throw unknownSubject('token', id)
    return viewToken(row)
  }

  async revoke(actor: string, id: string): Promise<void> {
    const { name } = await this.get(id)
    await this.registry.change(actor, async (tx) => {
      const live = tx.db.updateTable('tokens').where('id', '=', id).where('revoked_at', 'is', null)
      const { numUpdatedRows } = await live.set({ revoked_at: tx.now }).executeTakeFirst()
      if (numUpdatedRows) await tx.record({ type: 'token.revoked', subject: id, data: { name } })
    })
  }

  async list({ limit, cursor = 0 }: PageInput): Promise<Counted<TokenView>> {
    const all = this.registry.database.reader.selectFrom('tokens')
    const rows = await all
      .selectAll()
      .where('seq', '>', cursor)
      .orderBy('seq')
      .limit(limit + 1)
      .execute()
    const page = pageOf(rows, limit, (row) => row.seq)
    return { ...page, items: page.items.map(viewToken), total: await countOf(all) }
  }

  /** It is a change like any other, so that an import keeps no admin from signing in. */
  async openSession(token: string, { name }: Admin): Promise<string> {
    const session = newSecret()
    const digests = { digest: this.digestOf(session), token_digest: this.digestOf(token) }
    await this.registry.change(name, async ({ db, now }) => {
      await db.deleteFrom('sessions').where('expires_at', '<=', now).execute()
      await db
        .insertInto('sessions')
        .values({ ...digests, expires_at: now + SESSION_MS })
        .execute()
    })
    return session
  }

  /** A session is only as good as its token is now. */
  async holderOfSession(session: string): Promise<Admin | undefined> {
    const row = await this.registry.database.reader
      .selectFrom('sessions')
      .select('token_digest')
      .where('digest', '=', this.digestOf(session))
      .where('expires_at', '>', this.registry.clock())
      .executeTakeFirst()
    return row && this.holderOf(row.token_digest)
  }

  async closeSession(session: string): Promise<void> {
    const sessions = this.registry.database.writer.deleteFrom('sessions')
    await sessions.where('digest', '=', this.digestOf(session)).execute()
  }
}
