import { randomUUID } from 'node:crypto'
import { EventEmitter, once } from 'node:events'
import type { DidCommConnectionRecord } from '@credo-ts/didcomm'
import type { RunningAgent } from '../../agent/agent.js'
import type { Connections } from '../../agent/connections.js'
import { createInvitation, type Invitation, invitationOf } from '../../agent/invitation.js'
import { RegistryError, unknownSubject } from '../../rules/errors.js'
import type { Clock, Instant } from '../../rules/instants.js'
import { newSecret } from '../../storage/vault.js'
import type { AskedFormat } from '../format.js'
import { GOAL_CODE, malformed, type Outcome, refusal } from '../outcomes.js'

const MINUTE = 60_000
/** For a wallet to connect. */
const OPEN_MS = 10 * MINUTE
/** For the website to fetch the outcome. */
const KEPT_MS = 5 * MINUTE
const MALFORMED = 'malformed'
const MAX_HELD = 10_000
/** Each holds a place among the requests in progress, which wallets need too. */
const MAX_WAITING = 500

export interface Verification {
  id: string
  /** In the page's address, so that the visitor does not learn the id. */
  pageToken: string
  invitationId: string
  invitation: Invitation
  format: AskedFormat
  returnUrl: string | undefined
  state: 'waiting' | 'connected' | 'done'
  outcome?: Outcome
  /** While it is waiting, when it gives up; once it is done, when it is forgotten. */
  until: Instant
}

export interface VerificationSettings {
  agent: RunningAgent
  connections: Connections
  name: string
  publicUrl: string
  clock: Clock
  verify(connectionId: string, format: AskedFormat, signal: AbortSignal): Promise<Outcome>
  onFailure(error: unknown): void
}

/** A website's verifications. They are in memory alone, and each takes one wallet. */
export class Verifications {
  private readonly byKey = new Map<string, Verification>()
  private readonly held = new Set<Verification>()
  private readonly ends = new EventEmitter().setMaxListeners(0)
  /** By connection, what ends the wait for its wallet. */
  private readonly asking = new Map<string, AbortController>()
  private isStopped = false
  private readonly running = new Set<Promise<void>>()
  private waiting = 0

  constructor(private readonly it: VerificationSettings) {}

  async start(format: AskedFormat, returnUrl: string | undefined): Promise<Verification> {
    const { agent, name, publicUrl, clock } = this.it
    if (this.held.size >= MAX_HELD) {
      const message = `${MAX_HELD} verifications are open or not yet forgotten; try again`
      throw new RegistryError('unavailable', 'overloaded', message, { retryAfterSeconds: 10 })
    }
    const record = await createInvitation(agent, name, { isMultiUse: false, goalCode: GOAL_CODE })
    const verification: Verification = {
      id: randomUUID(),
      pageToken: newSecret(),
      invitationId: record.id,
      invitation: invitationOf(record, publicUrl),
      format,
      returnUrl,
      state: 'waiting',
      until: clock() + OPEN_MS,
    }
    this.held.add(verification)
    for (const key of keysOf(verification)) this.byKey.set(key, verification)
    return verification
  }

  find(by: 'id' | 'page', value: string): Verification {
    const verification = this.byKey.get(`${by} ${value}`)
    if (verification) return verification
    throw by === 'id'
      ? unknownSubject('verification', value)
      : new RegistryError(
          'unknown',
          'dead-link',
          'this check is over; go back to the website to start another',
        )
  }

  /** Resolves when it is done, or the time is up. */
  async wait({ id, state }: Verification, seconds: number): Promise<void> {
    if (state === 'done' || seconds === 0 || this.waiting >= MAX_WAITING || this.isStopped) return
    const late = new AbortController()
    const timer = setTimeout(() => late.abort(), seconds * 1000)
    this.waiting++
    await once(this.ends, id, { signal: late.signal }).catch(() => {})
    this.waiting--
    clearTimeout(timer)
  }

  /** A wallet has connected. Only the first to answer an open invitation is asked. */
  greet(connection: DidCommConnectionRecord): void {
    const { connections, onFailure } = this.it
    const verification = this.byKey.get(`invitation ${connection.outOfBandId}`)
    const isOpen =
      !this.isStopped && verification?.state === 'waiting' && verification.until > this.it.clock()
    const job: Promise<void> = (
      isOpen ? this.verify(verification, connection.id) : Promise.resolve()
    )
      .then(() => connections.removeIfThere(connection.id))
      .catch(onFailure)
      .finally(() => this.running.delete(job))
    this.running.add(job)
  }

  /** Its wallet has sent a presentation that is not even checked. */
  refuse(connectionId: string): void {
    this.asking.get(connectionId)?.abort(MALFORMED)
  }

  async tidy(): Promise<void> {
    const { agent, clock } = this.it
    for (const verification of this.held) {
      if (verification.state === 'connected' || verification.until > clock()) continue
      if (verification.state === 'waiting') {
        this.end(verification, refusal('no-presentation', 'no wallet connected in time'))
        continue
      }
      this.held.delete(verification)
      for (const key of keysOf(verification)) this.byKey.delete(key)
      await agent.didcomm.oob.deleteById(verification.invitationId)
    }
  }

  /** Ends every wait, for a wallet or by the website. */
  async stop(): Promise<void> {
    this.isStopped = true
    for (const each of this.asking.values()) each.abort()
    await Promise.all(this.running)
    for (const { id } of this.held) this.ends.emit(id)
  }

  private async verify(verification: Verification, connectionId: string): Promise<void> {
    verification.state = 'connected'
    const asking = new AbortController()
    this.asking.set(connectionId, asking)
    const outcome = await this.it
      .verify(connectionId, verification.format, asking.signal)
      .catch((error: unknown) => {
        this.it.onFailure(error)
        return refusal('no-presentation', 'the exchange with the wallet failed')
      })
    this.asking.delete(connectionId)
    const isUnanswered = !outcome.accepted && outcome.reason === 'no-presentation'
    this.end(
      verification,
      isUnanswered && asking.signal.reason === MALFORMED ? malformed() : outcome,
    )
  }

  private end(verification: Verification, outcome: Outcome): void {
    Object.assign(verification, { state: 'done', outcome, until: this.it.clock() + KEPT_MS })
    this.ends.emit(verification.id)
  }
}

function keysOf({ id, pageToken, invitationId }: Verification): string[] {
  return [`id ${id}`, `page ${pageToken}`, `invitation ${invitationId}`]
}
