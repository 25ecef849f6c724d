import { isUtf8 } from 'node:buffer'
import Fastify, {
  type FastifyBaseLogger,
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type RawReplyDefaultExpression,
  type RawRequestDefaultExpression,
  type RawServerDefault,
} from 'fastify'
import type { ZodTypeProvider } from 'fastify-type-provider-zod'
import ipaddr from 'ipaddr.js'
import { z } from 'zod'
import { parseFields, RegistryError } from '../rules/errors.js'
import { MAX_IDENTIFIER_LENGTH } from '../rules/identifiers.js'
import { parseJson } from '../rules/json.js'
import type { Started } from '../runtime/lifecycle.js'
import type { Log } from '../runtime/log.js'
import type { RateLimits } from '../runtime/rate-limits.js'
import { type Explain, type Problem, problem, sendProblem } from './problems.js'

export type App = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>

export interface WebSettings {
  publicUrl: string
  trustedProxy: string[]
  limits: RateLimits
  log: Log
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** A health check must get through when nothing else does. */
    unlimited?: boolean
    anyOrigin?: boolean
  }
}

export const MAX_IN_FLIGHT = 1024
const GRACE_MS = 30_000

const ANY_ORIGIN = {
  'access-control-allow-origin': '*',
  'access-control-expose-headers': 'etag, retry-after',
}

/** Lets pages of any origin call the routes of this scope. None of them takes a cookie. */
export function allowAnyOrigin(scope: App): void {
  const preflighted = new Set<string>()
  scope.addHook('onRoute', (route) => {
    route.config = { ...route.config, anyOrigin: true }
    if (route.method === 'OPTIONS' || preflighted.has(route.url)) return
    preflighted.add(route.url)
    scope.options(route.url, { schema: { hide: true } }, (_request, reply) =>
      reply
        .code(204)
        .header('access-control-allow-headers', 'content-type, if-none-match, x-request-id')
        .header('access-control-max-age', 7200)
        .send(),
    )
  })
}

export function overloaded(): RegistryError {
  const message = 'too many requests are being worked on; try again'
  return new RegistryError('unavailable', 'overloaded', message, { retryAfterSeconds: 1 })
}

/** Who a request counts against. One IPv6 customer has a whole /64. */
export function clientOf({ ip = '' }: FastifyRequest): string {
  if (!ip.includes(':') || !ipaddr.IPv6.isValid(ip)) return ip
  const address = ipaddr.IPv6.parse(ip)
  return address.isIPv4MappedAddress() ? ip : address.parts.slice(0, 4).join(':')
}

export function basePathOf(publicUrl: string): string {
  return new URL(publicUrl).pathname.replace(/\/$/, '')
}

export function wantsPage(request: FastifyRequest): boolean {
  return request.headers.accept?.includes('text/html') ?? false
}

/** Within this scope every body is bytes, whatever type it claims. */
export function takeRawBodies(scope: App, bodyLimit: number): void {
  scope.addHook('onRequest', (request, _reply, done) => {
    request.raw.headers['content-type'] = 'application/octet-stream'
    done()
  })
  scope.removeAllContentTypeParsers()
  scope.addContentTypeParser('*', { parseAs: 'buffer', bodyLimit }, (_request, body, done) =>
    done(null, body),
  )
}

export function rawBodyOf({ body }: FastifyRequest): Buffer {
  return Buffer.isBuffer(body) ? body : Buffer.alloc(0)
}

/** `?q=` is as good as no `q`. A bare `?dryRun` or `?strict` is kept: without it, more would be done. */
function withoutBlanks(query: unknown): unknown {
  const entries = Object.entries(query ?? {})
  return Object.fromEntries(
    entries.filter(([name, value]) => value !== '' || name === 'dryRun' || name === 'strict'),
  )
}

function takeJson(app: App): void {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_request, body, done) => {
    const text = body.toString().replace(/^\ufeff/, '')
    const value = text.trim() ? parseJson(text) : null
    if (value !== undefined && (!text.includes('\ufffd') || isUtf8(Buffer.from(body))))
      return done(null, value)
    done(new RegistryError('invalid', 'invalid-json', 'the body is not valid JSON in UTF-8'))
  })
  app.setValidatorCompiler(({ schema, httpPart }) => (input: unknown) => {
    if (!(schema instanceof z.ZodType)) throw new TypeError('route schemas are zod schemas')
    try {
      return {
        value: parseFields(
          schema,
          httpPart === 'querystring' ? withoutBlanks(input) : (input ?? {}),
          httpPart,
        ),
      }
    } catch (error) {
      if (error instanceof RegistryError) return { error }
      throw error
    }
  })
  // Response schemas give the handlers' types and the OpenAPI document; they need no second check.
  app.setSerializerCompiler(() => JSON.stringify)
}

function limitLoad(app: App, { requests }: RateLimits): void {
  let inFlight = 0
  const finished = (): void => void inFlight--
  app.addHook('onRequest', async (request, reply) => {
    reply.header('x-content-type-options', 'nosniff')
    const { unlimited, anyOrigin } = request.routeOptions.config
    // Before any refusal, which a page could otherwise not read.
    if (anyOrigin) reply.headers(ANY_ORIGIN)
    if (unlimited) return
    await requests.take(clientOf(request))
    if (request.url.includes('%00'))
      throw new RegistryError('invalid', 'bad-request', 'the URL holds a zero byte')
  })
  // Counted once the body is in, so that slow senders cannot use up the allowance.
  app.addHook('preValidation', (request, reply, done) => {
    if (request.routeOptions.config.unlimited || request.ws || reply.raw.closed) return done()
    if (inFlight >= MAX_IN_FLIGHT) return done(overloaded())
    inFlight++
    reply.raw.once('close', finished)
    done()
  })
}

/** A Fastify app with this project's limits, parsing and errors, and no route yet. */
export function createWebServer(
  { publicUrl, trustedProxy, limits }: WebSettings,
  explain: Explain,
  showProblem: (reply: FastifyReply, problem: Problem) => FastifyReply,
): App {
  const base = basePathOf(publicUrl)
  const app: App = Fastify({
    trustProxy: trustedProxy.length > 0 && trustedProxy,
    requestTimeout: 120_000,
    return503OnClosing: false,
    routerOptions: { maxParamLength: MAX_IDENTIFIER_LENGTH * 3 + 64 },
    // A proxy may pass the public URL's path on, or take it off.
    rewriteUrl: ({ url: sent = '/' }) => {
      if (!base) return sent
      // A did:web spells ~ as %7E, and resolvers may ask for it so.
      const url = sent.replace(/%7e/gi, '~')
      if (!url.startsWith(base)) return url
      const rest = url.slice(base.length)
      return /^($|[/?])/.test(rest) ? rest.replace(/^(?!\/)/, '/') : url
    },
    frameworkErrors: (_error, _request, reply) =>
      void sendProblem(
        reply,
        problem(400, 'bad-request', 'the URL is too long or badly percent-encoded'),
      ),
  }).withTypeProvider<ZodTypeProvider>()
  takeJson(app)
  limitLoad(app, limits)

  const refuse = (request: FastifyRequest, reply: FastifyReply, found: Problem): FastifyReply =>
    wantsPage(request) ? showProblem(reply, found) : sendProblem(reply, found)
  app.setErrorHandler(async (error, request, reply) =>
    refuse(request, reply, await explain(error, request.routeOptions.bodyLimit)),
  )
  app.setNotFoundHandler((request, reply) =>
    refuse(request, reply, problem(404, 'not-found', 'there is nothing at this address')),
  )
  return app
}

/** Returns the local URL. Stopping waits for requests in flight, for 30 seconds at most. */
export async function listen(
  app: App,
  host: string,
  port: number,
  started: Started,
): Promise<string> {
  started.add(async () => {
    // A kept-alive connection falls idle only when its last reply is out.
    const sweep = setInterval(() => app.server.closeIdleConnections(), 20)
    const deadline = setTimeout(() => app.server.closeAllConnections(), GRACE_MS)
    await app.close()
    clearInterval(sweep)
    clearTimeout(deadline)
  })
  await app.listen({ host, port })
  const reachable = { '0.0.0.0': '127.0.0.1', '::': '::1' }[host] ?? host
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${port}`
}
