import type { VNode } from 'preact'
import { eventsTask } from '../../registry/audit-log.js'
import { addIssuer, updateIssuer } from '../../registry/changes.js'
import { issuerInput, issuerPatch } from '../../registry/inputs.js'
import { isKnownAs } from '../../rules/identifiers.js'
import type { Instant } from '../../rules/instants.js'
import type { Authorization } from '../../rules/model.js'
import { presentOf } from '../../rules/timeline.js'
import { isOpen, withdrawalsOf } from '../../rules/withdrawals.js'
import { directoryList, issuerPath } from '../pages/directory.js'
import { Field, param, parseForm, type Values } from '../pages/forms.js'
import { IssuerRecord } from '../pages/issuer-record.js'
import { Link } from '../pages/site.js'
import type { Services } from '../services.js'
import { LABELS, verbsOpenTo } from './change-fields.js'
import { EventTable } from './events.js'
import { planOf } from './outlook.js'
import { Actions, type ConsoleRoutes } from './routes.js'
import { tickingFor } from './ticking.js'

function DetailFields(): VNode {
  return (
    <>
      <Field name="name" label="Name" />
      <Field name="website" type="url" label="Website" optional />
      <Field
        name="email"
        type="email"
        label="Contact address"
        optional
        hint="Never shown to the public."
      />
      <Field
        name="aliases"
        type="lines"
        label="Aliases"
        optional
        hint="Its other DIDs, one a line. Each is trusted exactly as the main one is."
      />
    </>
  )
}

function withAliases(values: Values): Record<string, unknown> {
  return { ...values, aliases: values.aliases?.split(/\s+/).filter(Boolean) ?? [] }
}

function changesOpenTo(
  authorization: Authorization,
  now: Instant,
): [path: string, label: string][] {
  return [...verbsOpenTo(authorization, now), 'void' as const].map((verb) => [
    `/admin/authorizations/${encodeURIComponent(authorization.id)}/${verb}`,
    LABELS[verb],
  ])
}

export function issuerPages(routes: ConsoleRoutes, services: Services): void {
  const { registry } = services

  routes.page('/issuers', 'reader', async (request) => ({
    title: 'Issuers',
    body: (
      <>
        <Actions request={request} needs="editor" to={[['/admin/issuers/new', 'Add an issuer']]} />
        {
          await directoryList(
            registry,
            request,
            '/admin',
            tickingFor(request, '/admin/issuers', [
              ['/admin/issuers/terminate', 'Terminate selected'],
              ['/admin/issuers/revoke', 'Revoke selected'],
            ]),
          )
        }
      </>
    ),
  }))

  routes.decision('/issuers/new', 'editor', async (request) => ({
    title: 'Add an issuer',
    back: '/admin/issuers',
    submit: 'Add issuer',
    verb: 'Add issuer',
    intro: <p>It is trusted for nothing until you grant it an authorization.</p>,
    fields: (
      <>
        <Field
          name="did"
          label="DID"
          hint="A DID, a bare Indy DID or an HTTPS address. It cannot be changed later."
        />
        <DetailFields />
      </>
    ),
    async plan(values) {
      const input = parseForm(issuerInput, withAliases(values))
      const plan = await planOf(registry, request, values, {
        did: input.did,
        work: (tx) => addIssuer(tx, input),
        effect: () => `${input.name} will be listed, and trusted for nothing yet.`,
      })
      return {
        ...plan,
        isPlain: plan.outlook.warnings.length === 0,
        next: `/admin${issuerPath(input.did)}`,
      }
    },
  }))

  routes.page('/issuers/:did', 'reader', async (request) => {
    const entry = await registry.directory.entry(param(request, 'did'))
    const [here, now] = [`/admin${issuerPath(entry.did)}`, registry.clock()]
    const actions: [string, string][] = [
      [`${here}/grant`, 'Grant an authorization'],
      [`${here}/edit`, 'Edit details'],
    ]
    if (withdrawalsOf(entry.changes).some((each) => isOpen(each, presentOf(entry, now)))) {
      actions.push([`${here}/reinstate`, 'Reinstate issuer'])
    }
    actions.push(
      [`${here}/terminate`, 'Terminate all'],
      [`${here}/revoke`, 'Revoke all'],
      [`${here}/void`, 'Void issuer'],
    )
    const filter = {
      issuer: entry.did,
      order: 'desc',
      limit: 20,
      withoutEchoes: true,
      isTold: true,
    } as const
    const history = await registry.tasks.read(eventsTask, filter, undefined)
    const body = (
      <>
        <IssuerRecord
          {...{ entry, request, now }}
          prefix="/admin"
          moreFacts={[['Contact address', entry.email]]}
          actions={<Actions request={request} needs="editor" to={actions} />}
          actionsFor={(each) => (
            <Actions request={request} needs="editor" to={changesOpenTo(each, now)} />
          )}
        />
        <h2>History</h2>
        <EventTable told={history.told} empty="Nothing is recorded." />
        <p>
          {history.nextCursor && `These are the latest ${filter.limit}. `}
          <Link to={`/admin/audit?issuer=${encodeURIComponent(entry.did)}`}>
            See its events in the audit log
          </Link>
        </p>
      </>
    )
    return { title: entry.name, body, up: ['/admin/issuers', 'All issuers'] }
  })

  routes.decision('/issuers/:did/edit', 'editor', async (request) => {
    const entry = await registry.directory.entry(param(request, 'did'))
    const { did, name, website, email, aliases } = entry
    return {
      title: `Edit ${name}`,
      back: `/admin${issuerPath(did)}`,
      submit: 'Save',
      verb: 'Save',
      fields: <DetailFields />,
      values: { name, website: website ?? '', email: email ?? '', aliases: aliases.join('\n') },
      async plan(values) {
        const typed = parseForm(issuerPatch.required({ name: true }), withAliases(values))
        const patch = { website: null, email: null, ...typed }
        const added = (patch.aliases ?? []).filter((alias) => !isKnownAs(entry, alias))
        const plan = await planOf(registry, request, values, {
          did,
          isAlias: added.length > 0,
          work: async (tx) => updateIssuer(tx, await tx.issuer(did), patch),
          effect: () =>
            `Verifiers who ask about ${added.join(' or ')} will be told just what they are told of ${name}, for the past too.`,
        })
        return { ...plan, isPlain: added.length === 0 }
      },
    }
  })
}
