import { RegistryError } from '../../rules/errors.js'
import type { Explain } from '../problems.js'
import type { Services } from '../services.js'
import { admit, logRequests } from '../sign-in.js'
import { type App, clientOf } from '../web-server.js'
import { applicationRoutes } from './applications.js'
import { bulkRoutes } from './bulk.js'
import { grantRoutes, issuerRoutes } from './issuers.js'
import { keyRoutes } from './keys.js'
import { connectionRoutes, tokenRoutes, webhookRoutes } from './operations.js'
import { transferRoutes } from './transfer.js'

export async function adminApi(app: App, services: Services, explain: Explain): Promise<void> {
  app.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store')
    const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1]
    if (!token)
      throw new RegistryError('unauthenticated', 'no-token', 'send Authorization: Bearer TOKEN')
    admit(request, await services.signIn.check(token, clientOf(request)))
  })
  logRequests(app, services.log, 'admin')

  issuerRoutes(app, services)
  grantRoutes(app, services)
  bulkRoutes(app, services)
  applicationRoutes(app, services)
  tokenRoutes(app, services)
  webhookRoutes(app, services)
  keyRoutes(app, services)
  connectionRoutes(app, services)
  await app.register(async (scope: App) => transferRoutes(scope, services, explain))
}
