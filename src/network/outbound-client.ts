import { lookup } from 'node:dns'
import { once } from 'node:events'
import http from 'node:http'
import https from 'node:https'
import { isIP, type LookupFunction } from 'node:net'
import { WebSocket } from 'ws'
import { hostOf, isAllowedAddress } from './address-rule.js'
import type { OutboundReply, OutboundRequest, Send } from './outbound.js'

const MAX_REDIRECTS = 3

export interface OutboundSettings {
  /** Ranges that may be called besides public addresses. */
  allowed: readonly string[]
  timeoutMs?: number
  maxReplyBytes?: number
}

/** Strangers choose where these requests go, so each is limited in time, size and address. */
export class OutboundClient {
  private readonly agents = {
    http: new http.Agent({ keepAlive: true, timeout: 4000 }),
    https: new https.Agent({ keepAlive: true, timeout: 4000 }),
  }
  private readonly timeoutMs: number

  constructor(private readonly settings: OutboundSettings) {
    this.timeoutMs = settings.timeoutMs ?? 5000
  }

  readonly send: Send = (request) => this.inTime((signal) => this.hop(request, signal, 0))

  /** Delivers one message over a WebSocket of its own. */
  sendOverSocket(url: string, message: string): Promise<void> {
    return this.inTime(async (signal) => {
      const socket = new WebSocket(this.checked(url), { lookup: this.lookup, maxPayload: 1024 })
      socket.on('error', () => {})
      try {
        await once(socket, 'open', { signal })
        socket.send(Buffer.from(message))
        socket.close()
        await once(socket, 'close', { signal })
      } finally {
        socket.terminate()
      }
    })
  }

  close(): void {
    this.agents.http.destroy()
    this.agents.https.destroy()
  }

  private async inTime<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const limit = new AbortController()
    const timer = setTimeout(() => limit.abort(), this.timeoutMs)
    try {
      return await work(limit.signal)
    } catch (cause) {
      throw limit.signal.aborted
        ? new Error(`no reply within ${this.timeoutMs} ms`, { cause })
        : cause
    } finally {
      clearTimeout(timer)
    }
  }

  private refusal(address: string): Error | undefined {
    if (isAllowedAddress(address, this.settings.allowed)) return undefined
    return new Error(`${address} is not a public address; --outbound-allow can permit its range`)
  }

  /** Node skips the look-up for an address written as digits, so those are checked here. */
  private checked(text: string): URL {
    const url = new URL(text)
    const refusal = isIP(hostOf(url)) ? this.refusal(hostOf(url)) : undefined
    if (refusal) throw refusal
    return url
  }

  /** The socket connects to the very addresses checked, so a name cannot change in between. */
  private readonly lookup: LookupFunction = (host, options, done) => {
    lookup(host, { ...options, all: true }, (error, addresses) => {
      if (error) return done(error, [])
      const refusal = addresses.map(({ address }) => this.refusal(address)).find(Boolean)
      const [first] = addresses
      if (refusal || !first) done(refusal ?? new Error(`${host} has no address`), [])
      else if (options.all) done(null, addresses)
      else done(null, first.address, first.family)
    })
  }

  private async hop(
    request: OutboundRequest,
    signal: AbortSignal,
    hops: number,
  ): Promise<OutboundReply> {
    const url = this.checked(request.url)
    const secure = url.protocol === 'https:'
    if (!secure && url.protocol !== 'http:') throw new Error(`${url.protocol} is not HTTP`)
    const { body, headers } = request
    const method = body === undefined ? 'GET' : 'POST'
    const agent = secure ? this.agents.https : this.agents.http
    const options = { method, headers, agent, signal, lookup: this.lookup }
    const reply = await new Promise<http.IncomingMessage>((resolve, reject) => {
      const outgoing = (secure ? https : http).request(url, options, resolve)
      // A peer that answers 101 gets neither a response event nor an error, only this.
      outgoing.on('close', () => reject(new Error('the connection closed without a reply')))
      outgoing.on('error', reject).end(body)
    })

    const status = reply.statusCode ?? 0
    const location = reply.headers.location
    if (method === 'GET' && location && status >= 300 && status < 400) {
      reply.destroy()
      const next = new URL(location, url)
      if (hops === MAX_REDIRECTS) throw new Error(`more than ${MAX_REDIRECTS} redirects`)
      if (secure && next.protocol !== 'https:') throw new Error('redirected away from HTTPS')
      return this.hop({ ...request, url: next.href }, signal, hops + 1)
    }
    const { maxReplyBytes = 1024 * 1024 } = this.settings
    const chunks: Buffer[] = []
    let size = 0
    for await (const chunk of reply) {
      size += chunk.length
      if (size > maxReplyBytes) throw new Error(`the reply is larger than ${maxReplyBytes} bytes`)
      chunks.push(chunk)
    }
    return { status, headers: reply.headers, body: Buffer.concat(chunks) }
  }
}
