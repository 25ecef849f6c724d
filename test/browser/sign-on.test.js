import { once } from 'node:events'
import { createServer } from 'node:http'
import Provider from 'oidc-provider'
import { expect, onTestFinished, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { follow, inspect, submit, textOf, useBrowser } from '../support/browser.js'
import { SECRETS, serve } from '../support/command.js'
import { ACME } from '../support/registry.js'

const open = useBrowser()
const PEOPLE = {
  ed: { name: 'Ed Itor', groups: ['staff', 'policy-team'] },
  rita: { name: 'admin', groups: 'auditors' },
  nora: { name: 'Nora', groups: ['staff', 'editor'], email: 'nora@example.org' },
}

/** The provider is on another site than the registry, as it would be. Its login page is ours, and asks only for a name. */
async function registryWithProvider() {
  const [port, providerPort] = [
    await claimablePort('127.0.0.1', 0),
    await claimablePort('127.0.0.1', 0),
  ]
  const [url, issuer] = [`http://localhost:${port}`, `http://127.0.0.1:${providerPort}`]
  const provider = new Provider(issuer, {
    clients: [
      {
        client_id: 'registry',
        client_secret: 'secret-of-the-client',
        redirect_uris: [`${url}/admin/oidc/callback`],
      },
    ],
    claims: { profile: ['name', 'groups', 'email'] },
    pkce: { required: () => true },
    features: { devInteractions: { enabled: false } },
    findAccount: (_context, sub) => ({ accountId: sub, claims: () => ({ sub, ...PEOPLE[sub] }) }),
  })
  const handle = provider.callback()
  const server = createServer(async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return handle(request, response)
    const accountId = new URL(request.url, issuer).searchParams.get('login')
    if (!accountId)
      return response
        .setHeader('content-type', 'text/html')
        .end('<form><label>Login<input name="login"></label><button>Log in</button></form>')
    const grant = new provider.Grant({ accountId, clientId: 'registry' })
    grant.addOIDCScope('openid profile')
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    })
  })
  await once(server.listen(providerPort, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const flags = [
    '--oidc-issuer',
    issuer,
    '--oidc-client-id',
    'registry',
    '--oidc-role-claim',
    'groups',
    '--oidc-roles',
    'editor=policy-team,reader=auditors',
  ]
  const registry = await serve({
    port,
    flags,
    env: { ...SECRETS, TRUST_REGISTRY_OIDC_CLIENT_SECRET: 'secret-of-the-client' },
  })
  await registry.add(ACME, {}, { name: 'Acme' })

  async function signOn(login, path = '/admin', title = /Overview/) {
    const page = await open({ url })
    const seen = {}
    page.on(
      'request',
      (request) =>
        request.url().includes('/oidc/callback?') &&
        Object.assign(seen, { callback: request.url() }),
    )
    await page.goto(path)
    await follow(page, 'Sign in with your organisation')
    seen.cookies = await page.context().cookies(`${url}/admin`)
    await submit(page, 'Log in', { Login: login })
    await page.getByRole('heading', { level: 1, name: title }).waitFor()
    return { page, ...seen }
  }
  return { registry, url, signOn }
}

test('an editor signs on and revokes, a reader cannot, and someone with no role is refused', async () => {
  const { registry, url, signOn } = await registryWithProvider()
  const statusNow = async () =>
    (await registry.must('GET', `/issuers/${ACME}`)).authorizations[0].status
  const revocation = `/admin/issuers/${ACME}/revoke`
  const first = await open({ url })
  await first.goto('/admin')
  await inspect(first, 'sign-on/start')

  const { page: outsider } = await signOn('nora', '/admin', /Forbidden/)
  expect(await textOf(outsider)).toContain('Nora (nora) has no role')
  await outsider.goto('/admin')
  expect(await outsider.title()).toContain('Staff sign-in')

  // Her name is that of the first owner, and gains her nothing.
  const { page: reader } = await signOn('rita')
  const csrf = await reader.locator('[name=csrf]').first().inputValue()
  const forced = await reader.request.post(revocation, {
    form: { csrf, reason: 'x', confirmed: 'yes' },
  })
  expect([(await forced.json()).detail, await statusNow()]).toEqual([
    'this needs the editor role, and "admin (rita)" has reader',
    'valid',
  ])

  const { page: editor } = await signOn('ed', revocation, /Revoke all of Acme/)
  await submit(editor, 'Continue', { Reason: 'Key stolen' })
  await submit(editor, 'Revoke all')
  expect([await statusNow(), await textOf(editor)]).toEqual([
    'revoked',
    expect.stringContaining('Ed Itor (ed) revoked Acme as a whole'),
  ])
  expect((await registry.must('GET', '/audit?actor=ed itor&type=issuer')).items).toHaveLength(1)
  expect(registry.output.stderr).toMatch(
    /"actor":"Ed Itor \(ed\)","role":"editor","client":"127.0.0.1","msg":"signed in"/,
  )
  expect(registry.output.stderr).not.toMatch(/secret-of-the-client|example\.org|code=/)

  await registry.must('DELETE', '/sessions')
  await editor.goto('/admin')
  expect(await editor.title()).toContain('Staff sign-in')
})

test('a callback that is replayed, or brought to another browser, is refused', async () => {
  const { url, signOn } = await registryWithProvider()
  const { callback, cookies } = await signOn('ed')
  const outcomeIn = async (page, address) => {
    const status = (await page.goto(address)).status()
    await page.goto('/admin')
    return [status, await page.title()]
  }
  const refused = [401, expect.stringContaining('Staff sign-in')]
  expect(await outcomeIn(await open({ url }), callback)).toEqual(refused)

  const thief = await open({ url })
  await thief.context().addCookies(cookies)
  expect(await outcomeIn(thief, callback)).toEqual(refused)

  // A fresh code, from a sign-on that someone else began, for a browser that has begun its own.
  const [victim, planter] = [await open({ url }), await open({ url })]
  for (const page of [victim, planter]) await page.goto('/admin/oidc/start')
  await planter.context().clearCookies({ name: 'trust_registry_sign_on' })
  await submit(planter, 'Log in', { Login: 'ed' })
  expect(planter.url()).toContain('/oidc/callback?code=')
  expect(await outcomeIn(victim, planter.url())).toEqual(refused)
})
