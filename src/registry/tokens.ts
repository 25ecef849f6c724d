import { randomBytes, randomUUID } from 'node:crypto'
import { z } from 'zod'
import type { Tables } from './database/tables.js'
import { invalidField, RegistryError, unknownSubject } from './errors.js'
import { instantField, type PageInput } from './inputs.js'
import { iso, isoOrNull } from './instants.js'
import { type Page, pageOf, ROLES, type Role } from './model.js'
import type { Registry } from './registry.js'
import type { Vault } from './vault.js'

export const SESSION_MS = 12 * 60 * 60_000
/** Whoever holds `ADMIN_TOKEN`. */
const FIRST_OWNER: Admin = { name: 'admin', role: 'owner' }

export interface Admin {
  name: string
  role: Role
}

export const tokenInput = z.strictObject({
  name: z
    .string()
    .trim()
    .regex(
      /^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,63}$/u,
      'must be 1 to 64 letters, digits, spaces or ._-',
    ),
  role: z.enum(ROLES),
  expiresAt: instantField.nullish(),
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

export function newSecret(): string {
  return randomBytes(32).toString('base64url')
}

export function hasRole(admin: Admin, role: Role): boolean {
  return ROLES.indexOf(admin.role) >= ROLES.indexOf(role)
}

export function requireRole(admin: Admin, role: Role): void {
  if (hasRole(admin, role)) return
  const message = `this needs the ${role} role, and token "${admin.name}" has ${admin.role}`
  throw new RegistryError('forbidden', 'forbidden', message)
}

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
    return this.registry.change(actor, async (ledger) => {
      if ((expiresAt ?? Infinity) <= ledger.now) throw invalidField('expiresAt', 'must lie ahead')
      const namesake = ledger.db.selectFrom('tokens').select('id').where('name', '=', name)
      if (name === FIRST_OWNER.name || (await namesake.executeTakeFirst())) {
        const message = `name "${name}" is taken; names are never reused, since the history shows them`
        throw new RegistryError('conflict', 'token-exists', message, { field: 'name' })
      }
      const [id, token] = [randomUUID(), `tir_${newSecret()}`]
      const data = { name, role, expiresAt: isoOrNull(expiresAt) }
      await ledger.record({ type: 'token.created', subject: id, data })
      const times = { created_at: ledger.now, expires_at: expiresAt, revoked_at: null }
      const row = { seq: ledger.head.seq, id, name, role, digest: this.digestOf(token), ...times }
      await ledger.db.insertInto('tokens').values(row).execute()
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
    await this.registry.change(actor, async (ledger) => {
      const live = ledger.db
        .updateTable('tokens')
        .where('id', '=', id)
        .where('revoked_at', 'is', null)
      const { numUpdatedRows } = await live.set({ revoked_at: ledger.now }).executeTakeFirst()
      if (numUpdatedRows)
        await ledger.record({ type: 'token.revoked', subject: id, data: { name } })
    })
  }

  async list({ limit, cursor = 0 }: PageInput): Promise<Page<TokenView>> {
    const query = this.registry.database.reader.selectFrom('tokens').selectAll().orderBy('seq')
    const rows = await query
      .where('seq', '>', cursor)
      .limit(limit + 1)
      .execute()
    const page = pageOf(rows, limit, (row) => row.seq)
    return { ...page, items: page.items.map(viewToken) }
  }

  async openSession(token: string): Promise<string> {
    const { writer } = this.registry.database
    const [session, now] = [newSecret(), this.registry.clock()]
    const digests = { digest: this.digestOf(session), token_digest: this.digestOf(token) }
    await writer.deleteFrom('sessions').where('expires_at', '<=', now).execute()
    await writer
      .insertInto('sessions')
      .values({ ...digests, expires_at: now + SESSION_MS })
      .execute()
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
