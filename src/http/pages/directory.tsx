import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import { z } from 'zod'
import type { Entry, IssuerFilter } from '../../registry/directory.js'
import { statusField } from '../../registry/inputs.js'
import type { Registry } from '../../registry/registry.js'
import type { Instant } from '../../rules/instants.js'
import type { Subject } from '../../rules/model.js'
import { presentOf, STATUSES, type Status, stretchNow } from '../../rules/timeline.js'
import { inForce, withdrawalsOf } from '../../rules/withdrawals.js'
import { clientOf } from '../web-server.js'
import { blank, Field, Form, type Values, valuesOf } from './forms.js'
import { Paged, pageAsked } from './paging.js'
import { abridged, Badge, STATUS_LABELS, Table } from './parts.js'
import { Link } from './site.js'

// The directory, as both the public and staff see it.

const CREDENTIALS_SHOWN = 3
const SORTS = { name: 'Name, A to Z', 'name-reversed': 'Name, Z to A', newest: 'Newest first' }

export function issuerPath(did: string): string {
  return `/issuers/${encodeURIComponent(did)}`
}

/** The id is not a step of the path, where `..` or a long one would not arrive. */
export function credentialPath(credentialId: string): string {
  return `/credential?${new URLSearchParams({ id: credentialId })}`
}

export function statusOf(subject: Subject, now: Instant): Status {
  return stretchNow(subject, now)?.status ?? 'not-found'
}

/** Who pays for a heavy read: an anonymous client does, and staff do not. */
export function payerOf(request: FastifyRequest): string | undefined {
  return request.admin ? undefined : clientOf(request)
}

/** Lets staff tick rows of a list, and act on those. */
export interface Ticking {
  box(value: string, label: string): ComponentChildren
  around(table: ComponentChildren, total: number): ComponentChildren
}

export const searchField = z
  .string()
  .transform((text) => text.replaceAll('\0', '').trim().slice(0, 2048))
  .optional()

export function StatusFilter(): VNode {
  return (
    <Field name="status" label="Status" options={[['', 'Any'], ...Object.entries(STATUS_LABELS)]} />
  )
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

function Holdings({ entry, prefix }: { entry: Entry; prefix: string }): VNode {
  const ids = [...new Set(entry.authorizations.map((each) => each.credentialId))]
  return (
    <>
      {ids.slice(0, CREDENTIALS_SHOWN).map((id) => (
        <Link to={prefix + credentialPath(id)} class="line">
          <code>{abridged(id)}</code>
        </Link>
      ))}
      {ids.length > CREDENTIALS_SHOWN && <small>and {ids.length - CREDENTIALS_SHOWN} more</small>}
    </>
  )
}

const directoryQuery = z.object({
  q: searchField,
  status: statusField.optional().catch(undefined),
  sort: z.enum(['name', 'name-reversed', 'newest']).catch('name'),
})

export function issuerFilter(values: Values): Omit<IssuerFilter, 'limit'> {
  return { ...directoryQuery.parse(values), inCredentials: true }
}

export async function directoryList(
  registry: Registry,
  request: FastifyRequest,
  prefix = '',
  ticking?: Ticking,
): Promise<VNode> {
  const values = valuesOf(request.query)
  const filter = issuerFilter(values)
  const page = await registry.search({ ...filter, ...pageAsked(request) }, payerOf(request))
  const now = registry.clock()
  const table = (
    <Table
      headings={['Issuer', 'Credentials', 'Authorizations']}
      empty={
        filter.q || filter.status ? 'No issuer matches that search.' : 'No issuer is listed yet.'
      }
      rows={page.items.map((entry) => [
        <Named
          did={entry.did}
          name={entry.name}
          prefix={prefix}
          box={ticking?.box(entry.did, entry.name)}
        />,
        <Holdings entry={entry} prefix={prefix} />,
        <Tally entry={entry} now={now} />,
      ])}
    />
  )
  return (
    <div id="list">
      <Form
        state={blank(values)}
        method="get"
        action={`${prefix ? `${prefix}/issuers` : '/'}#list`}
        submit="Search"
        class="row"
      >
        <Field name="q" type="search" label="Name, DID or credential" />
        <StatusFilter />
        <Field name="sort" label="Order" options={Object.entries(SORTS)} />
      </Form>
      <Paged request={request} page={page} noun="issuer">
        {ticking ? ticking.around(table, page.total) : table}
      </Paged>
    </div>
  )
}

/** An issuer in a list. */
export function Named(props: {
  did: string
  name: string
  prefix: string
  box?: ComponentChildren
}): VNode {
  return (
    <div class="named">
      {props.box}
      <div>
        <Link to={props.prefix + issuerPath(props.did)}>{props.name}</Link>
        <small>
          <code>{abridged(props.did)}</code>
        </small>
      </div>
    </div>
  )
}
