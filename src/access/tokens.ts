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

/** How often a token's use is written down, at most. */
const NOTED_MS = 60_000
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
  lastUsedAt: z.string().nullable().describe('To the minute'),
  builtIn: z
    .boolean()
    .describe('It is in the settings, and was made when it was first served with'),
})
export type TokenView = z.output<typeof tokenView>

/** The built-in token comes last in a list. */
const LAST = 10 ** 15 - 1

function viewToken(
  { id, name, role, seq, ...row }: Tables['tokens'],
  usedAt?: number | null,
): TokenView {
  const [expiresAt, revokedAt] = [isoOrNull(row.expires_at), isoOrNull(row.revoked_at)]
  return {
    id,
    name,
    role,
    createdAt: iso(row.created_at),
    expiresAt,
    revokedAt,
    lastUsedAt: isoOrNull(usedAt),
    builtIn: seq === LAST,
  }
}

/** Admin tokens. Only keyed digests are stored. */
export class Tokens {
  private readonly adminDigest: string
  private readonly notedAt = new Map<string, number>()
  private noting: Promise<unknown> = Promise.resolve()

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

  /** Notes when the built-in token was first seen. */
  async start(): Promise<void> {
    const row = { digest: this.adminDigest, known_at: this.registry.clock() }
    await this.registry.database.writer
      .insertInto('token_use')
      .values(row)
      .onConflict((it) => it.doNothing())
      .execute()
  }

  /** Resolves once every use so far has been written down, or has failed to be. */
  async settled(): Promise<void> {
    await this.noting
  }

  /** No request waits for this, or fails with it. */
  private noteUse(digest: string): void {
    const now = this.registry.clock()
    if (Math.abs(now - (this.notedAt.get(digest) ?? -Infinity)) < NOTED_MS) return
    this.notedAt.set(digest, now)
    const insert = this.registry.database.writer
      .insertInto('token_use')
      .values({ digest, known_at: now, used_at: now })
      .onConflict((it) => it.column('digest').doUpdateSet({ used_at: now }))
    this.noting = this.noting.then(() => insert.execute()).catch(() => {})
  }

  async holderOf(digest: string): Promise<Admin | undefined> {
    const admin = digest === this.adminDigest ? FIRST_OWNER : await this.storedHolderOf(digest)
    if (admin) this.noteUse(digest)
    return admin
  }

  private async storedHolderOf(digest: string): Promise<Admin | undefined> {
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

  /** One that can be revoked. */
  async get(id: string): Promise<TokenView> {
    if (id === FIRST_OWNER.name) {
      const message =
        'the built-in token is in the settings; to end it, replace TRUST_REGISTRY_ADMIN_TOKEN or the file admin-token, and restart'
      throw new RegistryError('conflict', 'built-in-token', message)
    }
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
    const uses = await this.registry.database.reader.selectFrom('token_use').selectAll().execute()
    const useOf = (digest: string): Tables['token_use'] | undefined =>
      uses.find((each) => each.digest === digest)
    const builtIn = {
      ...FIRST_OWNER,
      id: FIRST_OWNER.name,
      seq: LAST,
      digest: this.adminDigest,
      expires_at: null,
      revoked_at: null,
    }
    const page = pageOf(
      [...rows, { ...builtIn, created_at: useOf(this.adminDigest)?.known_at ?? 0 }],
      limit,
      (row) => row.seq,
    )
    const items = page.items.map((row) =>
      viewToken(
        row,
        Math.max(this.notedAt.get(row.digest) ?? 0, useOf(row.digest)?.used_at ?? 0) || null,
      ),
    )
    return { ...page, items, total: (await countOf(all)) + 1 }
  }
}
