import swagger from '@fastify/swagger'
import swaggerUi from '@fastify/swagger-ui'
import { jsonSchemaTransform } from 'fastify-type-provider-zod'
import { VERSION } from '../../runtime/package-files.js'
import { type App, basePathOf } from '../web-server.js'

/** Serves `/openapi.json` and `/docs`, for the routes that are added after it. */
export async function describeApi(app: App, title: string, publicUrl: string): Promise<void> {
  await app.register(swagger, {
    transform: jsonSchemaTransform,
    openapi: {
      openapi: '3.1.0',
      info: { title, version: VERSION },
      // Relative, so that "Try it out" works under whichever name the page was opened.
      servers: [{ url: basePathOf(publicUrl) || '/' }],
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
  })
  await app.register(swaggerUi, {
    routePrefix: '/docs',
    indexPrefix: basePathOf(publicUrl),
    theme: { title: `${title} API` },
    uiConfig: { layout: 'BaseLayout', validatorUrl: null },
  })
  app.get('/openapi.json', { schema: { hide: true } }, async () => app.swagger())
}
