import { hash } from 'node:crypto'
import { Readable } from 'node:stream'
import type { FastifyReply, FastifyRequest, FastifySchema } from 'fastify'
import { z } from 'zod'
import type { Publication } from '../governance/publications.js'
import { restrictionsTask } from '../governance/restrictions.js'
import { SignedDocuments } from '../governance/signed-documents.js'
import { Trqp, trqpRequest, trqpResponse } from '../governance/trqp.js'
import { readHead } from '../registry/history/events.js'
import { signedHead, signHead } from '../registry/history/signed-head.js'
import { credentialField, formatField } from '../registry/inputs.js'
import { healthRoutes } from './health.js'
import { logRoutes } from './log-routes.js'
import { showInvitation } from './pages/connect.js'
import { problem, problemSchema, sendProblem } from './problems.js'
import type { Services } from './services.js'
import { type App, allowAnyOrigin, clientOf, wantsPage } from './web-server.js'

const AYRA_ROUTES = [
  '/metadata',
  '/entities',
  '/entities/:id',
  '/entities/:id/authorizations',
  '/ecosystems/:id',
  '/ecosystems/:id/recognitions',
  '/lookups/assuranceLevels',
  '/lookups/authorizations',
  '/lookups/didMethods',
]

/** What a download is charged at, against a client's allowance of heavy work. */
const BYTES_FOR_A_MS = 128 * 1024

const DOCUMENTS = ['governance.json', 'cte.json', 'cte.jwt'] as const

const byTransport = z.object({ transport: z.enum(['http', 'ws']).default('http') })

function about(summary: string): FastifySchema {
  return { tags: ['Public'], summary }
}

function governanceRoutes(app: App, { publications, identity, limits }: Services): void {
  const signed = new SignedDocuments(publications)

  async function* chargedTo(client: string, parts: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const part of parts) {
      await limits.work.charge(client, part.length / BYTES_FOR_A_MS)
      yield part
    }
  }

  async function serve(
    request: FastifyRequest,
    reply: FastifyReply,
    publication: Publication,
    name: (typeof DOCUMENTS)[number],
  ): Promise<FastifyReply> {
    const signer = await identity.current()
    const etag = `"${publication.version}-${hash('sha256', publication.digests + name + (name === 'cte.jwt' ? signer.kid : '')).slice(0, 16)}"`
    const held = request.headers['if-none-match']?.split(/\s*,\s*/) ?? []
    if (held.some((tag) => tag === '*' || tag.replace(/^W\//, '') === etag)) {
      return reply.code(304).header('etag', etag).send()
    }
    const type = name === 'cte.jwt' ? 'application/jwt' : 'application/json; charset=utf-8'
    // Fastify would read a whole body, only to drop it.
    if (request.method === 'HEAD')
      return reply.header('etag', etag).type(type).send(Readable.from([]))
    await limits.work.check(clientOf(request))
    const parts =
      name === 'cte.jwt'
        ? await signed.open(publication, signer)
        : publications.read(publication, name)
    return reply
      .header('etag', etag)
      .type(type)
      .send(Readable.from(chargedTo(clientOf(request), parts), { objectMode: false }))
  }

  const current = [
    ['/governance.json', 'governance.json', 'The framework and the issuers valid now (RFC 0430)'],
    ['/governance/cte.json', 'cte.json', 'The same, as DIF Credential Trust Establishment'],
    ['/governance/cte.jwt', 'cte.jwt', 'The CTE document, signed'],
  ] as const
  for (const [url, name, summary] of current) {
    app.get(url, { schema: about(summary) }, async (request, reply) =>
      serve(request, reply, await publications.current(), name),
    )
  }
  const params = z.object({ version: z.string(), name: z.enum(DOCUMENTS) })
  app.get(
    '/governance/versions/:version/:name',
    { schema: { ...about('A document as it was once published'), params } },
    async (request, reply) =>
      serve(
        request,
        reply,
        await publications.version(request.params.version),
        request.params.name,
      ),
  )
}

function trqpRoutes(app: App, { registry, identity }: Services): void {
  const trqp = new Trqp(registry, identity.did)
  for (const question of ['authorization', 'recognition'] as const) {
    const response = { 200: trqpResponse, default: problemSchema }
    const schema = { ...about(`ToIP TRQP 2.0 ${question} query`), body: trqpRequest, response }
    app.post(`/${question}`, { schema }, (request, reply) => {
      const id = request.headers['x-request-id']
      if (typeof id === 'string' && /^[\w-]{1,128}$/.test(id)) reply.header('x-request-id', id)
      return trqp[question](request.body)
    })
  }
  for (const url of AYRA_ROUTES) {
    app.get(url, { schema: { hide: true } }, (_request, reply) =>
      sendProblem(
        reply,
        problem(501, 'not-implemented', 'use POST /authorization or /recognition'),
      ),
    )
  }
}

/** What programs may read without a token, from any origin. */
export function publicRoutes(app: App, services: Services): void {
  const { registry, identity, verifiers } = services
  app.addHook('onRequest', (_request, reply, done) => {
    // A copy that is not checked again could show a revoked issuer as valid.
    reply.header('cache-control', 'no-cache')
    done()
  })
  allowAnyOrigin(app)

  governanceRoutes(app, services)
  trqpRoutes(app, services)
  logRoutes(app, services.publicLog)

  app.get(
    '/invitation',
    { schema: { ...about('The standing out-of-band invitation'), querystring: byTransport } },
    async (request, reply) => {
      const invitation = await verifiers.invitation.current(request.query.transport)
      reply.header('vary', 'accept')
      return wantsPage(request) ? showInvitation(reply, services, invitation) : invitation.message
    },
  )
  app.get(
    '/.well-known/did.json',
    { schema: about("The registry's DID document") },
    async () => (await identity.current()).document,
  )
  // Where did:web looks when the public URL has a path.
  app.get('/did.json', { schema: { hide: true } }, async () => (await identity.current()).document)

  const querystring = z.strictObject({
    credentialId: credentialField,
    format: formatField.optional(),
  })
  app.get(
    '/restrictions',
    { schema: { ...about('Proof-request filters for the issuers valid now'), querystring } },
    (request) =>
      registry.tasks.read(
        restrictionsTask,
        { ...request.query, now: registry.clock() },
        clientOf(request),
      ),
  )
  app.get(
    '/audit/head',
    { schema: { ...about('The signed head of the history'), response: { 200: signedHead } } },
    async () =>
      signHead(
        await identity.current(),
        await readHead(registry.database.reader),
        registry.clock(),
      ),
  )
  healthRoutes(app, services)
}
