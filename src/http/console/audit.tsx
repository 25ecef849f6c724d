import { z } from 'zod'
import { type EventFilter, eventsTask } from '../../registry/audit-log.js'
import { instantField, line } from '../../registry/inputs.js'
import { RegistryError } from '../../rules/errors.js'
import { DAY } from '../../rules/instants.js'
import {
  blank,
  errorsOf,
  Field,
  Form,
  type FormState,
  parseForm,
  type Values,
  valuesOf,
} from '../pages/forms.js'
import { Paged, pageAsked } from '../pages/paging.js'
import type { Page } from '../pages/site.js'
import type { Services } from '../services.js'
import { EventTable } from './events.js'
import type { ConsoleRoutes } from './routes.js'

const KINDS = {
  '': 'Any',
  revoked: 'Revocations',
  terminated: 'Terminations',
  reinstated: 'Reinstatements',
  granted: 'Grants',
  renewed: 'Renewals',
  voided: 'Voids',
  'issuer.added': 'Issuers added',
  'issuer.updated': 'Issuers edited',
  recognition: 'Recognitions',
  application: 'Applications',
  token: 'Tokens',
  key: 'Signing keys',
  webhook: 'Webhooks',
  connection: 'Connections',
}

const auditForm = z
  .object({
    actor: line(200),
    issuer: line(2048),
    type: line(100),
    from: instantField,
    to: instantField,
  })
  .partial()

function filterOf(values: Values): Omit<EventFilter, 'limit'> {
  const { issuer: issuerLike, to, ...rest } = parseForm(auditForm, values)
  // The last day counts whole.
  const before = to !== undefined && to % DAY === 0 ? to + DAY : to
  return {
    ...rest,
    issuerLike,
    before,
    order: values.order === 'asc' ? 'asc' : 'desc',
    isTold: true,
  }
}

function pageWith(state: FormState, list: Page['body']): Page {
  const body = (
    <div id="list">
      <Form state={state} method="get" action="/admin/audit#list" submit="Filter" class="row">
        <Field name="actor" label="Person" />
        <Field name="issuer" type="search" label="Issuer's name or DID" />
        <Field name="type" label="Kind" options={Object.entries(KINDS)} />
        <Field name="from" type="date" label="From" />
        <Field name="to" type="date" label="To" />
        <Field
          name="order"
          label="Order"
          options={[
            ['desc', 'Newest first'],
            ['asc', 'Oldest first'],
          ]}
        />
      </Form>
      {list}
    </div>
  )
  return { title: 'Audit log', body }
}

export function auditPage(routes: ConsoleRoutes, { registry }: Services): void {
  routes.page('/audit', 'reader', async (request) => {
    const values = valuesOf(request.query)
    try {
      const page = await registry.tasks.read(
        eventsTask,
        { ...filterOf(values), ...pageAsked(request) },
        undefined,
      )
      const list = (
        <Paged request={request} page={page} noun="event">
          <EventTable told={page.told} empty="No event matches." />
        </Paged>
      )
      return pageWith(blank(values), list)
    } catch (error) {
      if (!(error instanceof RegistryError && error.fault === 'invalid')) throw error
      return { ...pageWith({ values, errors: errorsOf(error) }, null), status: 400 }
    }
  })
}
