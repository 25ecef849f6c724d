import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import type { Entry } from '../../registry/directory.js'
import type { Registry } from '../../registry/registry.js'
import type { Instant } from '../../rules/instants.js'
import type { Authorization } from '../../rules/model.js'
import { presentOf, STATUSES, type Status, stretchNow, timelineOf } from '../../rules/timeline.js'
import { inForce, isOpen, withdrawalsOf } from '../../rules/withdrawals.js'
import { clientOf } from '../web-server.js'
import { blank, Field, Form, valuesOf } from './forms.js'
import { abridged, Badge, Facts, Pager, pageAsked, STATUS_LABELS, Table, when } from './parts.js'
import { Link } from './site.js'
import { TimelineDrawing } from './timeline-drawing.js'

// The directory and an issuer's record, as both the public and staff see them.

export function issuerPath(did: string): string {
  return `/issuers/${encodeURIComponent(did)}`
}

export function statusOf(authorization: Authorization, now: Instant): Status {
  return stretchNow(authorization, now)?.status ?? 'not-found'
}

function Tally({ entry, now }: { entry: Entry; now: Instant }): VNode {
  const statuses = entry.authorizations.map((each) => statusOf(each, now))
  const whole = inForce(withdrawalsOf(entry.changes), presentOf(entry, now))
  if (statuses.length === 0 && whole)
    return <Badge status={whole.status}>Issuer {whole.status}</Badge>
  if (statuses.length === 0) return <span class="quiet">None</span>
  return (
    <span class="badges">
      {STATUSES.filter((status) => statuses.includes(status)).map((status) => (
        <Badge status={status}>
          {statuses.filter((each) => each === status).length} {STATUS_LABELS[status].toLowerCase()}
        </Badge>
      ))}
    </span>
  )
}

export async function directoryList(
  registry: Registry,
  request: FastifyRequest,
  prefix = '',
): Promise<VNode> {
  const values = valuesOf(request.query)
  const filter = {
    q: values.q?.trim().slice(0, 2048),
    status: STATUSES.find((each) => each === values.status),
  }
  const { items, nextCursor } = await registry.search(
    { ...filter, ...pageAsked(request) },
    request.admin ? undefined : clientOf(request),
  )
  const now = registry.clock()
  return (
    <div id="list">
      <Form
        state={blank(values)}
        method="get"
        action={`${prefix ? `${prefix}/issuers` : '/'}#list`}
        submit="Search"
        class="row"
      >
        <Field name="q" type="search" label="Name or DID" />
        <Field
          name="status"
          label="Status"
          options={[['', 'Any'], ...Object.entries(STATUS_LABELS)]}
        />
      </Form>
      <Table
        headings={['Issuer', 'Identifier', 'Authorizations']}
        empty={
          filter.q || filter.status ? 'No issuer matches that search.' : 'No issuer is listed yet.'
        }
        rows={items.map((entry) => [
          <Link to={prefix + issuerPath(entry.did)}>{entry.name}</Link>,
          <code>{abridged(entry.did)}</code>,
          <Tally entry={entry} now={now} />,
        ])}
      />
      <Pager request={request} next={nextCursor} />
    </div>
  )
}

const COVERED = {
  own: '',
  issuer: ". Covered by the issuer's withdrawal",
  schema: '. Covered by the withdrawal of its schema',
  twin: '. Covered by the withdrawal of the same grant under another spelling',
}

interface RecordProps {
  entry: Entry
  request: FastifyRequest
  now: Instant
  /** Facts and buttons for staff. The public page passes none, so it cannot show a contact. */
  moreFacts?: [string, ComponentChildren][]
  actions?: ComponentChildren
  actionsFor?(authorization: Authorization): ComponentChildren
}

export function IssuerRecord({
  entry,
  request,
  now,
  moreFacts = [],
  actions,
  actionsFor,
}: RecordProps): VNode {
  const { limit, cursor: skipped = 0 } = pageAsked(request)
  const { did, website, aliases, authorizations } = entry
  const present = presentOf(entry, now)
  return (
    <>
      {withdrawalsOf(entry.changes)
        .filter((each) => isOpen(each, present))
        .map(({ status, from }) => (
          <p class="notice warning">
            This issuer {from > present ? 'is to be' : 'is'} {status} as a whole, with effect from{' '}
            {when(from)}.
          </p>
        ))}
      <Facts
        facts={[
          ['Identifier', <code>{did}</code>],
          [
            'Also known as',
            aliases.length > 0 &&
              aliases.map((alias) => (
                <p>
                  <code>{alias}</code>
                </p>
              )),
          ],
          [
            'Website',
            website && (
              <a href={website} rel="nofollow noopener">
                {website}
              </a>
            ),
          ],
          ...moreFacts,
        ]}
      />
      {actions}
      <h2 id="list">Authorizations</h2>
      {authorizations.length === 0 && <p class="empty">This issuer has been granted nothing.</p>}
      {authorizations.slice(skipped, skipped + limit).map((each) => (
        <article class="card">
          <div class="spread">
            <h3>
              {each.task === 'issuance' ? 'To issue' : 'To verify'} <code>{each.credentialId}</code>
            </h3>
            <Badge status={statusOf(each, now)} />
          </div>
          <p class="quiet">
            {actionsFor && `Id: ${each.id}. `}Format: {each.format}
            {each.schemaId && (
              <>
                . Also answers for schema <code>{each.schemaId}</code>
              </>
            )}
            {COVERED[inForce(each.withdrawals, presentOf(each, now))?.through ?? 'own']}
          </p>
          <TimelineDrawing stretches={timelineOf(each)} now={presentOf(each, now)} />
          {actionsFor?.(each)}
        </article>
      ))}
      <Pager
        request={request}
        next={authorizations.length > skipped + limit ? String(skipped + limit) : null}
      />
    </>
  )
}
