import { z } from 'zod'
import { tokenInput, tokenView } from '../../access/tokens.js'
import { connectionView } from '../../agent/connections.js'
import { pageInput } from '../../registry/inputs.js'
import { deliveryView, webhookInput, webhookView } from '../../webhooks/webhooks.js'
import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { asList, byId, listOf, noContent, route } from './route.js'

const removal = { params: byId, response: noContent }

export function tokenRoutes(app: App, { tokens, sessions }: Services): void {
  app.delete(
    '/sessions',
    route('owner', 'Tokens', 'Sign everyone out of the console', { response: noContent }),
    async ({ admin }, reply) => {
      await sessions.closeAll(admin.name)
      return reply.code(204).send()
    },
  )
  app.post(
    '/tokens',
    route('owner', 'Tokens', 'Make a token, shown only here', {
      body: tokenInput,
      response: { 201: tokenView.extend({ token: z.string() }) },
    }),
    async ({ admin, body }, reply) => reply.code(201).send(await tokens.create(admin.name, body)),
  )
  app.get(
    '/tokens',
    route('owner', 'Tokens', 'List tokens', {
      querystring: pageInput,
      response: { 200: listOf(tokenView) },
    }),
    ({ query }) => tokens.list(query).then(asList),
  )
  app.delete(
    '/tokens/:id',
    route('owner', 'Tokens', 'Revoke a token', removal),
    async (request, reply) => {
      await tokens.revoke(request.admin.name, request.params.id)
      return reply.code(204).send()
    },
  )
}

export function webhookRoutes(app: App, { webhooks }: Services): void {
  app.post(
    '/webhooks',
    route('owner', 'Webhooks', 'Add a webhook; its secret is shown only here', {
      body: webhookInput,
      response: { 201: webhookView.extend({ secret: z.string() }) },
    }),
    async ({ admin, body }, reply) =>
      reply.code(201).send(await webhooks.add(admin.name, body.url)),
  )
  app.get(
    '/webhooks',
    route('owner', 'Webhooks', 'List webhooks', { response: { 200: listOf(webhookView) } }),
    () => webhooks.list(),
  )
  app.delete(
    '/webhooks/:id',
    route('owner', 'Webhooks', 'Remove a webhook', removal),
    async (request, reply) => {
      await webhooks.remove(request.admin.name, request.params.id)
      return reply.code(204).send()
    },
  )
  app.post(
    '/webhooks/:id/enable',
    route('owner', 'Webhooks', 'Resume a webhook whose receiver answered 410', {
      params: byId,
      response: { 200: webhookView },
    }),
    ({ admin, params }) => webhooks.enable(admin.name, params.id),
  )
  app.get(
    '/webhooks/:id/deliveries',
    route('owner', 'Webhooks', 'The delivery log, newest first', {
      params: byId,
      querystring: pageInput,
      response: { 200: listOf(deliveryView) },
    }),
    ({ params, query }) => webhooks.deliveries(params.id, query).then(asList),
  )
  app.post(
    '/webhooks/:id/deliveries/:deliveryId/replay',
    route('owner', 'Webhooks', 'Send a delivery again', {
      params: byId.extend({ deliveryId: z.string() }),
      response: { 200: deliveryView },
    }),
    ({ params }) => webhooks.replay(params.id, params.deliveryId),
  )
}

export function connectionRoutes(app: App, { verifiers, metrics, registry }: Services): void {
  app.get(
    '/connections',
    route('reader', 'Agent', 'List DIDComm connections', {
      querystring: pageInput,
      response: { 200: listOf(connectionView) },
    }),
    ({ query }) => verifiers.connections.list(query).then(asList),
  )
  app.delete(
    '/connections/:id',
    route('owner', 'Agent', 'Remove a connection', removal),
    async (request, reply) => {
      await verifiers.removeConnection(request.admin.name, request.params.id)
      return reply.code(204).send()
    },
  )
  app.post(
    '/invitation/rotate',
    route('owner', 'Agent', 'Replace the invitation; connections stay', {
      response: { 200: z.object({ invitation: z.looseObject({}), url: z.string() }) },
    }),
    async ({ admin }) => {
      const { message, url } = await verifiers.rotateInvitation(admin.name)
      return { invitation: message, url }
    },
  )
  app.get(
    '/metrics',
    route('reader', 'Agent', 'Prometheus metrics', { response: { 200: z.string() } }),
    async (_request, reply) =>
      reply
        .type(metrics.contentType)
        .send(await metrics.text(registry.database.reader, registry.disk)),
  )
}
