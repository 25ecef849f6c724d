import type { VNode } from 'preact'
import { type TokenView, tokenInput } from '../../access/tokens.js'
import { ROLES } from '../../rules/roles.js'
import { blank, Field, Form, param, parseForm } from '../pages/forms.js'
import { Paged, pageAsked } from '../pages/paging.js'
import { Badge, Snippet, Table, when } from '../pages/parts.js'
import { Link, type Page } from '../pages/site.js'
import type { Services } from '../services.js'
import { Actions, type ConsoleRoutes } from './routes.js'

export function secretPage(title: string, secret: string, back: string): Page {
  const body = (
    <>
      <p class="notice warning">Copy it now. It will not be shown again.</p>
      <Snippet label="the secret" text={secret} />
      <p>
        <Link to={back}>Back to the list</Link>
      </p>
    </>
  )
  return { title, body }
}

export function connectionPages(routes: ConsoleRoutes, { verifiers }: Services): void {
  const back = '/admin/connections'
  routes.page('/connections', 'reader', async (request) => {
    const page = await verifiers.connections.list(pageAsked(request))
    const body = (
      <div id="list">
        <p>Verifiers that have accepted the invitation. Each chose its own label.</p>
        <Actions
          request={request}
          needs="owner"
          to={[[`${back}/rotate`, 'Replace the invitation']]}
        />
        <Paged request={request} page={page} noun="connection">
          <Table
            headings={['Label', 'Connected', 'State', 'Action']}
            empty="No verifier has connected."
            rows={page.items.map(({ id, label, createdAt, state }) => [
              label ?? 'None',
              when(createdAt),
              state,
              <Actions request={request} needs="owner" to={[[`${back}/${id}/remove`, 'Remove']]} />,
            ])}
          />
        </Paged>
      </div>
    )
    return { title: 'Connections', body }
  })

  routes.decision('/connections/:id/remove', 'owner', async (request) => {
    const { id, theirLabel } = await verifiers.connections.get(param(request, 'id'))
    const effect = `${theirLabel?.slice(0, 200) || 'This verifier'} will get no more answers on this connection. It can connect again with the current invitation.`
    const make = (): Promise<void> => verifiers.removeConnection(request.admin.name, id)
    return {
      title: 'Remove a connection',
      back,
      verb: 'Remove',
      danger: true,
      plan: () => ({ effect, make }),
    }
  })

  routes.decision('/connections/rotate', 'owner', async ({ admin }) => {
    const effect =
      'Saved copies of the invitation and its QR code will stop working. Connected verifiers stay connected.'
    const make = (): Promise<unknown> => verifiers.rotateInvitation(admin.name)
    return {
      title: 'Replace the invitation',
      back,
      verb: 'Replace',
      danger: true,
      plan: () => ({ effect, make }),
    }
  })
}

function TokenState({
  token: { revokedAt, expiresAt },
  now,
}: {
  token: TokenView
  now: number
}): VNode {
  if (revokedAt) return <Badge status="revoked" />
  if (expiresAt && Date.parse(expiresAt) <= now) return <Badge status="expired" />
  return (
    <span>
      <Badge status="valid" /> {expiresAt && `until ${when(expiresAt)}`}
    </span>
  )
}

export function tokenPages(routes: ConsoleRoutes, { tokens, sessions, registry }: Services): void {
  const back = '/admin/tokens'
  routes.page('/tokens', 'owner', async (request) => {
    const page = await tokens.list(pageAsked(request))
    const body = (
      <div id="list">
        <p>Give each person and program a token of its own: the audit log names it.</p>
        <Actions
          request={request}
          needs="owner"
          to={[
            [`${back}/new`, 'Make a token'],
            [`${back}/sign-everyone-out`, 'Sign everyone out'],
          ]}
        />
        <Paged request={request} page={page} noun="token">
          <Table
            headings={['Name', 'Role', 'State', 'Made', 'Last used', 'Action']}
            empty="There are no more tokens."
            rows={page.items.map((token) => [
              token.name,
              token.role,
              <TokenState token={token} now={registry.clock()} />,
              when(token.createdAt),
              token.lastUsedAt ? when(token.lastUsedAt) : 'Never',
              token.builtIn ? (
                <span class="quiet">Built in: replace it in the server's settings</span>
              ) : (
                !token.revokedAt && (
                  <Actions
                    request={request}
                    needs="owner"
                    to={[[`${back}/${token.id}/revoke`, 'Revoke']]}
                  />
                )
              ),
            ])}
          />
        </Paged>
      </div>
    )
    return { title: 'Tokens', body }
  })

  routes.form('/tokens/new', 'owner', {
    page: async (_request, state = blank()) => ({
      title: 'Make a token',
      body: (
        <Form state={state} submit="Make token">
          <Field name="name" label="Name" hint="Who or what will use it." />
          <Field
            name="role"
            label="Role"
            options={ROLES.map((role) => [role, role])}
            hint="A reader looks. An editor also changes issuers. An owner also manages tokens, webhooks and connections."
          />
          <Field name="expiresAt" type="date" label="Expiry" optional />
        </Form>
      ),
    }),
    async submit({ admin }, values) {
      const { name, token } = await tokens.create(admin.name, parseForm(tokenInput, values))
      return secretPage(`Token for ${name}`, token, back)
    },
  })

  routes.decision('/tokens/sign-everyone-out', 'owner', async ({ admin }) => ({
    title: 'Sign everyone out',
    back,
    verb: 'Sign everyone out',
    danger: true,
    plan: () => ({
      effect: 'Everyone, you too, will have to sign in again. Tokens go on working.',
      make: () => sessions.closeAll(admin.name),
    }),
  }))

  routes.decision('/tokens/:id/revoke', 'owner', async (request) => {
    const { id, name } = await tokens.get(param(request, 'id'))
    const effect = `The token ${name} will stop working at once, and anyone signed in with it will be signed out. This cannot be undone.`
    const make = (): Promise<unknown> => tokens.revoke(request.admin.name, id)
    return {
      title: 'Revoke a token',
      back,
      verb: 'Revoke',
      danger: true,
      plan: () => ({ effect, make }),
    }
  })
}
