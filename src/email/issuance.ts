import { randomInt, randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import type { AgentContext } from '@credo-ts/core'
import { DidCommConnectionsApi } from '@credo-ts/didcomm'
import type { Log } from '../log.js'
import { messageOf, RegistryError } from '../registry/errors.js'
import { type Clock, DAY } from '../registry/instants.js'
import { newSecret } from '../registry/tokens.js'
import { Turns } from '../registry/turns.js'
import type { Vault } from '../registry/vault.js'
import { problemReport } from '../trust-input/responder.js'
import { mailboxOf, parseAddress, parseCode } from './address.js'
import type { Confirmed, Exchange, Mailed, Store, Tally } from './exchanges.js'
import type { EmailFormat } from './format.js'
import { type Mail, type Mailer, MailFailure } from './mailer.js'
import { ISSUE_CREDENTIAL, WalletLine } from './wallet-line.js'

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
  /** Taking turns is what makes a link, or a try at a code, count only once. */
  private readonly turns = new Turns()
  /** Mails that a slow server has yet to accept. */
  private readonly leaving = new Set<Promise<void>>()

  constructor(private readonly it: IssuanceSettings) {}

  /** A basic message from the wallet: an address, a code, or neither. */
  hear(line: WalletLine, text: string): Promise<void> {
    return this.inTurn(line.connection.id, async (exchange) => {
      const [address, code] = [parseAddress(text), parseCode(text)]
      if (exchange?.step === 'confirmed' && address === exchange.claim.email)
        return this.offer(line, exchange)
      if (address) return this.mail(line, address)
      if (!code) return line.say(`That is not one email address. ${ASK}`)
      if (exchange?.step === 'mailed') return this.tryCode(line, exchange, code)
      return line.say(`No code is awaited here; it may have been used or run out. ${ASK}`)
    })
  }

  /** The wallet accepts an offer. It gets what was offered, whatever its request says. */
  grant(line: WalletLine, threadId: string): Promise<void> {
    const { format, context, exchanges } = this.it
    return this.inTurn(line.connection.id, async (exchange) => {
      if (exchange?.step !== 'confirmed' || exchange.threadId !== threadId) {
        const { fields } = problemReport('issuance-abandoned', `That offer is not open. ${ASK}`)
        return line.send({ type: `${ISSUE_CREDENTIAL}/problem-report`, fields }, threadId)
      }
      await line.issue(threadId, await format.issue(context, exchange.claim))
      await exchanges.remove(line.connection.id)
    })
  }

  /** The wallet declines an offer. */
  drop(connectionId: string, threadId: string): Promise<void> {
    return this.inTurn(connectionId, async (exchange) => {
      if (exchange?.step === 'confirmed' && exchange.threadId === threadId)
        await this.it.exchanges.remove(connectionId)
    })
  }

  /** What a link would confirm. Looking changes nothing, so a mail scanner confirms nothing. */
  async behind(token: string): Promise<{ exchange: Exchange & Mailed; line: WalletLine }> {
    const { exchanges, vault, clock } = this.it
    const [[, exchange] = []] = await exchanges.all({ token: vault.digest('link', token) })
    const line = exchange && (await this.lineTo(exchange.connectionId))
    if (!line || exchange?.step !== 'mailed' || exchange.until <= clock()) throw deadLink()
    return { exchange, line }
  }

  async confirmLink(token: string): Promise<void> {
    const { line } = await this.behind(token)
    await this.turns.take(line.connection.id, async () =>
      this.confirm(line, (await this.behind(token)).exchange),
    )
  }

  /** Deletes what has run out, and sends the offers that a restart or an absent wallet held up. */
  async tidy(): Promise<void> {
    const { exchanges, tallies, clock } = this.it
    await this.turns.take('tallies', async () => {
      for (const [key, { until }] of await tallies.all())
        if (until <= clock()) await tallies.remove(key)
    })
    const resume = (id: string): Promise<void> =>
      this.inTurn(id, async (exchange) => {
        if (exchange?.step !== 'confirmed' || exchange.offered) return
        const line = await this.lineTo(id)
        if (line) await this.offer(line, exchange)
      })
    await Promise.all((await exchanges.all()).map(([id]) => resume(id)))
  }

  async stop(): Promise<void> {
    await Promise.race([Promise.all(this.leaving), setTimeout(STOP_WAIT_MS, null, { ref: false })])
  }

  private inTurn(
    connectionId: string,
    work: (exchange: Exchange | undefined) => Promise<void>,
  ): Promise<void> {
    const { exchanges, clock } = this.it
    return this.turns.take(connectionId, async () => {
      const exchange = await exchanges.get(connectionId)
      if (!exchange || exchange.until > clock()) return work(exchange)
      await exchanges.remove(connectionId)
      return work(undefined)
    })
  }

  private async lineTo(connectionId: string): Promise<WalletLine | undefined> {
    const connection = await this.it.context.resolve(DidCommConnectionsApi).findById(connectionId)
    return connection ? new WalletLine(this.it.context, connection) : undefined
  }

  /** Counts a mail against each key, unless one of them has had its share. */
  private mayMail(keys: string[]): Promise<boolean> {
    const { tallies, clock } = this.it
    return this.turns.take('tallies', async () => {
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

  private async mail(line: WalletLine, address: string): Promise<void> {
    const { vault, exchanges, publicUrl, name, clock } = this.it
    const connectionId = line.connection.id
    if (!(await this.mayMail([connectionId, vault.digest('mailbox', mailboxOf(address))]))) {
      return line.say(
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
      line,
      { to: address, subject: 'Confirm your email address', text },
      secrets.tokenDigest,
    )
  }

  /** Tells the wallet how the mail fared; with a slow server, that it is on its way, and later if not. */
  private async send(line: WalletLine, mail: Mail, tokenDigest: string): Promise<void> {
    const { mailer, exchanges, log } = this.it
    const { id } = line.connection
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
      if (failure === 'refused') await exchanges.remove(id)
      await line.say('The mail could not be sent. Check the address, and send it again in a while.')
    }
    const soon = await Promise.race([
      sending,
      setTimeout(MAIL_WAIT_MS, 'slow' as const, { ref: false }),
    ])
    if (soon === 'refused' || soon === 'unsure') return tell(soon)
    if (soon === 'slow') {
      const later: Promise<void> = sending
        .then((failure) => failure && this.turns.take(id, () => tell(failure)))
        .catch(() => log.debug('a wallet could not be told that its mail failed'))
        .finally(() => this.leaving.delete(later))
      this.leaving.add(later)
    }
    await line.say(
      `A mail is on its way. Open its link, or type its code here, within 15 minutes. This wallet's reference is ${line.reference}.`,
    )
  }

  private async tryCode(
    line: WalletLine,
    exchange: Exchange & Mailed,
    code: string,
  ): Promise<void> {
    const { vault, exchanges } = this.it
    if (vault.digest('code', code) === exchange.codeDigest) return this.confirm(line, exchange)
    const triesLeft = exchange.triesLeft - 1
    if (triesLeft === 0) {
      await exchanges.remove(exchange.connectionId)
      return line.say(`That was the last try, so the code and the link no longer work. ${ASK}`)
    }
    await exchanges.put(exchange.connectionId, { ...exchange, triesLeft }, exchange.tokenDigest)
    await line.say(`That is not the code. Tries left: ${triesLeft}.`)
  }

  private async confirm(
    line: WalletLine,
    { connectionId, address: email }: Exchange & Mailed,
  ): Promise<void> {
    const { format, context, did: issuer, exchanges, clock } = this.it
    const [holder, now] = [await format.holderOf(context, line.connection), clock()]
    // A minute early, since a wallet whose clock is behind refuses a credential from the future.
    const issuedAt = now - MINUTE
    const claim = { issuer, holder, email, issuedAt, expiresAt: issuedAt + LIFETIME_MS }
    const confirmed = { step: 'confirmed', claim, threadId: '', offered: false } as const
    const exchange = { ...confirmed, connectionId, until: now + OFFER_MS }
    await exchanges.put(connectionId, exchange)
    await this.offer(line, exchange)
  }

  /** Each offer has a new thread, and only the latest is honoured. */
  private async offer(line: WalletLine, earlier: Exchange & Confirmed): Promise<void> {
    const { exchanges, format, log } = this.it
    const exchange = { ...earlier, threadId: randomUUID(), offered: false }
    await exchanges.put(exchange.connectionId, exchange)
    try {
      await line.offer(exchange.threadId, format.offer(exchange.claim))
    } catch {
      return log.debug('an offer did not reach its wallet, and will be sent again')
    }
    await exchanges.put(exchange.connectionId, { ...exchange, offered: true })
  }
}
