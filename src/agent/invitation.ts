import {
  DidCommHandshakeProtocol,
  type DidCommOutOfBandRecord,
  DidCommOutOfBandRepository,
  DidCommOutOfBandState,
} from '@credo-ts/didcomm'
import type { JsonObject } from '../rules/json.js'
import { type Db, readMeta, writeMeta } from '../storage/database.js'
import type { RunningAgent } from './agent.js'

export interface Invitation {
  message: JsonObject
  /** Holds the whole invitation, so it can be used without fetching anything. */
  url: string
}

export function endpointsOf(publicUrl: string): string[] {
  return [`${publicUrl}/didcomm`, `${publicUrl.replace(/^http/, 'ws')}/didcomm`]
}

export function createInvitation(
  { didcomm }: RunningAgent,
  label: string,
  { isMultiUse, goalCode }: { isMultiUse: boolean; goalCode?: string },
): Promise<DidCommOutOfBandRecord> {
  const { DidExchange, Connections } = DidCommHandshakeProtocol
  return didcomm.oob.createInvitation({
    label,
    multiUseInvitation: isMultiUse,
    handshakeProtocols: [DidExchange, Connections],
    // ACA-Py refuses either one without the other.
    ...(goalCode && { goalCode, goal: label }),
  })
}

/**
 * ACA-Py refuses an invitation with more than one service, so each form has one: HTTP, or `ws`
 * for an agent that has only WebSockets. The connection that follows offers both.
 */
export function invitationOf(
  record: DidCommOutOfBandRecord,
  publicUrl: string,
  transport: 'http' | 'ws' = 'http',
): Invitation {
  const { services, ...rest } = record.outOfBandInvitation.toJSON()
  const message = {
    ...rest,
    services: [services]
      .flat()
      .slice(transport === 'ws' ? 1 : 0)
      .slice(0, 1),
  }
  const encoded = Buffer.from(JSON.stringify(message)).toString('base64url')
  return { message, url: `${publicUrl}/invitation?oob=${encoded}` }
}

/** The multi-use invitation. It is read from the database each time, as any instance may rotate it. */
export class StandingInvitation {
  constructor(
    private readonly agent: RunningAgent,
    private readonly db: Db,
    private readonly publicUrl: string,
    private readonly label: string,
  ) {}

  /** Makes the invitation at first start, and follows a change of public URL or name after. */
  async provision(writer: Db): Promise<void> {
    const record = await this.record()
    if (!record) return writeMeta(writer, 'invitation', await this.create())
    const endpoints = endpointsOf(this.publicUrl)
    Object.assign(record.outOfBandInvitation, { label: this.label })
    for (const [index, service] of record.outOfBandInvitation.getInlineServices().entries()) {
      service.serviceEndpoint = endpoints[index] ?? service.serviceEndpoint
    }
    await this.save(record)
  }

  async current(transport: 'http' | 'ws' = 'http'): Promise<Invitation> {
    const record = await this.record()
    if (!record) throw new Error('the wallet has lost the invitation')
    return invitationOf(record, this.publicUrl, transport)
  }

  /** Returns the record id of a new invitation, which is not yet the standing one. */
  async create(): Promise<string> {
    return (await createInvitation(this.agent, this.label, { isMultiUse: true })).id
  }

  /** Closes an invitation to new connections. Those made from it stay. */
  async close(id: string): Promise<void> {
    const record = await this.agent.didcomm.oob.getById(id)
    record.state = DidCommOutOfBandState.Done
    await this.save(record)
  }

  private async record(): Promise<DidCommOutOfBandRecord | null> {
    const id = await readMeta(this.db, 'invitation')
    return id === undefined ? null : this.agent.didcomm.oob.findById(id)
  }

  private save(record: DidCommOutOfBandRecord): Promise<void> {
    const { context } = this.agent
    return context.resolve(DidCommOutOfBandRepository).update(context, record)
  }
}
