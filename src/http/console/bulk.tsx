import type { FastifyRequest } from 'fastify'
import type { VNode } from 'preact'
import {
  type Changed,
  MAX_AT_ONCE,
  renewMany,
  withdrawIssuers,
  withdrawMany,
} from '../../registry/bulk.js'
import type { Transaction } from '../../registry/history/transaction.js'
import { authorizationsTask } from '../../registry/lists.js'
import type { Registry } from '../../registry/registry.js'
import { viewAuthorization } from '../../registry/views.js'
import { invalidField } from '../../rules/errors.js'
import type { Instant } from '../../rules/instants.js'
import type { Warning } from '../../rules/model.js'
import { stretchAt } from '../../rules/timeline.js'
import { isSameCredential, isTwin } from '../../rules/withdrawals.js'
import {
  authorizationFilter,
  authorizationList,
  credentialPage,
  credentialsPage,
} from '../pages/credentials.js'
import { issuerFilter, Named, type Ticking } from '../pages/directory.js'
import { Hidden, parseForm, type Values } from '../pages/forms.js'
import { Credential, count, formatLabel, Standing, Table } from '../pages/parts.js'
import type { Services } from '../services.js'
import { changeForm, FIELDS, from, LABELS, MEANINGS, renewalFrom, until } from './change-fields.js'
import type { Decision, Plan } from './confirmation.js'
import { Acknowledgement, checkConfirmed, Warnings } from './outlook.js'
import type { ConsoleRoutes } from './routes.js'
import { type Ticked, tickedIn, tickingFor } from './ticking.js'

// One decision about many authorizations, or many issuers.

const VERBS = ['renew', 'terminate', 'revoke'] as const
const PAST = { revoke: 'revoked', terminate: 'terminated' }

export function authorizationTicking(
  request: FastifyRequest,
  path: string,
  filter?: Values,
): Ticking | undefined {
  return tickingFor(
    request,
    path,
    VERBS.map((verb) => [`/admin/authorizations/${verb}`, `${LABELS[verb]} selected`]),
    filter,
  )
}

function aboutMany(
  verb: (typeof VERBS)[number],
  noun: string,
  { ids, list, carried }: Ticked,
): Omit<Decision, 'plan'> {
  if (ids.length > MAX_AT_ONCE) throw invalidField('ids', `must be at most ${MAX_AT_ONCE} at once`)
  const title = `${LABELS[verb]} ${count(ids.length, noun)}`
  return {
    title,
    verb: title,
    back: list,
    isEmpty: ids.length === 0,
    danger: verb !== 'renew',
    intro: <p class="lead">{MEANINGS[verb]} You see each of them before anything changes.</p>,
    fields: (
      <>
        <Hidden values={carried} />
        {FIELDS[verb]}
      </>
    ),
  }
}

function ChangeTable({ changed, now }: { changed: Changed[]; now: Instant }): VNode {
  return (
    <Table
      headings={['Issuer', 'Credential', 'Now', 'After this change']}
      empty="Nothing is selected."
      rows={changed.map(({ issuerName, before, after }) => [
        <Named did={before.issuerDid} name={issuerName} prefix="/admin" />,
        <Credential {...before} />,
        <Standing {...viewAuthorization(before, now)} />,
        <Standing {...viewAuthorization(after, now)} />,
      ])}
    />
  )
}

/** The same credential in another format is a grant of its own, and is easily overlooked. */
async function sistersLeft(tx: Transaction, changed: Changed[], at: Instant): Promise<Warning[]> {
  const messages = new Set<string>()
  for (const { issuerName, after } of changed) {
    for (const each of await tx.holdings(await tx.issuerOf(after), [after.credentialId])) {
      if (
        isSameCredential(each, after) &&
        !isTwin(each, after) &&
        stretchAt(each, at)?.status === 'valid'
      )
        messages.add(
          `${issuerName} stays valid for ${each.credentialId} as ${formatLabel(each.format)}, which is not selected`,
        )
    }
  }
  return [...messages].map((message) => ({ code: 'sister-left', message }))
}

async function renewalPlan(
  registry: Registry,
  actor: string,
  ids: string[],
  values: Values,
): Promise<Plan> {
  const input = { ...renewalFrom(values), ids }
  const work = async (
    tx: Transaction,
  ): Promise<[Changed[], Parameters<typeof checkConfirmed>[0]]> => [
    await renewMany(tx, input),
    { heard: [], withdrawals: [], warnings: tx.guard.warnings },
  ]
  const [changed, shown] = await registry.rehearse(actor, work)
  return {
    effect: `${count(ids.length, 'authorization')} will be granted ${until(input.validUntil)}.`,
    details: (
      <>
        <Warnings warnings={shown.warnings} />
        <ChangeTable changed={changed} now={registry.clock()} />
      </>
    ),
    fields: <Acknowledgement outlook={shown} />,
    make: () => registry.change(actor, async (tx) => checkConfirmed((await work(tx))[1], values)),
  }
}

async function withdrawalPlan(
  registry: Registry,
  actor: string,
  verb: keyof typeof PAST,
  ids: string[],
  values: Values,
): Promise<Plan> {
  const input = { ...parseForm(changeForm, values), ids }
  const details = await registry.rehearse(actor, async (tx) => {
    const changed = await withdrawMany(tx, verb, input)
    const left = await sistersLeft(tx, changed, Math.max(input.effectiveAt ?? 0, tx.now))
    return (
      <>
        <Warnings warnings={[...tx.guard.warnings, ...left]} />
        <ChangeTable changed={changed} now={tx.now} />
      </>
    )
  })
  return {
    effect: `${from(input.effectiveAt)}, verifiers will be told that ${count(ids.length, 'authorization')} ${ids.length === 1 ? 'is' : 'are'} ${PAST[verb]}. Only reinstating lifts this.`,
    details,
    make: () => registry.change(actor, (tx) => withdrawMany(tx, verb, input)),
  }
}

async function issuersPlan(
  registry: Registry,
  actor: string,
  verb: keyof typeof PAST,
  dids: string[],
  values: Values,
): Promise<Plan> {
  const input = { ...parseForm(changeForm, values), dids }
  const rows = await registry.rehearse(actor, async (tx) => {
    await tx.issuers.load(dids)
    const named: VNode[][] = []
    for (const did of dids)
      named.push([<Named did={did} name={(await tx.issuer(did)).name} prefix="/admin" />])
    return named
  })
  return {
    effect: `${from(input.effectiveAt)}, ${count(dids.length, 'issuer')} ${dids.length === 1 ? 'is' : 'are'} ${PAST[verb]} as a whole. That covers every authorization that each has or later gets. Only reinstating lifts this.`,
    details: <Table headings={['Issuer']} empty="Nothing is selected." rows={rows} />,
    make: () => registry.change(actor, (tx) => withdrawIssuers(tx, verb, input)),
  }
}

export function bulkPages(routes: ConsoleRoutes, services: Services): void {
  const { registry } = services
  const path = '/admin/authorizations'
  routes.page('/authorizations', 'reader', async (request) => {
    const [body] = await authorizationList(registry, request, {
      path,
      prefix: '/admin',
      ticking: authorizationTicking(request, path),
    })
    return { title: 'Authorizations', body }
  })
  routes.page('/credentials', 'reader', (request) => credentialsPage(services, request, '/admin'))
  routes.page('/credential', 'reader', (request) =>
    credentialPage(services, request, '/admin', authorizationTicking(request, '/admin/credential')),
  )

  const limit = MAX_AT_ONCE + 1
  for (const verb of VERBS) {
    routes.decision(`/authorizations/${verb}`, 'editor', async (request) => {
      const ticked = await tickedIn(request, path, async (values) => {
        const filter = { ...authorizationFilter(values, registry.clock()), limit }
        return (await registry.tasks.read(authorizationsTask, filter, undefined)).items.map(
          (each) => each.authorization.id,
        )
      })
      const actor = request.admin.name
      return {
        ...aboutMany(verb, 'authorization', ticked),
        plan: (values) =>
          verb === 'renew'
            ? renewalPlan(registry, actor, ticked.ids, values)
            : withdrawalPlan(registry, actor, verb, ticked.ids, values),
      }
    })
    if (verb === 'renew') continue
    routes.decision(`/issuers/${verb}`, 'editor', async (request) => {
      const ticked = await tickedIn(request, '/admin/issuers', async (values) =>
        (await registry.search({ ...issuerFilter(values), limit })).items.map(({ did }) => did),
      )
      return {
        ...aboutMany(verb, 'issuer', ticked),
        plan: (values) => issuersPlan(registry, request.admin.name, verb, ticked.ids, values),
      }
    })
  }
}
