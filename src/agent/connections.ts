import { DidRepository, EventEmitter, Kms } from '@credo-ts/core'
import {
  DidCommConnectionEventTypes,
  type DidCommConnectionRecord,
  type DidCommConnectionStateChangedEvent,
  DidCommDidExchangeState,
} from '@credo-ts/didcomm'
import { z } from 'zod'
import type { PageInput } from '../registry/inputs.js'
import { unknownSubject } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import { type Counted, pageOf } from '../rules/model.js'
import { countOf, type Database } from '../storage/database.js'
import type { RunningAgent } from './agent.js'

const HANDSHAKE_LIFETIME_MS = 60 * 60_000

export const connectionView = z.object({
  id: z.string(),
  label: z.string().nullable().describe("The peer's own word for itself; nothing vouches for it"),
  theirDid: z.string().nullable(),
  state: z.string(),
  createdAt: z.string(),
})
export type ConnectionView = z.output<typeof connectionView>

function viewConnection(record: DidCommConnectionRecord): ConnectionView {
  const { id, theirLabel, theirDid = null, state, createdAt } = record
  const label = theirLabel?.slice(0, 200).toWellFormed() || null
  return { id, label, theirDid, state, createdAt: createdAt.toISOString() }
}

/** Calls `listener` for each handshake that is completed. */
export function onConnected(
  { context }: RunningAgent,
  listener: (connection: DidCommConnectionRecord) => void,
): void {
  context
    .resolve(EventEmitter)
    .on<DidCommConnectionStateChangedEvent>(
      DidCommConnectionEventTypes.DidCommConnectionStateChanged,
      ({ payload: { connectionRecord } }) => {
        if (connectionRecord.state === DidCommDidExchangeState.Completed) listener(connectionRecord)
      },
    )
}

export class Connections {
  constructor(
    private readonly agent: RunningAgent,
    private readonly database: Database,
    /** Called before a connection is removed, so that no cache goes on serving it. */
    private readonly invalidate: (id: string) => Promise<void>,
  ) {}

  async list({ limit, cursor: offset = 0 }: PageInput): Promise<Counted<ConnectionView>> {
    const found = await this.agent.didcomm.connections.findAllByQuery(
      {},
      { limit: limit + 1, offset },
    )
    const total = await countOf(this.database.reader.selectFrom('connection_use'))
    return { ...pageOf(found.map(viewConnection), limit, () => offset + limit), total }
  }

  async get(id: string): Promise<DidCommConnectionRecord> {
    const connection = await this.agent.didcomm.connections.findById(id)
    if (!connection) throw unknownSubject('connection', id)
    return connection
  }

  async removeIfThere(id: string): Promise<void> {
    const connection = await this.agent.didcomm.connections.findById(id)
    if (connection) await this.remove(connection)
  }

  /** Removes the connection with the DIDs and keys that only it used. */
  async remove(connection: DidCommConnectionRecord): Promise<void> {
    const { context, didcomm } = this.agent
    const { id, did, outOfBandId } = connection
    const theirDids = [connection.theirDid ?? [], connection.previousTheirDids].flat()
    await this.invalidate(id)
    await didcomm.connections.deleteById(id)
    await this.forget(id)

    const dids = context.resolve(DidRepository)
    const ours = did?.startsWith('did:peer:') ? await dids.findCreatedDid(context, did) : null
    if (ours) await dids.delete(context, ours)
    for (const theirDid of theirDids) {
      const isShared = (await didcomm.connections.findAllByQuery({ theirDid })).length > 0
      const theirs = isShared ? null : await dids.findReceivedDid(context, theirDid)
      if (theirs) await dids.delete(context, theirs)
    }
    for (const keyId of new Set(ours?.keys?.map((key) => key.kmsKeyId))) {
      await context.resolve(Kms.KeyManagementApi).deleteKey({ keyId })
    }
    const invitation = outOfBandId ? await didcomm.oob.findById(outOfBandId) : null
    // Credo makes one of these for each request to our DID.
    if (invitation?.outOfBandInvitation.id.startsWith('did:'))
      await didcomm.oob.deleteById(invitation.id)
  }

  async forget(id: string): Promise<void> {
    await this.database.writer.deleteFrom('connection_use').where('id', '=', id).execute()
  }

  /** Anyone may answer the invitation, so handshakes that never finish must not pile up. */
  async prune(now: Instant): Promise<void> {
    const { RequestReceived, ResponseSent, Abandoned } = DidCommDidExchangeState
    const unfinished = await this.agent.didcomm.connections.findAllByQuery(
      { $or: [RequestReceived, ResponseSent, Abandoned].map((state) => ({ state })) },
      { limit: 2000 },
    )
    for (const connection of unfinished) {
      if (connection.createdAt.getTime() < now - HANDSHAKE_LIFETIME_MS)
        await this.remove(connection)
    }
  }
}
