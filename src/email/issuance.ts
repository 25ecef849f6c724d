import { randomInt, randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import type { AgentContext } from '@credo-ts/core'
import { DidCommConnectionsApi } from '@credo-ts/didcomm'
import { messageOf, RegistryError } from '../rules/errors.js'
import { type Clock, DAY } from '../rules/instants.js'
import { KeyedMutex } from '../runtime/keyed-mutex.js'
import type { Log } from '../runtime/log.js'
import type { Vault } from '../storage/vault.js'
import { newSecret } from '../storage/vault.js'
import { problemReport } from '../trust-input/responder.js'
import { mailboxOf, parseAddress, parseCode } from './address.js'
import type { Confirmed, Exchange, Mailed, Store, Tally } from './exchanges.js'
import type { EmailFormat } from './format.js'
import { type Mail, type Mailer, MailFailure } from './mailer.js'
import { ISSUE_CREDENTIAL, WalletMessenger } from './wallet-messenger.js'

const MINUTE = 60_000
const LINK_MS = 15 * MINUTE
const OFFER_MS = 60 * MINUTE
/** How long a wallet's message waits for the mail server. Wallets give up after 15 seconds. */
const MAIL_WAIT_MS = 4000
const STOP_WAIT_MS = 20_000
const CODE_TRIES = 5
const MAILS_AN_HOUR = 3
/** No six calendar months are shorter than 181 days. */
const LIFETIME_MS = 180 * DAY

import { documentOfDidKey } from '../rules/did-documents.js'

export const ASK = 'Which email address do you want verified? Reply with just the address.'

export interface IssuanceSettings {
  context: AgentContext
  did: string
  name: string
  publicUrl: string
  format: EmailFormat
  mailer: Mailer
  exchanges: Store<Exchange>
  tallies: Store<Tally>
  vault: Vault
  clock: Clock
  log: Log
}

function deadLink(): RegistryError {
  const message =
    'this link has been used, replaced or has run out; send your address from the wallet again'
  return new RegistryError('unknown', 'dead-link', message)
}

/** From an address typed in a wallet to a credential: mail, confirmation, offer, issue. */
export class Issuance {
  /** The lock on a connection is what makes a link, or a try at a code, count only once. */
  private readonly locks = new KeyedMutex()
  /** Mails that a slow server has yet to accept. */
  private readonly leaving = new Set<Promise<void>>()

  constructor(private readonly it: IssuanceSettings) {}

  /** A basic message from the wallet: an address, a code, a did:key, or none of them. */
  hear(wallet: WalletMessenger, text: string): Promise<void> {
    return this.locked(wallet.connection.id, async (exchange) => {
      const [address, code] = [parseAddress(text), parseCode(text)]
      if (exchange?.step === 'confirmed' && address === exchange.claim.email)
        return this.offer(wallet, exchange)
      if (address) return this.mail(wallet, address, exchange)
      if (documentOfDidKey(text.trim())) return this.bind(wallet, exchange, text.trim())
      if (!code) return wallet.say(`That is not one email address. ${ASK}`)
      if (exchange?.step === 'mailed') return this.tryCode(wallet, exchange, code)
      return wallet.say(`No code is awaited here; it may have been used or run out. ${ASK}`)
    })
  }

  /** The wallet accepts an offer. It gets what was offered, whatever its request says. */
  grant(wallet: WalletMessenger, threadId: string): Promise<void> {
    const { format, context, exchanges } = this.it
    return this.locked(wallet.connection.id, async (exchange) => {
      if (exchange?.step !== 'confirmed' || exchange.threadId !== threadId) {
        const { fields } = problemReport('issuance-abandoned', `That offer is not open. ${ASK}`)
        return wallet.send({ type: `${ISSUE_CREDENTIAL}/problem-report`, fields }, threadId)
      }
      await wallet.issue(threadId, await format.issue(context, exchange.claim))
      await exchanges.remove(wallet.connection.id)
    })
  }

  /** The wallet declines an offer. */
  drop(connectionId: string, threadId: string): Promise<void> {
    return this.locked(connectionId, async (exchange) => {
      if (exchange?.step === 'confirmed' && exchange.threadId === threadId)
        await this.it.exchanges.remove(connectionId)
    })
  }

  /** What a link would confirm. Looking changes nothing, so a mail scanner confirms nothing. */
  async behind(token: string): Promise<{ exchange: Exchange & Mailed; wallet: WalletMessenger }> {
    const { exchanges, vault, clock } = this.it
    const [[, exchange] = []] = await exchanges.all({ token: vault.digest('link', token) })
    const wallet = exchange && (await this.walletOf(exchange.connectionId))
    if (!wallet || exchange?.step !== 'mailed' || exchange.until <= clock()) throw deadLink()
    return { exchange, wallet }
  }

  async confirmLink(token: string): Promise<void> {
    const { wallet } = await this.behind(token)
    await this.locks.run(wallet.connection.id, async () =>
      this.confirm(wallet, (await this.behind(token)).exchange),
    )
  }

  /** Deletes what has run out, and sends the offers that a restart or an absent wallet held up. */
  async tidy(): Promise<void> {
    const { exchanges, tallies, clock } = this.it
    await this.locks.run('tallies', async () => {
      for (const [key, { until }] of await tallies.all())
        if (until <= clock()) await tallies.remove(key)
    })
    const resume = (id: string): Promise<void> =>
      this.locked(id, async (exchange) => {
        if (exchange?.step !== 'confirmed' || exchange.offered) return
        const wallet = await this.walletOf(id)
        if (wallet) await this.offer(wallet, exchange)
      })
    await Promise.all((await exchanges.all()).map(([id]) => resume(id)))
  }

  async stop(): Promise<void> {
    await Promise.race([Promise.all(this.leaving), setTimeout(STOP_WAIT_MS, null, { ref: false })])
  }

  private locked(
    connectionId: string,
    work: (exchange: Exchange | undefined) => Promise<void>,
  ): Promise<void> {
    const { exchanges, clock } = this.it
    return this.locks.run(connectionId, async () => {
      const exchange = await exchanges.get(connectionId)
      if (!exchange || exchange.until > clock()) return work(exchange)
      await exchanges.remove(connectionId)
      return work(undefined)
    })
  }

  private async walletOf(connectionId: string): Promise<WalletMessenger | undefined> {
    const connection = await this.it.context.resolve(DidCommConnectionsApi).findById(connectionId)
    return connection ? new WalletMessenger(this.it.context, connection) : undefined
  }

  /** Counts a mail against each key, unless one of them has had its share. */
  private mayMail(keys: string[]): Promise<boolean> {
    const { tallies, clock } = this.it
    return this.locks.run('tallies', async () => {
      const [now, hour] = [clock(), 60 * MINUTE]
      const recent = new Map<string, number[]>()
      for (const key of keys)
        recent.set(key, (await tallies.get(key))?.times.filter((at) => at > now - hour) ?? [])
      if ([...recent.values()].some((times) => times.length >= MAILS_AN_HOUR)) return false
      for (const [key, times] of recent)
        await tallies.put(key, { times: [...times, now], until: now + hour })
      return true
    })
  }

  private async mail(
    wallet: WalletMessenger,
    address: string,
    earlier: Exchange | undefined,
  ): Promise<void> {
    const { vault, exchanges, publicUrl, name, clock } = this.it
    const connectionId = wallet.connection.id
    if (!(await this.mayMail([connectionId, vault.digest('mailbox', mailboxOf(address))]))) {
      return wallet.say(
        'Too many mails have gone to that address, or for this wallet. Try again in an hour.',
      )
    }
    const [token, code] = [newSecret(), String(randomInt(1e8)).padStart(8, '0')]
    const secrets = {
      tokenDigest: vault.digest('link', token),
      codeDigest: vault.digest('code', code),
    }
    const mailed = { step: 'mailed', address, ...secrets, triesLeft: CODE_TRIES } as const
    // Stored first: a link must work even if this process dies as the mail leaves.
    await exchanges.put(
      connectionId,
      { ...mailed, connectionId, until: clock() + LINK_MS },
      secrets.tokenDigest,
    )
    const text = [
      `A wallet has asked ${name} for a credential for this address.`,
      `If that was you, open this link and confirm:\n\n${publicUrl}/confirm/${token}`,
      `Or type this code in the wallet: ${code}`,
      'Both work once, for 15 minutes. If it was not you, do nothing, and give the code to no one.\n',
    ].join('\n\n')
    await this.send(
      wallet,
      { to: address, subject: 'Confirm your email address', text },
      secrets.tokenDigest,
      earlier,
    )
  }

  /** Tells the wallet how the mail fared; with a slow server, that it is on its way, and later if not. */
  private async send(
    wallet: WalletMessenger,
    mail: Mail,
    tokenDigest: string,
    earlier: Exchange | undefined,
  ): Promise<void> {
    const { mailer, exchanges, log } = this.it
    const { id } = wallet.connection
    const sending = mailer(mail).then(
      () => undefined,
      (error: unknown) => {
        log.error({ why: messageOf(error) }, 'a mail could not be sent')
        return error instanceof MailFailure && error.isRefusal ? 'refused' : 'unsure'
      },
    )
    const tell = async (failure: 'refused' | 'unsure'): Promise<void> => {
      const exchange = await exchanges.get(id)
      if (exchange?.step !== 'mailed' || exchange.tokenDigest !== tokenDigest) return
      // A mail that may yet arrive must not hold a dead link.
      if (failure === 'refused') {
        if (earlier?.step === 'mailed') await exchanges.put(id, earlier, earlier.tokenDigest)
        else await exchanges.remove(id)
      }
      await wallet.say(
        'The mail could not be sent. Check the address, and send it again in a while.',
      )
    }
    const soon = await Promise.race([
      sending,
      setTimeout(MAIL_WAIT_MS, 'slow' as const, { ref: false }),
    ])
    if (soon === 'refused' || soon === 'unsure') return tell(soon)
    if (soon === 'slow') {
      const later: Promise<void> = sending
        .then((failure) => failure && this.locks.run(id, () => tell(failure)))
        .catch(() => log.debug('a wallet could not be told that its mail failed'))
        .finally(() => this.leaving.delete(later))
      this.leaving.add(later)
    }
    await wallet.say(
      `A mail is on its way. Open its link, or type its code here, within 15 minutes. This wallet's reference is ${wallet.reference}.`,
    )
  }

  private async tryCode(
    wallet: WalletMessenger,
    exchange: Exchange & Mailed,
    code: string,
  ): Promise<void> {
    const { vault, exchanges } = this.it
    if (vault.digest('code', code) === exchange.codeDigest) return this.confirm(wallet, exchange)
    const triesLeft = exchange.triesLeft - 1
    if (triesLeft === 0) {
      await exchanges.remove(exchange.connectionId)
      return wallet.say(`That was the last try, so the code and the link no longer work. ${ASK}`)
    }
    await exchanges.put(exchange.connectionId, { ...exchange, triesLeft }, exchange.tokenDigest)
    await wallet.say(`That is not the code. Tries left: ${triesLeft}.`)
  }

  /** ACA-Py cannot sign as the did:key of a connection, so a wallet may name another subject. */
  private async bind(
    wallet: WalletMessenger,
    exchange: Exchange | undefined,
    holder: string,
  ): Promise<void> {
    if (!exchange) return wallet.say(`Send that DID after the address. ${ASK}`)
    if (exchange.step === 'confirmed')
      return this.offer(wallet, { ...exchange, claim: { ...exchange.claim, holder } })
    await this.it.exchanges.put(
      exchange.connectionId,
      { ...exchange, holder },
      exchange.tokenDigest,
    )
    await wallet.say(
      'The credential will be for that DID. Now open the link in the mail, or type its code.',
    )
  }

  private async confirm(
    wallet: WalletMessenger,
    { connectionId, address: email, holder: named }: Exchange & Mailed,
  ): Promise<void> {
    const { format, context, did: issuer, exchanges, clock } = this.it
    const [holder, now] = [named ?? (await format.holderOf(context, wallet.connection)), clock()]
    // A minute early, since a wallet whose clock is behind refuses a credential from the future.
    const issuedAt = now - MINUTE
    const claim = { issuer, holder, email, issuedAt, expiresAt: issuedAt + LIFETIME_MS }
    const confirmed = { step: 'confirmed', claim, threadId: '', offered: false } as const
    const exchange = { ...confirmed, connectionId, until: now + OFFER_MS }
    await exchanges.put(connectionId, exchange)
    await this.offer(wallet, exchange)
  }

  /** Each offer has a new thread, and only the latest is honoured. */
  private async offer(wallet: WalletMessenger, earlier: Exchange & Confirmed): Promise<void> {
    const { exchanges, format, log } = this.it
    const exchange = { ...earlier, threadId: randomUUID(), offered: false }
    await exchanges.put(exchange.connectionId, exchange)
    try {
      await wallet.offer(exchange.threadId, format.offer(exchange.claim))
    } catch {
      return log.debug('an offer did not reach its wallet, and will be sent again')
    }
    await exchanges.put(exchange.connectionId, { ...exchange, offered: true })
  }
}
