import { z } from 'zod'
import {
  APPLICATION_STATES,
  applicationView,
  approvalInput,
  rejectionInput,
} from '../../registry/applications.js'
import { nameField, pageInput } from '../../registry/inputs.js'
import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { asList, byId, listOf, route } from './route.js'

const TAG = 'Applications'

export function applicationRoutes(app: App, { applications }: Services): void {
  const one = { params: byId, response: { 200: applicationView } }
  const settings = z.strictObject({ open: z.boolean() })

  app.get(
    '/applications',
    route('reader', TAG, 'List applications, newest first', {
      querystring: pageInput.extend({ state: nameField(APPLICATION_STATES).optional() }),
      response: { 200: listOf(applicationView) },
    }),
    ({ query }) => applications.list(query).then(asList),
  )
  app.get(
    '/applications/settings',
    route('reader', TAG, 'Whether the public form is open', { response: { 200: settings } }),
    async () => ({ open: await applications.areOpen() }),
  )
  app.put(
    '/applications/settings',
    route('owner', TAG, 'Open or close the public form', {
      body: settings,
      response: { 200: settings },
    }),
    async ({ admin, body }) => {
      await applications.setOpen(admin.name, body.open)
      return body
    },
  )
  app.get('/applications/:id', route('reader', TAG, 'Show an application', one), ({ params }) =>
    applications.get(params.id),
  )
  app.post(
    '/applications/:id/approve',
    route('editor', TAG, 'Approve, and grant what was asked', { ...one, body: approvalInput }),
    ({ admin, params, body }) => applications.approve(admin.name, params.id, body),
  )
  app.post(
    '/applications/:id/reject',
    route('editor', TAG, 'Reject, with a reason the applicant sees', {
      ...one,
      body: rejectionInput,
    }),
    ({ admin, params, body }) => applications.reject(admin.name, params.id, body.reason),
  )
}
