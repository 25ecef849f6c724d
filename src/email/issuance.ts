import { randomInt } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import type { AgentContext } from '@credo-ts/core'
import { documentOfDidKey } from '../rules/did-documents.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import type { Clock } from '../rules/instants.js'
import { KeyedMutex } from '../runtime/keyed-mutex.js'
import type { Log } from '../runtime/log.js'
import { newSecret, type Vault } from '../storage/vault.js'
import { mailboxOf, parseAddress, parseCode } from './address.js'
import type { Cancellations } from './cancellations.js'
import type { Exchange, Mailed, Store } from './exchanges.js'
import type { MailLimit } from './mail-limit.js'
import { type Mail, type Mailer, MailFailure } from './mailer.js'
import type { Offers } from './offers.js'
import { ASK, WalletMessenger } from './wallet-messenger.js'

const LINK_MS = 15 * 60_000
/** How long a wallet's message waits for the mail server. Wallets give up after 15 seconds. */
const MAIL_WAIT_MS = 4000
const STOP_WAIT_MS = 20_000
const CODE_TRIES = 5

export interface IssuanceSettings {
  context: AgentContext
  name: string
  publicUrl: string
  offers: Offers
  /** Whether the format names a holder, which a wallet may then choose. */
  bindsHolder: boolean
  mailer: Mailer
  exchanges: Store<Exchange>
  mailLimit: MailLimit
  cancellations: Cancellations
  vault: Vault
  clock: Clock
  log: Log
}

function deadLink(): RegistryError {
  const message =
    'this link has been used, replaced or has run out; send your address from the wallet again'
  return new RegistryError('unknown', 'dead-link', message)
}

/** From an address typed in a wallet to its confirmation. It holds each connection's lock, for the offers too. */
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
        return this.it.offers.offer(wallet, exchange)
      if (address) return void (await this.mail(wallet, address, exchange))
      if (this.it.bindsHolder && documentOfDidKey(text.trim()))
        return this.bind(wallet, exchange, text.trim())
      if (!code) return wallet.say(`That is not one email address. ${ASK}`)
      if (exchange?.step === 'mailed') return this.tryCode(wallet, exchange, code)
      return wallet.say(`No code is awaited here; it may have been used or run out. ${ASK}`)
    })
  }

  /** For the API. False if the address, or the connection, has had its share of mail. */
  begin(wallet: WalletMessenger, address: string, issuanceId: string): Promise<boolean> {
    return this.locked(wallet.connection.id, (earlier) =>
      this.mail(wallet, address, earlier, issuanceId),
    )
  }

  grant(wallet: WalletMessenger, threadId: string, request: unknown): Promise<void> {
    return this.locked(wallet.connection.id, (exchange) =>
      this.it.offers.grant(wallet, exchange, { threadId, request }),
    )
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
    const { context, exchanges, vault } = this.it
    const [[, exchange] = []] = await exchanges.all({ token: vault.digest('link', token) })
    const wallet = exchange && (await WalletMessenger.on(context, exchange.connectionId))
    if (!wallet || exchange?.step !== 'mailed' || !(await this.isOpen(exchange))) throw deadLink()
    return { exchange, wallet }
  }

  async confirmLink(token: string): Promise<void> {
    const { wallet } = await this.behind(token)
    await this.locks.run(wallet.connection.id, async () =>
      this.it.offers.confirm(wallet, (await this.behind(token)).exchange),
    )
  }

  /** Deletes what has run out, and sends the offers that a restart or an absent wallet held up. */
  async tidy(): Promise<void> {
    const { exchanges, mailLimit, context } = this.it
    await mailLimit.tidy()
    const resume = (id: string): Promise<void> =>
      this.locked(id, async (exchange) => {
        if (exchange?.step !== 'confirmed' || exchange.offered) return
        const wallet = await WalletMessenger.on(context, id)
        if (wallet) await this.it.offers.offer(wallet, exchange)
      })
    // One that is busy is left for the next time, so that a slow wallet holds up no other.
    const idle = (await exchanges.all()).filter(([id]) => !this.locks.isHeld(id))
    await Promise.all(idle.map(([id]) => resume(id)))
  }

  async isOpen(exchange: Exchange): Promise<boolean> {
    return exchange.until > this.it.clock() && !(await this.it.cancellations.hasEnded(exchange))
  }

  async stop(): Promise<void> {
    await Promise.race([Promise.all(this.leaving), setTimeout(STOP_WAIT_MS, null, { ref: false })])
  }

  private locked<Result>(
    connectionId: string,
    work: (exchange: Exchange | undefined) => Promise<Result>,
  ): Promise<Result> {
    const { exchanges } = this.it
    return this.locks.run(connectionId, async () => {
      const exchange = await exchanges.get(connectionId)
      if (!exchange || (await this.isOpen(exchange))) return work(exchange)
      await exchanges.remove(connectionId)
      return work(undefined)
    })
  }

  private async mail(
    wallet: WalletMessenger,
    address: string,
    earlier: Exchange | undefined,
    issuanceId = earlier?.step === 'mailed' && earlier.address === address
      ? earlier.issuanceId
      : undefined,
  ): Promise<boolean> {
    const { vault, exchanges, mailLimit, publicUrl, name, clock } = this.it
    const connectionId = wallet.connection.id
    if (!(await mailLimit.take([connectionId, vault.digest('mailbox', mailboxOf(address))]))) {
      await this.tell(
        wallet,
        'Too many mails have gone to that address, or for this wallet. Try again in an hour.',
      )
      return false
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
      { ...mailed, connectionId, issuanceId, begunAt: clock(), until: clock() + LINK_MS },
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
    return true
  }

  /** A wallet that is away does not undo a mail, which the API may have asked for. */
  private async tell(wallet: WalletMessenger, text: string): Promise<void> {
    await wallet.say(text).catch(() => this.it.log.debug('a wallet could not be told of its mail'))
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
    const fail = async (failure: 'refused' | 'unsure'): Promise<void> => {
      const exchange = await exchanges.get(id)
      if (exchange?.step !== 'mailed' || exchange.tokenDigest !== tokenDigest) return
      // A mail that may yet arrive must not hold a dead link.
      if (failure === 'refused') {
        if (earlier?.step === 'mailed') await exchanges.put(id, earlier, earlier.tokenDigest)
        else await exchanges.remove(id)
      }
      await this.tell(
        wallet,
        'The mail could not be sent. Check the address, and send it again in a while.',
      )
    }
    const soon = await Promise.race([
      sending,
      setTimeout(MAIL_WAIT_MS, 'slow' as const, { ref: false }),
    ])
    if (soon === 'refused' || soon === 'unsure') return fail(soon)
    if (soon === 'slow') {
      const later: Promise<void> = sending
        .then((failure) => failure && this.locks.run(id, () => fail(failure)))
        .catch(() => log.debug('a failed mail could not be dealt with'))
        .finally(() => this.leaving.delete(later))
      this.leaving.add(later)
    }
    await this.tell(
      wallet,
      `A mail is on its way. Open its link, or type its code here, within 15 minutes. This wallet's reference is ${wallet.reference}.`,
    )
  }

  private async tryCode(
    wallet: WalletMessenger,
    exchange: Exchange & Mailed,
    code: string,
  ): Promise<void> {
    const { vault, exchanges } = this.it
    if (vault.digest('code', code) === exchange.codeDigest)
      return this.it.offers.confirm(wallet, exchange)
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
      return this.it.offers.offer(wallet, { ...exchange, claim: { ...exchange.claim, holder } })
    await this.it.exchanges.put(
      exchange.connectionId,
      { ...exchange, holder },
      exchange.tokenDigest,
    )
    await wallet.say(
      'The credential will be for that DID. Now open the link in the mail, or type its code.',
    )
  }
}
