import type { FastifyRequest } from 'fastify'
import { z } from 'zod'
import { Administration } from '../../registry/administration.js'
import { eventsTask } from '../../registry/audit-log.js'
import * as input from '../../registry/inputs.js'
import * as views from '../../registry/views.js'
import { eventSchema } from '../../transfer/history.js'
import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { asList, byId, listOf, route } from './route.js'

const byDid = z.object({ did: z.string().describe('The DID or an alias, percent-encoded once') })
const VOID = 'Void as entered in error. If it has been withdrawn, only an owner may'
const anyGrant = z.union([views.authorizationView, views.recognitionView])

function administration({ registry }: Services, request: FastifyRequest): Administration {
  return new Administration(registry, request.admin)
}

export function issuerRoutes(app: App, services: Services): void {
  const { directory, clock } = services.registry
  const one = { 200: views.issuerView }

  app.post(
    '/issuers',
    route('editor', 'Issuers', 'Add an issuer', {
      body: input.issuerInput,
      response: { 201: views.issuerView },
    }),
    async (request, reply) =>
      reply.code(201).send(await administration(services, request).addIssuer(request.body)),
  )
  app.get(
    '/issuers',
    route('reader', 'Issuers', 'List issuers by name', {
      querystring: input.pageInput.extend({
        q: z.string().trim().max(2048).optional().describe('Part of a name, DID or alias'),
        status: input.statusField
          .optional()
          .describe('Its own, or that of any one of its authorizations'),
      }),
      response: { 200: listOf(views.issuerView) },
    }),
    async ({ query }) => {
      const page = await services.registry.search(query)
      return { ...asList(page), items: page.items.map((entry) => views.viewIssuer(entry, clock())) }
    },
  )
  app.get(
    '/issuers/:did',
    route('reader', 'Issuers', 'Show an issuer', { params: byDid, response: one }),
    async ({ params }) => views.viewIssuer(await directory.entry(params.did), clock()),
  )
  app.patch(
    '/issuers/:did',
    route('editor', 'Issuers', "Change an issuer's details", {
      params: byDid,
      body: input.issuerPatch,
      response: one,
    }),
    (request) => administration(services, request).updateIssuer(request.params.did, request.body),
  )
  const changes = [
    ['revoke', 'Revoke it, with every authorization that it has or later gets'],
    ['terminate', 'Terminate it, with every authorization that it has or later gets'],
    ['reinstate', "Lift the issuer's withdrawal, and leave each authorization's own"],
  ] as const
  for (const [verb, summary] of changes) {
    app.post(
      `/issuers/:did/${verb}`,
      route('editor', 'Issuers', summary, {
        params: byDid,
        body: input.changeInput,
        response: one,
      }),
      (request) =>
        administration(services, request).changeIssuer(request.params.did, verb, request.body),
    )
  }
  app.post(
    '/issuers/:did/void',
    route('editor', 'Issuers', VOID, { params: byDid, body: input.voidInput, response: one }),
    (request) =>
      administration(services, request).voidIssuer(request.params.did, request.body.reason),
  )
  app.get(
    '/audit',
    route('reader', 'History', 'List events', {
      querystring: input.pageInput.extend({
        issuer: z.string().optional(),
        actor: input.line(200).optional().describe('Who made the change'),
        type: input.line(100).optional().describe('Such as issuer.revoked, or either half of it'),
        from: input.instantField.optional(),
        before: input.instantField.optional(),
        order: input.nameField(['asc', 'desc']).default('asc'),
      }),
      response: { 200: listOf(eventSchema) },
    }),
    ({ query }) => services.registry.tasks.read(eventsTask, query, undefined).then(asList),
  )
}

export function grantRoutes(app: App, services: Services): void {
  const { directory, clock } = services.registry
  app.post(
    '/issuers/:did/authorizations',
    route('editor', 'Authorizations', 'Grant an authorization', {
      params: byDid,
      body: input.grantInput,
      response: { 201: anyGrant },
    }),
    async (request, reply) =>
      reply
        .code(201)
        .send(await administration(services, request).grant(request.params.did, request.body)),
  )
  app.post(
    '/authorizations/:id/void',
    route('editor', 'Authorizations', VOID, {
      params: byId,
      body: input.voidInput,
      response: { 200: anyGrant },
    }),
    (request) =>
      administration(services, request).voidAuthorization(request.params.id, request.body.reason),
  )
  app.post(
    '/recognitions',
    route('editor', 'Recognitions', 'Recognize another authority', {
      body: input.recognitionInput,
      response: { 201: anyGrant },
    }),
    async (request, reply) =>
      reply.code(201).send(await administration(services, request).recognize(request.body)),
  )
  app.get(
    '/recognitions',
    route('reader', 'Recognitions', 'List recognitions', {
      querystring: input.pageInput,
      response: { 200: listOf(views.recognitionView) },
    }),
    async ({ query }) => {
      const page = await directory.recognitions(query)
      return {
        ...asList(page),
        items: page.items.map((each) => views.viewRecognition(each, clock())),
      }
    },
  )

  const kinds = [
    ['authorization', 'Authorizations', views.authorizationView],
    ['recognition', 'Recognitions', views.recognitionView],
  ] as const
  const changes = [
    ['revoke', 'Revoke: the authority withdraws it'],
    ['terminate', 'Terminate: its holder withdraws'],
    ['reinstate', 'Lift a revocation or termination'],
  ] as const
  for (const [kind, tag, view] of kinds) {
    const response = { 200: view }
    for (const [verb, summary] of changes) {
      app.post(
        `/${kind}s/:id/${verb}`,
        route('editor', tag, summary, { params: byId, body: input.changeInput, response }),
        (request) =>
          administration(services, request).change(kind, request.params.id, verb, request.body),
      )
    }
    app.post(
      `/${kind}s/:id/renew`,
      route('editor', tag, 'Set a new end', { params: byId, body: input.renewalInput, response }),
      (request) => administration(services, request).renew(kind, request.params.id, request.body),
    )
  }
}
