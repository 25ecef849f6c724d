import type { VNode } from 'preact'
import { issuerInput, issuerPatch } from '../../registry/inputs.js'
import type { Instant } from '../../rules/instants.js'
import type { Authorization } from '../../rules/model.js'
import { isWithdrawn, presentOf, withdrawalsOf } from '../../rules/timeline.js'
import { administration } from '../api/issuers.js'
import { directoryList, IssuerRecord, issuerPath, statusOf } from '../pages/directory.js'
import { blank, Field, Form, param, parseForm, type Values } from '../pages/forms.js'
import { Link } from '../pages/site.js'
import type { Services } from '../services.js'
import { Actions, type ConsoleRoutes } from './routes.js'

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
  const stands = !isWithdrawn(statusOf(authorization, now))
  const present = presentOf(authorization, now)
  const open = {
    Renew: stands,
    Reinstate: withdrawalsOf(authorization.changes).some(
      ({ from, until }) => until > Math.max(present, from),
    ),
    Terminate: stands,
    Revoke: true,
  }
  return Object.entries(open)
    .filter(([, isOpen]) => isOpen)
    .map(([label]) => [
      `/admin/authorizations/${encodeURIComponent(authorization.id)}/${label.toLowerCase()}`,
      label,
    ])
}

export function issuerPages(routes: ConsoleRoutes, services: Services): void {
  const { registry } = services

  routes.page('/issuers', 'reader', async (request) => ({
    title: 'Issuers',
    body: (
      <>
        <Actions request={request} needs="editor" to={[['/admin/issuers/new', 'Add an issuer']]} />
        {await directoryList(registry, request, '/admin')}
      </>
    ),
  }))

  routes.form('/issuers/new', 'editor', {
    page: async (_request, state = blank()) => ({
      title: 'Add an issuer',
      body: (
        <Form state={state} submit="Add issuer">
          <p>It is trusted for nothing until you grant it an authorization.</p>
          <Field
            name="did"
            label="DID"
            hint="A DID, a bare Indy DID or an HTTPS address. It cannot be changed later."
          />
          <DetailFields />
        </Form>
      ),
    }),
    async submit(request, values) {
      const { did } = await administration(services, request).addIssuer(
        parseForm(issuerInput, withAliases(values)),
      )
      return `/admin${issuerPath(did)}?done=saved`
    },
  })

  routes.page('/issuers/:did', 'reader', async (request) => {
    const entry = await registry.directory.entry(param(request, 'did'))
    const [here, now] = [`/admin${issuerPath(entry.did)}`, registry.clock()]
    const actions: [string, string][] = [
      [`${here}/grant`, 'Grant an authorization'],
      [`${here}/edit`, 'Edit details'],
    ]
    if (entry.authorizations.length > 1)
      actions.push([`${here}/terminate`, 'Terminate all'], [`${here}/revoke`, 'Revoke all'])
    const history = (
      <Link to={`/admin/audit?issuer=${encodeURIComponent(entry.did)}`}>
        Its events and their reasons
      </Link>
    )
    const body = (
      <IssuerRecord
        {...{ entry, request, now }}
        moreFacts={[
          ['Contact address', entry.email],
          ['History', history],
        ]}
        actions={<Actions request={request} needs="editor" to={actions} />}
        actionsFor={(each) => (
          <Actions request={request} needs="editor" to={changesOpenTo(each, now)} />
        )}
      />
    )
    return { title: entry.name, body }
  })

  routes.form('/issuers/:did/edit', 'editor', {
    async page(request, state) {
      const { name, website, email, aliases } = await registry.directory.entry(
        param(request, 'did'),
      )
      const stored = {
        name,
        website: website ?? '',
        email: email ?? '',
        aliases: aliases.join('\n'),
      }
      return {
        title: `Edit ${name}`,
        body: (
          <Form state={state ?? blank(stored)} submit="Save">
            <DetailFields />
          </Form>
        ),
      }
    },
    async submit(request, values) {
      const typed = parseForm(issuerPatch.required({ name: true }), withAliases(values))
      const patch = { website: null, email: null, ...typed }
      const { did } = await administration(services, request).updateIssuer(
        param(request, 'did'),
        patch,
      )
      return `/admin${issuerPath(did)}?done=saved`
    },
  })
}
