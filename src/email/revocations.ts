import type { AgentContext } from '@credo-ts/core'
import { messageOf, RegistryError } from '../rules/errors.js'
import { type Clock, DAY, type Instant } from '../rules/instants.js'
import type { Log } from '../runtime/log.js'
import type { Database } from '../storage/database.js'
import { newSecret, type Vault } from '../storage/vault.js'
import type { RevocationRegistries } from './anoncreds/revocation-registries.js'
import type { Cancellations } from './cancellations.js'
import type { Store } from './exchanges.js'
import type { IssuedCredentials, IssuedRow } from './issued-credentials.js'
import type { MailLimit } from './mail-limit.js'
import type { Mailer } from './mailer.js'
import { WalletMessenger } from './wallet-messenger.js'

/** As long as mails are counted for, so that the last one always works. */
const LINK_MS = 60 * 60_000
/** The longest that a revocation waits for its batch. */
const BATCH_MS = 10 * 60_000
/** For how long a wallet that is away is tried. Each wait is as long as all before it. */
const NOTIFY_MS = 7 * DAY
const NOTIFIED_AT_ONCE = 20

export interface RevocationLink {
  addressDigest: string
  until: Instant
}

export interface RevocationSettings {
  context: AgentContext
  database: Database
  vault: Vault
  registries: RevocationRegistries
  credentials: IssuedCredentials
  cancellations: Cancellations
  links: Store<RevocationLink>
  mailLimit: MailLimit
  mailer: Mailer
  name: string
  publicUrl: string
  clock: Clock
  log: Log
}

/** Revoking single credentials: by the operator, or by whoever can read the mailbox. */
export class Revocations {
  constructor(private readonly it: RevocationSettings) {}

  async revokeOne(id: string, publishes: boolean): Promise<IssuedRow[]> {
    const row = await this.it.credentials.get(id)
    if (row.registry_id === null) throw notRevocable()
    await this.it.cancellations.endIssuanceOf(row)
    return this.revoke('id', id, publishes)
  }

  /** An offer that is open for the address ends too, or a thief could accept it afterwards. */
  async revokeAll(addressDigest: string, publishes: boolean): Promise<IssuedRow[]> {
    await this.it.cancellations.endForAddress(addressDigest)
    return this.revoke('address_digest', addressDigest, publishes)
  }

  publish(): Promise<number> {
    return this.it.registries.publish()
  }

  /** It sends nothing to an address that has no credential, and its caller is not told which. */
  async mailLink(address: string): Promise<void> {
    const { credentials, mailLimit, mailer, links, vault, name, publicUrl, clock, log } = this.it
    const addressDigest = credentials.digestOf(address)
    const held = await credentials.where('address_digest', addressDigest)
    if (!held.some((row) => row.published_at === null)) return
    // Counted apart from other mail, and earlier links go on working, so that no one can keep the owner from one.
    if (!(await mailLimit.take([`revocation ${addressDigest}`]))) return
    const token = newSecret()
    await links.put(vault.digest('link', token), { addressDigest, until: clock() + LINK_MS })
    const text = [
      `Someone has asked ${name} to revoke every credential for this address.`,
      `If you have lost a wallet, or someone else has read your mail, open this link and confirm:\n\n${publicUrl}/revoke/${token}`,
      'It works once, for an hour. If you did not ask, do nothing.\n',
    ].join('\n\n')
    await mailer({ to: address, subject: 'Revoke your credentials', text }).catch(
      (error: unknown) => log.error({ why: messageOf(error) }, 'a mail could not be sent'),
    )
  }

  /** What a link would revoke. Looking changes nothing. */
  async behind(token: string): Promise<string> {
    const link = await this.it.links.get(this.it.vault.digest('link', token))
    if (link && link.until > this.it.clock()) return link.addressDigest
    throw new RegistryError(
      'unknown',
      'dead-link',
      'this link has been used or has run out; ask for another',
    )
  }

  async confirmLink(token: string): Promise<IssuedRow[]> {
    const revoked = await this.revokeAll(await this.behind(token), true)
    await this.it.links.remove(this.it.vault.digest('link', token))
    return revoked
  }

  /** Publishes a batch that has waited long enough, and readies the next registry. */
  async tidy(): Promise<void> {
    const { database, registries, links, clock } = this.it
    const overdue = await database.reader
      .selectFrom('issued_credentials')
      .select('id')
      .where('revoked_at', '<=', clock() - BATCH_MS)
      .where('published_at', 'is', null)
      .executeTakeFirst()
    if (overdue) await registries.publish()
    await registries.keepSpare()
    await links.prune(clock())
  }

  /** Tells wallets of published revocations (Aries RFC 0721). */
  async notify(): Promise<void> {
    const { context, database, clock } = this.it
    const due = await database.reader
      .selectFrom('issued_credentials')
      .selectAll()
      .where('notify_at', '<=', clock())
      .orderBy('notify_at')
      .limit(NOTIFIED_AT_ONCE)
      .execute()
    const tell = async (row: IssuedRow): Promise<void> => {
      const wallet = await WalletMessenger.on(context, row.connection_id)
      const hasFailed = await wallet?.revoked(`${row.registry_id}::${row.registry_index}`).then(
        () => false,
        () => true,
      )
      const waitedMs = clock() - (row.published_at ?? 0)
      await database.writer
        .updateTable('issued_credentials')
        .set({ notify_at: hasFailed && waitedMs < NOTIFY_MS ? clock() + waitedMs : null })
        .where('id', '=', row.id)
        .execute()
    }
    await Promise.all(due.map(tell))
  }

  private async revoke(
    column: 'id' | 'address_digest',
    value: string,
    publishes: boolean,
  ): Promise<IssuedRow[]> {
    const { credentials, clock } = this.it
    await credentials.markRevoked(column, value, clock())
    if (publishes) await this.publish()
    return credentials.where(column, value)
  }
}

export function notRevocable(): RegistryError {
  const message = 'only AnonCreds credentials can be revoked, and this is JSON-LD'
  return new RegistryError('conflict', 'not-revocable', message)
}
