import { timingSafeEqual } from 'node:crypto'
import cookie from '@fastify/cookie'
import type { FastifyRequest } from 'fastify'
import { RegistryError } from '../../rules/errors.js'
import type { Role } from '../../rules/roles.js'
import { hasRole } from '../../rules/roles.js'
import { blank, Form, valuesOf } from '../pages/forms.js'
import { Link, type Site, takeForms } from '../pages/site.js'
import { publicSite } from '../pages/sites.js'
import type { Services } from '../services.js'
import { admit, logRequests } from '../sign-in.js'
import type { App } from '../web-server.js'
import { applicationPages } from './applications.js'
import { auditPage } from './audit.js'
import { bulkPages } from './bulk.js'
import { decisionPages } from './decisions.js'
import { issuerPages } from './issuers.js'
import { connectionPages, tokenPages } from './operations.js'
import { overviewPage } from './overview.js'
import { recognitionPages } from './recognitions.js'
import { ConsoleRoutes } from './routes.js'
import { COOKIE, cookieAttributes, signInPages } from './sign-in-pages.js'
import { transferPages } from './transfer.js'
import { webhookPages } from './webhooks.js'

const SECTIONS: [path: string, label: string, role: Role][] = [
  ['/admin', 'Overview', 'reader'],
  ['/admin/issuers', 'Issuers', 'reader'],
  ['/admin/authorizations', 'Authorizations', 'reader'],
  ['/admin/credentials', 'Credentials', 'reader'],
  ['/admin/recognitions', 'Recognitions', 'reader'],
  ['/admin/applications', 'Applications', 'reader'],
  ['/admin/import', 'Import', 'editor'],
  ['/admin/audit', 'Audit log', 'reader'],
  ['/admin/connections', 'Connections', 'reader'],
  ['/admin/webhooks', 'Webhooks', 'owner'],
  ['/admin/tokens', 'Tokens', 'owner'],
]

function forged(): RegistryError {
  const message = 'this form came from another site or an earlier sign-in; open the page again'
  return new RegistryError('forbidden', 'csrf', message)
}

export async function consolePages(app: App, services: Services): Promise<void> {
  const { sessions, vault } = services
  const outside = publicSite(services)
  const sessionOf = (request: FastifyRequest): string => request.cookies[COOKIE] ?? ''
  const csrfOf = (request: FastifyRequest): string => vault.digest('csrf', sessionOf(request))

  await takeForms(app)
  await app.register(cookie)
  app.addHook('onRequest', async ({ method, headers }) => {
    const from = headers['sec-fetch-site']
    if (method === 'POST' && (from === 'cross-site' || from === 'same-site')) throw forged()
  })

  logRequests(app, services.log, 'console')
  signInPages(app, services)

  const site = (request: FastifyRequest): Site => ({
    ...outside,
    tagline: 'Console',
    csrf: csrfOf(request),
    links: SECTIONS.filter(([, , role]) => hasRole(request.admin, role)).map(([path, label]) => [
      path,
      label,
    ]),
    account: (
      <Form state={blank()} action="/admin/sign-out" submit="Sign out" class="account">
        <span>
          {request.admin.name} ({request.admin.role})
        </span>
      </Form>
    ),
    footer: (
      <p class="links">
        <Link to="/">Public pages</Link>
        <Link to="/docs">API</Link>
      </p>
    ),
  })

  await app.register(async (scope: App) => {
    scope.addHook('onRequest', async (request, reply) => {
      const admin = await sessions.holderOf(sessionOf(request))
      if (!admin) {
        const isPage = request.method === 'GET' && !/^\/admin\/?$/.test(request.url)
        const next = isPage ? `?${new URLSearchParams({ next: request.url })}` : ''
        return reply.redirect(`${outside.base}/admin/sign-in${next}`, 303)
      }
      admit(request, admin)
    })
    scope.addHook('preHandler', async (request) => {
      if (request.method !== 'POST') return
      const [sent, due] = [
        Buffer.from(valuesOf(request.body).csrf ?? ''),
        Buffer.from(csrfOf(request)),
      ]
      if (sent.length !== due.length || !timingSafeEqual(sent, due)) throw forged()
    })
    scope.post('/sign-out', { config: { role: 'reader' } }, async (request, reply) => {
      await sessions.close(sessionOf(request))
      return reply
        .clearCookie(COOKIE, cookieAttributes(services))
        .redirect(`${outside.base}/admin/sign-in`, 303)
    })

    const routes = new ConsoleRoutes(scope, site)
    const parts = [
      overviewPage,
      issuerPages,
      decisionPages,
      bulkPages,
      recognitionPages,
      applicationPages,
      transferPages,
      auditPage,
    ]
    for (const add of [...parts, connectionPages, webhookPages, tokenPages]) add(routes, services)
  })
}
