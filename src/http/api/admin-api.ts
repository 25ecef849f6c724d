import type { Explain } from '../problems.js'
import type { Services } from '../services.js'
import { requireToken } from '../sign-in.js'
import type { App } from '../web-server.js'
import { applicationRoutes } from './applications.js'
import { bulkRoutes } from './bulk.js'
import { grantRoutes, issuerRoutes } from './issuers.js'
import { keyRoutes } from './keys.js'
import { connectionRoutes, tokenRoutes, webhookRoutes } from './operations.js'
import { transferRoutes } from './transfer.js'

export async function adminApi(app: App, services: Services, explain: Explain): Promise<void> {
  requireToken(app, services.signIn, services.log)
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
