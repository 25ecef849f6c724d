import { z } from 'zod'
import { type Connections, connectionView } from '../agent/connections.js'
import { asList, byId, listOf, tokenRoute } from '../http/api/route.js'
import type { App } from '../http/web-server.js'
import { pageInput } from '../registry/inputs.js'
import { invalidField, RegistryError } from '../rules/errors.js'
import { parseAddress } from './address.js'
import { credentialView, type IssuedCredentials, viewCredential } from './issued-credentials.js'
import { issuanceView, type Requests } from './requests.js'
import { notRevocable, type Revocations } from './revocations.js'

export interface IssuerServices {
  requests: Requests
  connections: Connections
  credentials: IssuedCredentials
  /** Undefined in JSON-LD. */
  revocations: Revocations | undefined
}

/** Always in a body: a path or a query would reach a proxy's log. */
const address = z
  .string()
  .transform(parseAddress)
  .pipe(z.string('must be one email address, with an ASCII local part that has no quotes or %'))

const revocationInput = z.strictObject({
  id: z.string().optional().describe("One credential's"),
  address: address.optional().describe('Every credential for it'),
  publish: z.boolean().default(true).describe('With false, it waits for the next batch'),
})

function revocationRoutes(app: App, { credentials, revocations }: IssuerServices): void {
  app.post(
    '/revocations',
    tokenRoute('Revocations', 'Revoke a credential, or all those of an address', {
      body: revocationInput,
      response: { 200: z.object({ items: z.array(credentialView) }) },
    }),
    async ({ body: { id, address, publish } }) => {
      if (!revocations) throw notRevocable()
      if (id !== undefined && address === undefined)
        return { items: (await revocations.revokeOne(id, publish)).map(viewCredential) }
      if (id !== undefined || address === undefined)
        throw invalidField('id', 'or address is required, and not both')
      const rows = await revocations.revokeAll(credentials.digestOf(address), publish)
      if (rows.length > 0) return { items: rows.map(viewCredential) }
      const message =
        'no credential is on record for that address; any issuance for it has been ended'
      throw new RegistryError('unknown', 'unknown-credential', message, { field: 'address' })
    },
  )
  app.post(
    '/revocations/publish',
    tokenRoute('Revocations', 'Publish the revocations that are waiting', {
      response: { 200: z.object({ published: z.number() }) },
    }),
    async () => {
      if (!revocations) throw notRevocable()
      return { published: await revocations.publish() }
    },
  )
}

export function issuerApi(app: App, services: IssuerServices): void {
  const { requests, connections, credentials } = services
  app.post(
    '/issuances',
    tokenRoute('Issuances', 'Start an issuance for an address', {
      body: z.strictObject({
        address,
        connectionId: z.string().optional().describe('Without it, the reply has an invitation'),
      }),
      response: { 201: issuanceView },
    }),
    async ({ body }, reply) =>
      reply.code(201).send(await requests.start(body.address, body.connectionId)),
  )
  app.get(
    '/issuances/:id',
    tokenRoute('Issuances', 'The state of an issuance', {
      params: byId,
      response: { 200: issuanceView },
    }),
    ({ params }) => requests.get(params.id),
  )
  app.get(
    '/connections',
    tokenRoute('Connections', 'List connections', {
      querystring: pageInput,
      response: { 200: listOf(connectionView) },
    }),
    ({ query }) => connections.list(query).then(asList),
  )
  app.get(
    '/credentials',
    tokenRoute('Credentials', 'List the credentials that have been issued', {
      querystring: pageInput,
      response: { 200: listOf(credentialView) },
    }),
    ({ query }) => credentials.list(query),
  )
  app.get(
    '/credentials/:id',
    tokenRoute('Credentials', 'One credential', {
      params: byId,
      response: { 200: credentialView },
    }),
    ({ params }) => credentials.get(params.id).then(viewCredential),
  )
  revocationRoutes(app, services)
}
