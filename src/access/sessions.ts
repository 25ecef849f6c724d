import type { Registry } from '../registry/registry.js'
import { RegistryError } from '../rules/errors.js'
import type { Admin } from '../rules/roles.js'
import type { Tables } from '../storage/tables.js'
import { newSecret } from '../storage/vault.js'
import type { Tokens } from './tokens.js'

export const SESSION_MS = 12 * 60 * 60_000

/** Console sessions, of a token's holder or of a person who came by sign-on. Only keyed digests are stored. */
export class Sessions {
  /** A person's session ends when the sign-on is turned off, or gives its roles differently. */
  private readonly signOnDigest: string

  constructor(
    private readonly registry: Registry,
    private readonly tokens: Tokens,
    signOnSettings: unknown,
  ) {
    this.signOnDigest = tokens.digestOf(`sign-on ${JSON.stringify(signOnSettings)}`)
  }

  openForToken(token: string, { name }: Admin): Promise<string> {
    return this.open(name, { token_digest: this.tokens.digestOf(token), person: null, role: null })
  }

  /** `attempt` names the sign-on, which can open one session only. */
  openForPerson({ name, role }: Admin, attempt: string): Promise<string> {
    return this.open(name, { token_digest: this.signOnDigest, person: name, role }, attempt)
  }

  /** It is a change like any other, so that an import keeps no admin from signing in. */
  private async open(
    actor: string,
    holder: Omit<Tables['sessions'], 'digest' | 'expires_at'>,
    attempt?: string,
  ): Promise<string> {
    const session = newSecret()
    await this.registry.change(actor, async ({ db, now }) => {
      await db.deleteFrom('sessions').where('expires_at', '<=', now).execute()
      const [insert, expiry] = [db.insertInto('sessions'), { expires_at: now + SESSION_MS }]
      if (attempt !== undefined) {
        // A row that is nobody's, and so lets nobody in.
        const used = insert.values({
          digest: this.tokens.digestOf(`attempt ${attempt}`),
          token_digest: '',
          ...expiry,
        })
        if (
          !(await used
            .onConflict((it) => it.doNothing())
            .returning('digest')
            .executeTakeFirst())
        )
          throw new RegistryError(
            'unauthenticated',
            'sign-on-refused',
            'this sign-in has been used already; start again',
          )
      }
      await insert.values({ digest: this.tokens.digestOf(session), ...holder, ...expiry }).execute()
    })
    return session
  }

  /** A token's session is only as good as the token is now. */
  async holderOf(session: string): Promise<Admin | undefined> {
    const row = await this.registry.database.reader
      .selectFrom('sessions')
      .selectAll()
      .where('digest', '=', this.tokens.digestOf(session))
      .where('expires_at', '>', this.registry.clock())
      .executeTakeFirst()
    if (!row?.person || !row.role) return row && this.tokens.holderOf(row.token_digest)
    return row.token_digest === this.signOnDigest ? { name: row.person, role: row.role } : undefined
  }

  async close(session: string): Promise<void> {
    await this.registry.database.writer
      .deleteFrom('sessions')
      .where('digest', '=', this.tokens.digestOf(session))
      .execute()
  }

  /** A role that the provider has taken away would otherwise last until the session ends. */
  closeAll(actor: string): Promise<void> {
    return this.registry.change(actor, async (tx) => {
      await tx.db.deleteFrom('sessions').where('token_digest', '<>', '').execute()
      await tx.record({ type: 'sessions.ended' })
    })
  }
}
