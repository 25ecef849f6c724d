import { randomUUID } from 'node:crypto'
import { z } from 'zod'
import type { RunningAgent } from '../agent/agent.js'
import type { Connections } from '../agent/connections.js'
import { createInvitation, invitationOf } from '../agent/invitation.js'
import { RegistryError, unknownSubject } from '../rules/errors.js'
import { type Clock, DAY, type Instant } from '../rules/instants.js'
import { KeyedMutex } from '../runtime/keyed-mutex.js'
import type { Cancellations } from './cancellations.js'
import type { Exchange, Store } from './exchanges.js'
import type { Issuance } from './issuance.js'
import type { IssuedCredentials } from './issued-credentials.js'
import { WalletMessenger } from './wallet-messenger.js'

/** An issuance that the API began. */
export interface Requested {
  until: Instant
  /** Only until the mail has been sent. */
  invited?: { address: string; invitationId: string }
  connectionId?: string
}

export const issuanceView = z.object({
  id: z.string(),
  state: z.enum(['invited', 'mailed', 'confirmed', 'issued', 'abandoned']),
  connectionId: z.string().nullable(),
  credentialId: z.string().nullable(),
  invitation: z.record(z.string(), z.unknown()).optional().describe('While it is `invited`'),
  invitationUrl: z.string().optional(),
})
export type IssuanceView = z.output<typeof issuanceView>

export interface RequestSettings {
  agent: RunningAgent
  name: string
  publicUrl: string
  connections: Connections
  issuance: Issuance
  requests: Store<Requested>
  exchanges: Store<Exchange>
  credentials: IssuedCredentials
  cancellations: Cancellations
  clock: Clock
}

/** Issuances for an address that the operator gives. The mail is sent, and must be confirmed, all the same. */
export class Requests {
  private readonly locks = new KeyedMutex()

  constructor(private readonly it: RequestSettings) {}

  /** With no connection it gives an invitation for one wallet, and mails once that has connected. */
  async start(address: string, connectionId: string | undefined): Promise<IssuanceView> {
    const { agent, name, connections, issuance, requests, clock } = this.it
    const [id, until] = [randomUUID(), clock() + DAY]
    if (connectionId === undefined) {
      const { id: invitationId } = await createInvitation(agent, name, { isMultiUse: false })
      await requests.put(id, { until, invited: { address, invitationId } }, invitationId)
      return this.get(id)
    }
    const wallet = new WalletMessenger(agent.context, await connections.get(connectionId))
    if (!(await issuance.begin(wallet, address, id))) {
      const message =
        'three mails have gone to that address, or for that connection, within the hour'
      throw new RegistryError('too-many', 'rate-limited', message, { retryAfterSeconds: 1200 })
    }
    await requests.put(id, { until, connectionId })
    return this.get(id)
  }

  /** Whether this new connection came by the invitation of an issuance, which then begins. */
  async greet(wallet: WalletMessenger): Promise<boolean> {
    const { agent, requests, issuance, cancellations, clock } = this.it
    const { id: connectionId, outOfBandId: token } = wallet.connection
    const [[id] = []] = token ? await requests.all({ token }) : []
    if (id === undefined) return false
    return this.locks.run(id, async () => {
      const { invited, until = 0 } = (await requests.get(id)) ?? {}
      if (!invited || until <= clock()) return false
      const isOpen = !(await cancellations.hasEndedFor(invited.address, until - DAY))
      if (isOpen) await issuance.begin(wallet, invited.address, id)
      await requests.put(id, { until, connectionId })
      await agent.didcomm.oob.deleteById(invited.invitationId)
      return isOpen
    })
  }

  get(id: string): Promise<IssuanceView> {
    return this.locks.run(id, () => this.viewOf(id))
  }

  private async viewOf(id: string): Promise<IssuanceView> {
    const { agent, publicUrl, requests, exchanges, issuance, credentials, cancellations, clock } =
      this.it
    const request = await requests.get(id)
    if (!request || request.until <= clock()) throw unknownSubject('issuance', id)
    const { invited, connectionId = null } = request
    const view = { id, connectionId, credentialId: null }
    if (invited && !(await cancellations.hasEndedFor(invited.address, request.until - DAY))) {
      const record = await agent.didcomm.oob.getById(invited.invitationId)
      const { message, url } = invitationOf(record, publicUrl)
      return { ...view, state: 'invited', invitation: message, invitationUrl: url }
    }
    const exchange = await exchanges.get(connectionId ?? '')
    if (exchange?.issuanceId === id && (await issuance.isOpen(exchange)))
      return { ...view, state: exchange.step }
    const credentialId = (await credentials.where('issuance_id', id)).at(-1)?.id ?? null
    return { ...view, state: credentialId ? 'issued' : 'abandoned', credentialId }
  }

  async tidy(): Promise<void> {
    const { agent, requests, clock } = this.it
    for (const { invited } of await requests.prune(clock()))
      if (invited) await agent.didcomm.oob.deleteById(invited.invitationId)
  }
}
