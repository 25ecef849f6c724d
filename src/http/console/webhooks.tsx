import { webhookInput } from '../../webhooks/webhooks.js'
import { blank, Field, Form, param, parseForm } from '../pages/forms.js'
import { Paged, pageAsked } from '../pages/paging.js'
import { abridged, Badge, count, Table, when } from '../pages/parts.js'
import { Link } from '../pages/site.js'
import type { Services } from '../services.js'
import { disabledWebhooks } from './disabled-webhooks.js'
import { eventName } from './events.js'
import { secretPage } from './operations.js'
import { Actions, type ConsoleRoutes } from './routes.js'

const LIST = '/admin/webhooks'
const COLOUR = { delivered: 'valid', pending: 'not-found', failed: 'revoked' } as const

export function webhookPages(routes: ConsoleRoutes, { webhooks }: Services): void {
  routes.page('/webhooks', 'owner', async (request) => ({
    title: 'Webhooks',
    body: (
      <>
        <p>Each address is told of every change of status, expiries included.</p>
        {await disabledWebhooks(webhooks)}
        <Actions request={request} needs="owner" to={[[`${LIST}/new`, 'Add a webhook']]} />
        <Table
          headings={['Address', 'Added', 'State', 'Action']}
          empty="There are no webhooks."
          rows={(await webhooks.list()).items.map(
            ({ id, url, createdAt, enabled, pausedUntil }) => [
              <Link to={`${LIST}/${id}`}>{url}</Link>,
              when(createdAt),
              <span>
                <Badge status={enabled ? 'valid' : 'revoked'}>
                  {enabled ? 'Enabled' : 'Disabled'}
                </Badge>
                {pausedUntil && (
                  <small>
                    Paused until {when(pausedUntil)}, as it asked.{' '}
                    <Link to={`${LIST}/${id}/enable`}>Resume now</Link>
                  </small>
                )}
              </span>,
              <Actions request={request} needs="owner" to={[[`${LIST}/${id}/remove`, 'Remove']]} />,
            ],
          )}
        />
      </>
    ),
  }))

  routes.form('/webhooks/new', 'owner', {
    page: async (_request, state = blank()) => ({
      title: 'Add a webhook',
      body: (
        <Form state={state} submit="Add webhook">
          <Field name="url" type="url" label="Address" />
        </Form>
      ),
    }),
    async submit({ admin }, values) {
      const { secret } = await webhooks.add(admin.name, parseForm(webhookInput, values).url)
      return secretPage("The webhook's signing secret", secret, LIST)
    },
  })

  routes.page('/webhooks/:id', 'owner', async (request) => {
    const { id, url } = await webhooks.get(param(request, 'id'))
    const page = await webhooks.deliveries(id, pageAsked(request))
    const body = (
      <div id="list">
        <p>
          To <code>{url}</code>
        </p>
        <Paged request={request} page={page} noun="message">
          <Table
            headings={['Change', 'State', 'Last attempt', 'Action']}
            empty="No status has changed since this webhook was added."
            rows={page.items.map(({ id: delivery, payload, state, attempts }) => [
              <span>
                {eventName(payload.type)}
                <small>{abridged(String(payload.data.issuer ?? payload.data.entityId))}</small>
                <small>{when(payload.timestamp)}</small>
              </span>,
              <Badge status={COLOUR[state]}>{state}</Badge>,
              <span>
                {attempts.at(-1)?.outcome}
                <small>{count(attempts.length, 'attempt')}</small>
              </span>,
              <Actions
                request={request}
                needs="owner"
                to={[[`${LIST}/${id}/replay/${delivery}`, 'Send again']]}
              />,
            ])}
          />
        </Paged>
      </div>
    )
    return { title: 'Deliveries', body, up: [LIST, 'All webhooks'] }
  })

  routes.decision('/webhooks/:id/replay/:delivery', 'owner', async (request) => {
    const { id, url } = await webhooks.get(param(request, 'id'))
    const effect = `The same message will be sent to ${url} again, with the same id.`
    const make = (): Promise<unknown> => webhooks.replay(id, param(request, 'delivery'))
    return {
      title: 'Send again',
      back: `${LIST}/${id}`,
      verb: 'Send',
      plan: () => ({ effect, make }),
    }
  })

  routes.decision('/webhooks/:id/enable', 'owner', async (request) => {
    const { id, url } = await webhooks.get(param(request, 'id'))
    const effect = `${url} will be told of every change that is waiting, and of new ones.`
    const make = (): Promise<unknown> => webhooks.enable(request.admin.name, id)
    return { title: 'Enable a webhook', back: LIST, verb: 'Enable', plan: () => ({ effect, make }) }
  })

  routes.decision('/webhooks/:id/remove', 'owner', async (request) => {
    const { id, url } = await webhooks.get(param(request, 'id'))
    const effect = `${url} will be told of no more changes. Its log, and any deliveries still waiting, are deleted.`
    const make = (): Promise<void> => webhooks.remove(request.admin.name, id)
    return {
      title: 'Remove a webhook',
      back: LIST,
      verb: 'Remove',
      danger: true,
      plan: () => ({ effect, make }),
    }
  })
}
