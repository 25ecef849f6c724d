import { randomUUID } from 'node:crypto'
import { sql } from 'kysely'
import { z } from 'zod'
import type { PageInput } from '../registry/inputs.js'
import { unknownSubject } from '../rules/errors.js'
import { type Instant, iso, isoOrNull } from '../rules/instants.js'
import { type Page, pageOf } from '../rules/model.js'
import type { Database } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import type { Vault } from '../storage/vault.js'
import type { Confirmed, Exchange } from './exchanges.js'

export type IssuedRow = Tables['issued_credentials']

export const credentialView = z.object({
  id: z.string(),
  state: z.enum(['issued', 'revocation-pending', 'revoked']),
  connectionId: z.string(),
  issuedAt: z.string(),
  expiresAt: z.string(),
  revokedAt: z.string().nullable(),
  revocationRegistryId: z.string().nullable().describe('Null in JSON-LD, which cannot be revoked'),
  revocationIndex: z.number().nullable(),
})
export type CredentialView = z.output<typeof credentialView>

export function viewCredential(row: IssuedRow): CredentialView {
  const revoked = row.published_at === null ? 'revocation-pending' : 'revoked'
  return {
    id: row.id,
    state: row.revoked_at === null ? 'issued' : revoked,
    connectionId: row.connection_id,
    issuedAt: iso(row.issued_at),
    expiresAt: iso(row.expires_at),
    revokedAt: isoOrNull(row.revoked_at),
    revocationRegistryId: row.registry_id,
    revocationIndex: row.registry_index,
  }
}

/** What is kept of each credential. Of its address that is a keyed digest, and only if it can be revoked. */
export class IssuedCredentials {
  constructor(
    private readonly database: Database,
    private readonly vault: Vault,
  ) {}

  /** Letter case aside, since nearly every mail server ignores it. */
  digestOf(address: string): string {
    return this.vault.digest('address', address.toLowerCase())
  }

  /** Returns its id. */
  async add({ claim, connectionId, issuanceId }: Exchange & Confirmed): Promise<string> {
    const [id, { status }] = [randomUUID(), claim]
    await this.database.writer
      .insertInto('issued_credentials')
      .values({
        seq: sql`(select coalesce(max(seq), 0) + 1 from issued_credentials)`,
        id,
        issuance_id: issuanceId,
        connection_id: connectionId,
        issued_at: claim.issuedAt,
        expires_at: claim.expiresAt,
        address_digest: status && this.digestOf(claim.email),
        registry_id: status?.registryId,
        registry_index: status?.index,
      })
      .execute()
    return id
  }

  /** It counts only once it has been published. */
  async markRevoked(column: 'id' | 'address_digest', value: string, now: Instant): Promise<void> {
    await this.database.writer
      .updateTable('issued_credentials')
      .set({ revoked_at: now })
      .where(column, '=', value)
      .where('revoked_at', 'is', null)
      .execute()
  }

  /** Oldest first. */
  where(column: 'id' | 'address_digest' | 'issuance_id', value: string): Promise<IssuedRow[]> {
    const all = this.database.reader.selectFrom('issued_credentials').selectAll()
    return all.where(column, '=', value).orderBy('seq').execute()
  }

  async get(id: string): Promise<IssuedRow> {
    const [row] = await this.where('id', id)
    if (row) return row
    throw unknownSubject('credential', id)
  }

  async list({ limit, cursor = 0 }: PageInput): Promise<Page<CredentialView>> {
    const rows = await this.database.reader
      .selectFrom('issued_credentials')
      .selectAll()
      .where('seq', '>', cursor)
      .orderBy('seq')
      .limit(limit + 1)
      .execute()
    const { items, nextCursor } = pageOf(rows, limit, ({ seq }) => seq)
    return { items: items.map(viewCredential), nextCursor }
  }

  /** An expired credential needs no revoking, so nothing of it is kept. */
  async prune(before: Instant): Promise<void> {
    await this.database.writer
      .deleteFrom('issued_credentials')
      .where('expires_at', '<', before)
      .execute()
  }
}
