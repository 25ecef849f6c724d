import { randomUUID } from 'node:crypto'
import type { AgentContext } from '@credo-ts/core'
import { type Clock, DAY } from '../rules/instants.js'
import type { Log } from '../runtime/log.js'
import type { Cancellations } from './cancellations.js'
import type { Confirmed, Exchange, Mailed, Store } from './exchanges.js'
import { type IssuingFormat, RequestRefused } from './format.js'
import type { IssuedCredentials } from './issued-credentials.js'
import { ASK, type WalletMessenger } from './wallet-messenger.js'

const MINUTE = 60_000
const OFFER_MS = 60 * MINUTE
/** No six calendar months are shorter than 181 days. */
const LIFETIME_MS = 180 * DAY
/** Each is signed and recorded, whether or not the wallet then takes delivery. */
const MAX_REQUESTS = 5

export interface OfferSettings {
  context: AgentContext
  did: string
  format: IssuingFormat
  exchanges: Store<Exchange>
  credentials: IssuedCredentials
  cancellations: Cancellations
  clock: Clock
  log: Log
}

/** From a confirmed address to a credential. The caller holds the connection's lock. */
export class Offers {
  constructor(private readonly it: OfferSettings) {}

  async confirm(wallet: WalletMessenger, mailed: Exchange & Mailed): Promise<void> {
    const { format, context, did: issuer, exchanges, clock } = this.it
    const { connectionId, issuanceId, begunAt, address: email } = mailed
    const holder = mailed.holder ?? (await format.holderOf?.(context, wallet.connection))
    const now = clock()
    // A minute early, since a wallet whose clock is behind refuses a credential from the future.
    const issuedAt = now - MINUTE
    const claim = { issuer, holder, email, issuedAt, expiresAt: issuedAt + LIFETIME_MS }
    const confirmed = { step: 'confirmed', claim, threadId: '', offered: false } as const
    const exchange = { ...confirmed, connectionId, issuanceId, begunAt, until: now + OFFER_MS }
    await exchanges.put(connectionId, exchange)
    await this.offer(wallet, exchange)
  }

  /** Each offer has a new thread, and only the latest is honoured. */
  async offer(wallet: WalletMessenger, earlier: Exchange & Confirmed): Promise<void> {
    const { exchanges, format, did: issuer, log } = this.it
    const own = { ...earlier.claim, issuer }
    const claim = (!own.status && (await format.revocable?.(own))) || own
    const exchange = { ...earlier, claim, threadId: randomUUID(), offered: false }
    await exchanges.put(exchange.connectionId, exchange)
    try {
      await wallet.offer(exchange.threadId, format.offer(claim, exchange.threadId))
    } catch {
      return log.debug('an offer did not reach its wallet, and will be sent again')
    }
    await exchanges.put(exchange.connectionId, { ...exchange, offered: true })
  }

  /** The wallet accepts an offer. It gets what was offered, whatever its request says. */
  async grant(
    wallet: WalletMessenger,
    exchange: Exchange | undefined,
    accepted: { threadId: string; request: unknown },
  ): Promise<void> {
    const { format, context, exchanges, credentials, cancellations, clock } = this.it
    const { threadId } = accepted
    const isOpen = exchange?.step === 'confirmed' && exchange.threadId === threadId
    if (!isOpen) return wallet.abandon(threadId, `That offer is not open. ${ASK}`)
    const issued = await format.issue(context, exchange.claim, accepted).catch((error: unknown) => {
      if (!(error instanceof RequestRefused)) throw error
    })
    if (!issued)
      return wallet.abandon(threadId, 'That is not a request for the credential offered.')

    const { connectionId, claim } = exchange
    const signed = { ...exchange, requests: (exchange.requests ?? 0) + 1 }
    // An index is for one credential. If this one does not arrive, a new offer follows with another.
    const spent = claim.status && {
      claim: { ...claim, status: undefined },
      threadId: '',
      offered: false,
    }
    if (signed.requests < MAX_REQUESTS) await exchanges.put(connectionId, { ...signed, ...spent })
    else await exchanges.remove(connectionId)
    // In this order, a revocation either finds the credential on record, or is found here.
    const id = await credentials.add(exchange)
    if (await cancellations.hasEnded(exchange)) {
      await credentials.markRevoked('id', id, clock())
      return wallet.abandon(threadId, `That offer is not open. ${ASK}`)
    }
    await wallet.issue(threadId, issued)
    await exchanges.remove(connectionId)
  }
}
