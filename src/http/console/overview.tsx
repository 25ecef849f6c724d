import type { VNode } from 'preact'
import type { RegistryEvent } from '../../registry/history/events.js'
import { overviewTask } from '../../registry/overview.js'
import { hasRole } from '../../rules/roles.js'
import { STATUSES } from '../../rules/timeline.js'
import { issuerPath } from '../pages/directory.js'
import { valuesOf } from '../pages/forms.js'
import { abridged, Badge, count, Pager, pageAsked, Table, when } from '../pages/parts.js'
import { Link, sentence } from '../pages/site.js'
import type { Services } from '../services.js'
import { ApplicationTable } from './applications.js'
import { disabledWebhooks } from './disabled-webhooks.js'
import { Actions, type ConsoleRoutes } from './routes.js'

export function overviewPage(
  routes: ConsoleRoutes,
  { registry, applications, webhooks }: Services,
): void {
  routes.page('/', 'reader', async (request) => {
    const { counts, expiring } = await registry.tasks.read(
      overviewTask,
      registry.clock(),
      undefined,
    )
    const waiting = await applications.list({ state: 'waiting', limit: 10 })
    const body = (
      <>
        {hasRole(request.admin, 'owner') && (await disabledWebhooks(webhooks))}
        <h2>Authorizations</h2>
        <ul class="tiles">
          {[...STATUSES.slice(1), STATUSES[0]].map((status) => (
            <li>
              <Link to={`/admin/issuers?status=${status}`}>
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
        <h2>Expiring within 30 days</h2>
        <Table
          headings={['Issuer', 'Credential', 'Expires']}
          empty="Nothing expires in the next 30 days."
          rows={expiring.map(({ authorization, name, at }) => [
            <Link to={`/admin${issuerPath(authorization.issuerDid)}`}>{name}</Link>,
            <code>{authorization.credentialId}</code>,
            when(at),
          ])}
        />
        {expiring.length === 50 && (
          <p class="quiet">These are the first 50. The CSV export has them all.</p>
        )}
        <h2>{count(await applications.countWaiting(), 'application')} waiting</h2>
        <ApplicationTable applications={waiting.items} empty="No application is waiting." />
        <h2>Export</h2>
        <Actions
          request={request}
          needs="reader"
          to={[
            ['/admin/export?as=csv', 'Authorizations (CSV)'],
            ['/admin/export?as=json', 'Whole history (JSON)'],
          ]}
        />
      </>
    )
    return { title: 'Overview', body }
  })
}

export function Particulars({ data }: { data: Record<string, unknown> }): VNode {
  const given = Object.entries(data).filter(([, value]) => value !== null && String(value) !== '')
  return (
    <>
      {given.map(([name, value]) => (
        <small>
          {name}: {abridged(String(value))}
        </small>
      ))}
    </>
  )
}

export function eventName(type: string): string {
  return sentence(type.replace('.', ' ')).slice(0, -1)
}

function eventCells(event: RegistryEvent): VNode[] {
  const { seq, type, actor, recordedAt, effectiveAt, issuer, subject, reason, data } = event
  return [
    <span>
      {when(recordedAt)}
      <small>
        Event {seq}, by {actor}
      </small>
    </span>,
    <span>
      <strong>{eventName(type)}</strong>
      {effectiveAt !== recordedAt && <small>with effect from {when(effectiveAt)}</small>}
      {reason && (
        <small>
          <q>{reason}</q>
        </small>
      )}
    </span>,
    <span>
      {issuer && (
        <Link to={`/admin${issuerPath(issuer)}`}>
          <code>{abridged(issuer)}</code>
        </Link>
      )}
      <Particulars data={{ ...data, id: subject }} />
    </span>,
  ]
}

export function auditPage(routes: ConsoleRoutes, { registry }: Services): void {
  routes.page('/audit', 'reader', async (request) => {
    const { issuer } = valuesOf(request.query)
    const { items, nextCursor } = await registry.directory.events({
      ...pageAsked(request),
      issuer,
      order: 'desc',
    })
    const body = (
      <div id="list">
        {issuer && (
          <p>
            Only the events of <code>{abridged(issuer)}</code>.{' '}
            <Link to="/admin/audit">Show all</Link>
          </p>
        )}
        <Table
          headings={['Recorded', 'Change', 'About']}
          empty="Nothing has happened yet."
          rows={items.map(eventCells)}
        />
        <Pager request={request} next={nextCursor} />
      </div>
    )
    return { title: 'Audit log', body }
  })
}
