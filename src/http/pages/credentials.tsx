import type { FastifyRequest } from 'fastify'
import type { ComponentChildren, VNode } from 'preact'
import { z } from 'zod'
import { credentialField, statusField } from '../../registry/inputs.js'
import {
  type AuthorizationFilter,
  authorizationsTask,
  credentialsTask,
  type Listed,
} from '../../registry/lists.js'
import type { Registry } from '../../registry/registry.js'
import { viewAuthorization } from '../../registry/views.js'
import { parseFields, quote, RegistryError } from '../../rules/errors.js'
import { DAY, type Instant } from '../../rules/instants.js'
import type { Counted } from '../../rules/model.js'
import type { Services } from '../services.js'
import {
  credentialPath,
  Named,
  payerOf,
  StatusFilter,
  searchField,
  type Ticking,
} from './directory.js'
import { blank, Field, Form, Hidden, type Values, valuesOf } from './forms.js'
import { Paged, pageAsked } from './paging.js'
import { abridged, Credential, Facts, formatLabel, Standing, Table } from './parts.js'
import { Link, type Page } from './site.js'

// The credentials, and who holds each, as both the public and staff see them.

const PAGE_SIZE = 50
const SORTS = { issuer: 'Issuer', credential: 'Credential', end: 'Soonest to end' }
const HORIZONS = [7, 30, 90, 365]

const authorizationQuery = z.object({
  q: searchField,
  id: credentialField.optional(),
  status: statusField.optional().catch(undefined),
  expiring: z.coerce.number().int().min(1).max(3660).optional().catch(undefined),
  sort: z.enum(['issuer', 'credential', 'end']).catch('issuer'),
})

export function authorizationFilter(
  values: Values,
  now: Instant,
): Omit<AuthorizationFilter, 'limit'> {
  const { id: credentialId, expiring, ...rest } = parseFields(authorizationQuery, values)
  return { ...rest, now, credentialId, expiresBy: expiring && now + expiring * DAY }
}

export function authorizationTable(
  page: Counted<Listed>,
  now: Instant,
  { prefix, ticking, empty }: { prefix: string; ticking?: Ticking | undefined; empty: string },
): ComponentChildren {
  const table = (
    <Table
      headings={['Issuer', 'Credential', 'Status']}
      empty={empty}
      rows={page.items.map(({ authorization: each, issuerName }) => [
        <Named
          did={each.issuerDid}
          name={issuerName}
          prefix={prefix}
          box={ticking?.box(
            each.id,
            `${abridged(each.credentialId)} (${formatLabel(each.format)}) of ${issuerName}`,
          )}
        />,
        <Credential {...each}>
          <Link to={prefix + credentialPath(each.credentialId)}>
            <code>{abridged(each.credentialId)}</code>
          </Link>
        </Credential>,
        <Standing {...viewAuthorization(each, now)} />,
      ])}
    />
  )
  return ticking ? ticking.around(table, page.total) : table
}

/** `path` is that of the page, and `prefix` starts the paths of the others. */
export async function authorizationList(
  registry: Registry,
  request: FastifyRequest,
  { path, prefix, ticking }: { path: string; prefix: string; ticking?: Ticking | undefined },
): Promise<[list: VNode, total: number]> {
  const values = valuesOf(request.query)
  const filter = {
    ...authorizationFilter(values, registry.clock()),
    ...pageAsked(request, PAGE_SIZE),
  }
  const page = await registry.tasks.read(authorizationsTask, filter, payerOf(request))
  const list = (
    <div id="list">
      <Form state={blank(values)} method="get" action={`${path}#list`} submit="Search" class="row">
        {values.id !== undefined && <Hidden values={{ id: values.id }} />}
        <Field
          name="q"
          type="search"
          label={values.id ? 'Name or DID' : 'Name, DID or credential'}
        />
        <StatusFilter />
        <Field
          name="expiring"
          label="Expires"
          options={[
            ['', 'Any time'],
            ...HORIZONS.map((days) => [String(days), `Within ${days} days`] as const),
          ]}
        />
        <Field name="sort" label="Order" options={Object.entries(SORTS)} />
      </Form>
      <Paged request={request} page={page} noun="authorization" size={PAGE_SIZE}>
        {authorizationTable(page, filter.now, {
          prefix,
          ticking,
          empty: 'No authorization matches.',
        })}
      </Paged>
    </div>
  )
  return [list, page.total]
}

export async function credentialPage(
  { registry, framework }: Services,
  request: FastifyRequest,
  prefix = '',
  ticking?: Ticking,
): Promise<Page> {
  const { id = '', ...filter } = valuesOf(request.query)
  const [list, total] = await authorizationList(registry, request, {
    path: `${prefix}/credential`,
    prefix,
    ticking,
  })
  const name = framework.credentials.find(({ credentialId }) => credentialId === id)?.name
  // Otherwise anyone could have a page of ours show their own words.
  if (!id || (total === 0 && !name && Object.keys(filter).length === 0))
    throw new RegistryError('unknown', 'unknown-credential', `no issuer is listed for ${quote(id)}`)
  const body = (
    <>
      <Facts
        facts={[
          ['Type or id', <code>{id}</code>],
          ['In the framework', name],
        ]}
      />
      {list}
    </>
  )
  return {
    title: 'Issuers of a credential',
    body,
    up: [`${prefix}/credentials`, 'All credentials'],
  }
}

export async function credentialsPage(
  { registry, framework }: Services,
  request: FastifyRequest,
  prefix = '',
): Promise<Page> {
  const values = valuesOf(request.query)
  const filter = {
    q: searchField.parse(values.q),
    sort: values.sort === 'issuers' ? 'issuers' : 'name',
  } as const
  const page = await registry.tasks.read(
    credentialsTask,
    { ...filter, ...pageAsked(request) },
    payerOf(request),
  )
  const body = (
    <div id="list">
      <Form
        state={blank(values)}
        method="get"
        action={`${prefix}/credentials#list`}
        submit="Search"
        class="row"
      >
        <Field name="q" type="search" label="Type or id" />
        <Field
          name="sort"
          label="Order"
          options={[
            ['name', 'Type or id'],
            ['issuers', 'Most issuers'],
          ]}
        />
      </Form>
      <Paged request={request} page={page} noun="credential">
        <Table
          headings={['Credential', 'Format', 'Issuers listed, in any status']}
          empty={
            filter.q ? 'No credential matches that search.' : 'No credential has been granted yet.'
          }
          rows={page.items.map(({ credentialId, format, issuers }) => [
            <span>
              <Link to={prefix + credentialPath(credentialId)}>
                <code>{abridged(credentialId)}</code>
              </Link>
              <small>
                {framework.credentials.find((each) => each.credentialId === credentialId)?.name}
              </small>
            </span>,
            formatLabel(format),
            issuers.toLocaleString('en'),
          ])}
        />
      </Paged>
    </div>
  )
  return { title: 'Credentials', body }
}
