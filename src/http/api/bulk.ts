import { z } from 'zod'
import { Administration } from '../../registry/administration.js'
import * as bulk from '../../registry/bulk.js'
import {
  credentialField,
  instantField,
  line,
  pageInput,
  statusField,
} from '../../registry/inputs.js'
import { authorizationsTask } from '../../registry/lists.js'
import * as views from '../../registry/views.js'
import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { listOf, route } from './route.js'

const changed = z.object({
  items: z.array(z.union([views.authorizationView, views.recognitionView])),
  warnings: views.warningsView,
})

export function bulkRoutes(app: App, { registry }: Services): void {
  app.get(
    '/authorizations',
    route('reader', 'Authorizations', 'List authorizations, oldest first', {
      querystring: pageInput.extend({
        q: line(2048).optional().describe("Part of an issuer's name or DID, or of a credential"),
        credentialId: credentialField.optional(),
        status: statusField.optional(),
        expiresBy: instantField.optional().describe('Those still to expire, by this time'),
      }),
      response: {
        200: listOf(views.authorizationView.extend({ issuerName: z.string() })).extend({
          total: z.number(),
        }),
      },
    }),
    async ({ query }) => {
      const now = registry.clock()
      const page = await registry.tasks.read(authorizationsTask, { ...query, now }, undefined)
      const items = page.items.map(({ authorization, issuerName }) => ({
        ...views.viewAuthorization(authorization, now),
        issuerName,
      }))
      return { ...page, items }
    },
  )
  app.post(
    '/authorizations/renew',
    route('editor', 'Authorizations', 'Set a new end for all of these, or for none', {
      body: bulk.bulkRenewal,
      response: { 200: changed },
    }),
    ({ admin, body }) =>
      new Administration(registry, admin).changeMany((tx) => bulk.renewMany(tx, body)),
  )
  for (const [verb, label] of [
    ['revoke', 'Revoke'],
    ['terminate', 'Terminate'],
  ] as const) {
    app.post(
      `/authorizations/${verb}`,
      route('editor', 'Authorizations', `${label} all of these, or none`, {
        body: bulk.bulkWithdrawal,
        response: { 200: changed },
      }),
      ({ admin, body }) =>
        new Administration(registry, admin).changeMany((tx) => bulk.withdrawMany(tx, verb, body)),
    )
    app.post(
      `/issuers/${verb}`,
      route('editor', 'Issuers', `${label} all of these as a whole, or none`, {
        body: bulk.bulkIssuerWithdrawal,
        response: { 200: changed.extend({ items: z.array(views.issuerView) }) },
      }),
      ({ admin, body }) =>
        new Administration(registry, admin).changeIssuers(body.dids, (tx) =>
          bulk.withdrawIssuers(tx, verb, body),
        ),
    )
  }
}
