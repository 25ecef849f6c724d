import type { FastifyRequest } from 'fastify'
import { LRUCache } from 'lru-cache'
import type { Tokens } from '../access/tokens.js'
import { RegistryError } from '../rules/errors.js'
import type { Role } from '../rules/roles.js'
import { type Admin, requireRole } from '../rules/roles.js'
import type { Log } from '../runtime/log.js'
import type { RateLimit } from '../runtime/rate-limits.js'
import { type App, clientOf } from './web-server.js'

declare module 'fastify' {
  interface FastifyRequest {
    /** Set in the admin API and the console only. */
    admin: Admin
  }
  interface FastifyContextConfig {
    /** The least role that may use a route. One that names none is for owners. */
    role?: Role
  }
}

export function admit(request: FastifyRequest, admin: Admin): void {
  request.admin = admin
  requireRole(admin, request.routeOptions.config.role ?? 'owner')
}

/** Logs each refusal and each request that can change something. The route is a pattern, and holds no secret. */
export function logRequests(scope: App, log: Log, what: string): void {
  scope.addHook(
    'onResponse',
    async ({ method, routeOptions, admin, ip: client }, { statusCode: status }) => {
      const line = { method, route: routeOptions.url, actor: admin?.name, client, status }
      if (status === 401 || status === 403) log.warn(line, `${what} request refused`)
      else if (method !== 'GET' && method !== 'HEAD') log.info(line, `${what} request`)
    },
  )
}

/** Puts every route of this scope behind a bearer token. */
export function requireToken(scope: App, signIn: SignIn, log: Log): void {
  scope.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store')
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1]
    if (!token)
      throw new RegistryError('unauthenticated', 'no-token', 'send Authorization: Bearer TOKEN')
    admit(request, await signIn.check(token, clientOf(request)))
  })
  logRequests(scope, log, 'admin')
}

/** Checks tokens, and slows down whoever guesses at them. */
export class SignIn {
  /** A token that has worked goes on working, so a guesser at the same address locks no admin out. */
  private readonly proven = new LRUCache<string, true>({ max: 1000 })

  constructor(
    private readonly tokens: Pick<Tokens, 'digestOf' | 'holderOf'>,
    private readonly failures: RateLimit,
  ) {}

  async check(token: string, client: string): Promise<Admin> {
    const digest = this.tokens.digestOf(token)
    const admin = await this.tokens.holderOf(digest)
    if (!admin) {
      await this.failures.take(client)
      const message = 'token is unknown, expired or revoked'
      throw new RegistryError('unauthenticated', 'bad-token', message, { field: 'token' })
    }
    if (!this.proven.has(digest)) await this.failures.check(client)
    this.proven.set(digest, true)
    return admin
  }
}
