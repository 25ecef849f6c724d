import { z } from 'zod'
import { keyView } from '../../registry/history/signing-keys.js'
import { reasonField } from '../../registry/inputs.js'
import type { Services } from '../services.js'
import type { App } from '../web-server.js'
import { byId, listOf, route } from './route.js'

export function keyRoutes(app: App, { rotation }: Services): void {
  const response = { 200: listOf(keyView) }
  const grounds = z.strictObject({ reason: reasonField.nullish() })
  app.get(
    '/keys',
    route('reader', 'Keys', 'List the signing keys, oldest first', { response }),
    async () => ({
      items: await rotation.list(),
      nextCursor: null,
    }),
  )
  app.post(
    '/keys/rotate',
    route('owner', 'Keys', 'Sign with a new key from now on; only for a did:web', {
      body: grounds.extend({
        compromised: z.boolean().optional().describe('What the old key signed stops verifying'),
      }),
      response,
    }),
    async ({ admin, body }) => ({
      items: await rotation.rotate(admin.name, body),
      nextCursor: null,
    }),
  )
  app.post(
    '/keys/:id/compromised',
    route('owner', 'Keys', 'Take a retired key out of the DID document', {
      params: byId,
      body: grounds,
      response,
    }),
    async ({ admin, params, body }) => ({
      items: await rotation.markCompromised(admin.name, params.id, body.reason),
      nextCursor: null,
    }),
  )
}
