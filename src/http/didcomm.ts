import websocket from '@fastify/websocket'
import type { WebSocket } from 'ws'
import { MAX_ENVELOPE_BYTES } from '../agent/envelope.js'
import type { Inbox } from '../agent/inbox.js'
import type { Route } from '../agent/sessions.js'
import type { RateLimit } from '../runtime/rate-limits.js'
import { ENVELOPE_TYPE } from '../trust-input/envelope.js'
import { type Explain, problem, sendProblem } from './problems.js'
import {
  type App,
  allowAnyOrigin,
  clientOf,
  MAX_IN_FLIGHT,
  overloaded,
  rawBodyOf,
  takeRawBodies,
} from './web-server.js'

const MAX_SOCKETS = 4096
const MAX_UNREAD_BYTES = 16 * 1024 * 1024
/** Beyond this many of its messages at once, a socket is not read until some are done. */
const SOCKET_WINDOW = 32
const HEARTBEAT_MS = 30_000

function socketRoute(socket: WebSocket, client: string): Route {
  return {
    kind: 'socket',
    client,
    send(envelope) {
      if (socket.bufferedAmount > MAX_UNREAD_BYTES) socket.terminate()
      if (socket.readyState !== socket.OPEN) throw new Error('the socket is closed')
      socket.send(Buffer.from(envelope))
    },
  }
}

function dropIfSilent(socket: WebSocket): void {
  let heard = true
  const heartbeat = setInterval(() => {
    if (heard) socket.ping()
    else socket.terminate()
    heard = false
  }, HEARTBEAT_MS)
  socket.on('pong', () => {
    heard = true
  })
  socket.on('close', () => clearInterval(heartbeat))
}

/** `POST /didcomm`, and a WebSocket at the same path. */
export async function didcommRoutes(
  app: App,
  inbox: Inbox,
  requests: RateLimit,
  explain: Explain,
): Promise<void> {
  const working = new Set<Promise<void>>()
  await app.register(websocket, {
    options: { maxPayload: MAX_ENVELOPE_BYTES },
    // ws has already closed the socket with the right code, such as 1009 for too large.
    errorHandler: () => {},
    async preClose() {
      const sockets = [...app.websocketServer.clients]
      for (const socket of sockets) socket.removeAllListeners('message')
      await Promise.all(working)
      for (const socket of sockets) socket.close(1001, 'shutting down')
      setTimeout(() => sockets.forEach((socket) => void socket.terminate()), 1000).unref()
    },
  })

  function serve(socket: WebSocket, client: string): void {
    if (app.websocketServer.clients.size > MAX_SOCKETS) return socket.close(4503, 'overloaded')
    const route = socketRoute(socket, client)
    let open = 0
    const receive = async (data: Buffer): Promise<void> => {
      if (++open >= SOCKET_WINDOW) socket.pause()
      try {
        if (working.size >= MAX_IN_FLIGHT) throw overloaded()
        await requests.take(client)
        await inbox.receive(data, route)
      } catch (error) {
        const { status, code } = await explain(error)
        socket.close(4000 + status, code)
      }
      if (--open < SOCKET_WINDOW) socket.resume()
    }
    inbox.sessions.socketOpened(route)
    dropIfSilent(socket)
    socket.on('close', () => inbox.sessions.socketClosed(route))
    socket.on('message', (data: Buffer) => {
      const job = receive(data).finally(() => working.delete(job))
      working.add(job)
    })
  }

  await app.register(async (scope: App) => {
    allowAnyOrigin(scope)
    takeRawBodies(scope, MAX_ENVELOPE_BYTES)
    const schema = {
      tags: ['Public'],
      summary: 'Deliver a DIDComm v1 envelope',
      consumes: [ENVELOPE_TYPE],
    }
    scope.post('/didcomm', { schema }, async (request, reply) => {
      let answer: string | undefined
      const send = (envelope: string): void => {
        if (answer !== undefined) throw new Error('an HTTP request carries one reply')
        answer = envelope
      }
      await inbox.receive(rawBodyOf(request), { kind: 'request', client: clientOf(request), send })
      return answer === undefined ? reply.code(202).send() : reply.type(ENVELOPE_TYPE).send(answer)
    })
    scope.route({
      method: 'GET',
      url: '/didcomm',
      schema: { hide: true },
      wsHandler: (socket, request) => serve(socket, clientOf(request)),
      handler: (_request, reply) =>
        sendProblem(
          reply,
          problem(426, 'upgrade-required', 'POST an envelope here, or open a WebSocket'),
        ),
    })
  })
}
