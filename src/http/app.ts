import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import { jsonSchemaTransform } from 'fastify-type-provider-zod'
import { VERSION } from '../runtime/package-files.js'
import { adminApi } from './api/admin-api.js'
import { consolePages } from './console/console.js'
import { didcommRoutes } from './didcomm.js'
import { publicPages } from './pages/public-pages.js'
import { assetRoutes, problemPages } from './pages/site.js'
import { publicSite } from './pages/sites.js'
import { explainer } from './problems.js'
import { publicRoutes } from './public-routes.js'
import type { Services } from './services.js'
import { type App, basePathOf, createWebServer } from './web-server.js'

export async function buildApp(services: Services): Promise<App> {
  const { publicUrl, registry, log, limits, inbox, metrics } = services
  const explain = explainer(registry.database, log)
  const app = createWebServer(services, explain, problemPages(publicSite(services)))
  metrics.timeRequests(app)

  await app.register(swagger, {
    transform: jsonSchemaTransform,
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Trust registry', version: VERSION },
      // Relative, so that "Try it out" works under whichever name the page was opened.
      servers: [{ url: basePathOf(publicUrl) || '/' }],
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
  })
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: basePathOf(publicUrl),
    theme: { title: 'Trust registry API' },
    uiConfig: { layout: 'BaseLayout', validatorUrl: null },
  })
  app.get('/openapi.json', { schema: { hide: true } }, async () => app.swagger())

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
