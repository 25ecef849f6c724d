import { DidCommHangupMessage } from '@credo-ts/didcomm'
import { LRUCache } from 'lru-cache'
import type { Registry } from '../registry/registry.js'
import type { RateLimit } from '../runtime/rate-limits.js'
import { readMeta, writeMeta } from '../storage/database.js'
import type { Respond } from '../trust-input/responder.js'
import { ANY_QUERY } from '../trust-input/wire.js'
import type { RunningAgent } from './agent.js'
import { ConnectionLimit } from './connection-limit.js'
import { Connections } from './connections.js'
import { FastPath } from './fast-path.js'
import { limitHandshakes } from './inbox.js'
import { Invalidations } from './invalidations.js'
import type { Invitation, StandingInvitation } from './invitation.js'
import type { Wallet } from './wallet.js'

/** Messages by which a peer can end a connection or change its keys. */
const INVALIDATING = /\/did-rotate\/|\/(?:connections?|didexchange)\/[\d.]+\/problem[-_]report$/

/** The registry's dealings with verifiers: who may connect, who is connected, and the fast path. */
export class Verifiers {
  readonly connections: Connections
  readonly invalidations: Invalidations
  readonly limit: ConnectionLimit
  /** By connection, who sent its last query, so that new connections bring no new allowance. */
  private readonly clients = new LRUCache<string, string>({ max: 10_000 })

  constructor(
    private readonly registry: Registry,
    readonly invitation: StandingInvitation,
    agent: RunningAgent,
    { keys }: Wallet,
    respond: Respond,
    settings: { handshakes: RateLimit; maxConnections: number; onFailure(error: unknown): void },
  ) {
    const { database, clock, disk } = registry
    const { handshakes, maxConnections: max, onFailure } = settings
    const invalidations = new Invalidations(database, clock)
    const fastPath = keys && new FastPath(keys, agent.inbox.sessions, invalidations, respond)
    this.invalidations = invalidations
    this.connections = new Connections(agent, database, (id) => invalidations.invalidate(id))
    this.limit = new ConnectionLimit(agent, this.connections, { database, clock, max, onFailure })

    agent.inbox.hooks.shortcut = fastPath?.answer.bind(fastPath)
    agent.inbox.hooks.screen = async (arrival, route) => {
      const { type, connection } = arrival
      await limitHandshakes(handshakes, disk, arrival, route)
      if (connection && ANY_QUERY.test(type)) {
        this.limit.noteUse(connection.id)
        if (route) this.clients.set(connection.id, route.client)
      }
      if (connection && INVALIDATING.test(type) && !invalidations.has(connection.id)) {
        await invalidations.invalidate(connection.id)
      }
      await fastPath?.learn(arrival)
    }
    // Credo would keep the record, and go on answering the keys of a peer that has hung up.
    agent.didcomm.registerMessageHandlerMiddleware(async ({ message, connection }, next) => {
      if (connection && message instanceof DidCommHangupMessage)
        await this.connections.remove(connection)
      else await next()
    })
  }

  clientOn(connectionId = ''): string {
    return this.clients.get(connectionId) ?? connectionId
  }

  async removeConnection(actor: string, id: string): Promise<void> {
    await this.connections.remove(await this.connections.get(id))
    await this.registry.change(actor, (tx) =>
      tx.record({ type: 'connection.removed', subject: id }),
    )
  }

  /** The history already says that it was replaced, so this is no event. */
  async replaceLostInvitation(): Promise<void> {
    const { reader, writer } = this.registry.database
    const [old, id] = [await readMeta(reader, 'invitation'), await this.invitation.create()]
    if (old !== undefined) await this.invitation.close(old)
    await writeMeta(writer, 'invitation', id)
  }

  async rotateInvitation(actor: string): Promise<Invitation> {
    const id = await this.invitation.create()
    const old = await this.registry.change(actor, async (tx) => {
      const standing = await readMeta(tx.db, 'invitation')
      await writeMeta(tx.db, 'invitation', id)
      await tx.record({ type: 'invitation.rotated', subject: id })
      return standing
    })
    if (old !== undefined) await this.invitation.close(old)
    return this.invitation.current()
  }
}
