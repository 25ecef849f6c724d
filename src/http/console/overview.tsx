import { authorizationsTask } from '../../registry/lists.js'
import { overviewTask } from '../../registry/overview.js'
import { hasRole } from '../../rules/roles.js'
import { STATUSES } from '../../rules/timeline.js'
import { authorizationFilter, authorizationTable } from '../pages/credentials.js'
import { Badge, count } from '../pages/parts.js'
import { Link } from '../pages/site.js'
import type { Services } from '../services.js'
import { ApplicationTable } from './applications.js'
import { authorizationTicking } from './bulk.js'
import { disabledWebhooks } from './disabled-webhooks.js'
import { Actions, type ConsoleRoutes } from './routes.js'

const EXPIRING = { expiring: '30', sort: 'end' }

export function overviewPage(
  routes: ConsoleRoutes,
  { registry, applications, webhooks }: Services,
): void {
  routes.page('/', 'reader', async (request) => {
    const now = registry.clock()
    const counts = await registry.tasks.read(overviewTask, now, undefined)
    const expiring = await registry.tasks.read(
      authorizationsTask,
      { ...authorizationFilter(EXPIRING, now), limit: 10 },
      undefined,
    )
    const ticking = authorizationTicking(request, '/admin/authorizations', EXPIRING)
    const waiting = await applications.list({ state: 'waiting', limit: 10 })
    const body = (
      <>
        {hasRole(request.admin, 'owner') && (await disabledWebhooks(webhooks))}
        <h2>Authorizations</h2>
        <ul class="tiles">
          {[...STATUSES.slice(1), STATUSES[0]].map((status) => (
            <li>
              <Link to={`/admin/authorizations?status=${status}`}>
                <strong>{(counts[status] ?? 0).toLocaleString('en')}</strong>{' '}
                <Badge status={status} />
              </Link>
            </li>
          ))}
        </ul>
        <Actions
          request={request}
          needs="editor"
          to={[
            ['/admin/issuers/new', 'Add an issuer'],
            ['/admin/import', 'Import a list'],
          ]}
        />
        <h2>{count(expiring.total, 'authorization')} expiring within 30 days</h2>
        {expiring.nextCursor && (
          <p>
            These are the first {expiring.items.length}.{' '}
            <Link to={`/admin/authorizations?${new URLSearchParams(EXPIRING)}`}>
              See all that are expiring
            </Link>
          </p>
        )}
        {authorizationTable(expiring, now, {
          prefix: '/admin',
          ticking,
          empty: 'Nothing expires in the next 30 days.',
        })}
        <h2>{count(waiting.total, 'application')} waiting</h2>
        <ApplicationTable applications={waiting.items} empty="No application is waiting." />
        <h2>Export</h2>
        <Actions
          request={request}
          needs="reader"
          to={[
            ['/admin/export?as=xlsx', 'Authorizations (Excel)'],
            ['/admin/export?as=csv', 'Authorizations (CSV)'],
            ['/admin/export?as=json', 'Whole history (JSON)'],
          ]}
        />
      </>
    )
    return { title: 'Overview', body }
  })
}
