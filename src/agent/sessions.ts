import { randomUUID } from 'node:crypto'
import type { AgentContext, Kms } from '@credo-ts/core'
import {
  type DidCommEncryptedMessage,
  DidCommMessage,
  DidCommTransportService,
  type DidCommTransportSession,
  ReturnRouteTypes,
} from '@credo-ts/didcomm'

export type Key = Kms.PublicJwk<Kms.Ed25519PublicJwk>

/** The way back to the sender: an HTTP request, good for one reply, or a WebSocket. */
export interface Route {
  kind: 'request' | 'socket'
  /** The sender, as rate limits count it. */
  client: string
  /** Throws if the route can no longer carry a reply. */
  send(envelope: string): void
}

export class Session implements DidCommTransportSession {
  readonly id: string = randomUUID()
  readonly type: string
  readonly inboundMessage = new DidCommMessage()

  constructor(
    readonly route: Route,
    readonly keys: { recipientKeys: Key[]; routingKeys: Key[]; senderKey: Key },
    public connectionId: string | undefined,
  ) {
    this.type = route.kind
    this.inboundMessage.setReturnRouting(ReturnRouteTypes.all)
  }

  async send(_context: AgentContext, envelope: DidCommEncryptedMessage): Promise<void> {
    this.route.send(JSON.stringify(envelope))
  }

  async close(): Promise<void> {}
}

/**
 * Keeps each reply on the route its message came by. Credo's own service keeps one session for a
 * connection, and sends the replies to concurrent requests down whichever is left.
 */
export class Sessions extends DidCommTransportService {
  private readonly inProgress = new Map<string, DidCommTransportSession>()
  /** By connection: sockets that asked for everything, and so outlast the message that asked. */
  private readonly standing = new Map<string, Session>()
  private readonly connectionsOn = new WeakMap<Route, Set<string>>()

  override saveSession(session: DidCommTransportSession): void {
    this.inProgress.set(session.id, session)
  }

  override removeSession(session: DidCommTransportSession): void {
    this.inProgress.delete(session.id)
  }

  override findSessionById(id: string): DidCommTransportSession | undefined {
    return this.inProgress.get(id)
  }

  override findSessionByConnectionId(connectionId: string): Session | undefined {
    return this.standing.get(connectionId)
  }

  keep(session: Session): void {
    const { route, connectionId } = session
    const connections = this.connectionsOn.get(route)
    if (!connections || connectionId === undefined) return
    connections.add(connectionId)
    this.standing.set(connectionId, session)
  }

  socketOpened(route: Route): void {
    this.connectionsOn.set(route, new Set())
  }

  socketClosed(route: Route): void {
    for (const id of this.connectionsOn.get(route) ?? []) {
      if (this.standing.get(id)?.route === route) this.standing.delete(id)
    }
    this.connectionsOn.delete(route)
  }
}
