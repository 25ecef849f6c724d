import { adminApi } from './api/admin-api.js'
import { describeApi } from './api/openapi.js'
import { consolePages } from './console/console.js'
import { didcommRoutes } from './didcomm.js'
import { publicPages } from './pages/public-pages.js'
import { assetRoutes, problemPages } from './pages/site.js'
import { publicSite } from './pages/sites.js'
import { explainer } from './problems.js'
import { publicRoutes } from './public-routes.js'
import type { Services } from './services.js'
import { type App, createWebServer } from './web-server.js'

export async function buildApp(services: Services): Promise<App> {
  const { publicUrl, registry, log, limits, inbox, metrics } = services
  const explain = explainer(registry.database, log)
  const app = createWebServer(services, explain, problemPages(publicSite(services)))
  metrics.timeRequests(app)

  await describeApi(app, 'Trust registry', publicUrl)
  await didcommRoutes(app, inbox, limits.requests, explain)
  await app.register(async (scope: App) => publicRoutes(scope, services))
  await app.register(async (scope: App) => adminApi(scope, services, explain), {
    prefix: '/api/v1',
  })
  await app.register(async (scope: App) => publicPages(scope, services))
  await app.register(async (scope: App) => consolePages(scope, services), { prefix: '/admin' })
  assetRoutes(app)
  return app
}
