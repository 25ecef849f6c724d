import { expect, onTestFinished, test } from 'vitest'
import { startMailbox } from '../../src/demo/mailbox.js'
import { startEmailIssuer } from '../../src/email/issuer.js'
import { inspect, signIn, submit, useBrowser } from '../support/browser.js'
import { Peer, RETURN_ROUTE } from '../support/peer.js'
import {
  ACME,
  BC,
  BC_DEFINITION,
  BC_SCHEMA,
  mockServer,
  scratchFolder,
  testRegistry,
} from '../support/registry.js'

const open = useBrowser()
const MARKUP = '<img src=x onerror=alert(1)>'
const LONG_DID = `did:peer:4${'z6Mk'.repeat(175)}`
const ALWAYS = [
  '/',
  '/credentials',
  '/recognitions',
  '/check',
  '/governance',
  '/invitation',
  '/no-such-page',
  '/admin/sign-in',
  '/admin',
  '/admin/issuers',
  '/admin/issuers/new',
  '/admin/authorizations',
  '/admin/credentials',
  '/admin/recognitions',
  '/admin/recognitions/new',
  '/admin/applications',
  '/admin/import',
  '/admin/audit',
  '/admin/connections',
  '/admin/connections/rotate',
  '/admin/webhooks',
  '/admin/webhooks/new',
  '/admin/tokens',
  '/admin/tokens/new',
]

async function visit(page, label, paths) {
  for (const path of paths) {
    const response = await page.goto(path)
    expect([path, response.status()]).toEqual([path, path === '/no-such-page' ? 404 : 200])
    expect(response.headers()['content-security-policy']).toContain("default-src 'none'")
    await inspect(page, label + path.replace(/[\w-]{36,}/g, 'x'))
  }
}

test('every page of an empty registry passes axe and fits its screen', {
  timeout: 300_000,
}, async () => {
  const page = await open(await testRegistry())
  await signIn(page)
  await visit(page, 'empty', ALWAYS)
})

test('so does every page of a full one, with markup in its names and a DID of 700 characters', {
  timeout: 300_000,
}, async () => {
  const [registry, receiver] = [await testRegistry(), await mockServer()]
  const webhook = await registry.must('POST', '/webhooks', { url: receiver.url })
  registry.clock.set('2021-03-01')
  const grant = {
    credentialId: BC_DEFINITION,
    schemaId: BC_SCHEMA,
    format: 'anoncreds',
    validUntil: '2022-09-01',
  }
  const held = await registry.add(BC, grant, {
    name: 'British Columbia',
    website: 'https://example.org',
    email: 'desk@example.org',
  })
  registry.clock.set('2023-01-15')
  await registry.change(held, 'renew', { validUntil: null })
  await registry.change(held, 'terminate', { effectiveAt: '2024-02-01' })
  await registry.change(held, 'reinstate', { effectiveAt: '2024-06-01' })
  await registry.change(held, 'revoke', { effectiveAt: '2025-10-01' })
  registry.clock.set('2026-12-01')
  await registry.must(
    'POST',
    '/import',
    [
      'did,name,credential_id,format',
      ...Array.from(
        { length: 26 },
        (_, at) => `did:web:mail${at}.example,Mail Provider ${at},Email,jwt`,
      ),
    ].join('\n'),
  )
  await registry.add(ACME, { validUntil: '2026-12-20' }, { name: 'Acme' })
  await registry.change(
    await registry.add(
      LONG_DID,
      { credentialId: LONG_DID },
      { name: MARKUP, aliases: [`${LONG_DID}2`] },
    ),
    'revoke',
    { reason: MARKUP },
  )
  await Peer.connect(registry.url, { label: MARKUP })
  const recognition = await registry.must('POST', '/recognitions', {
    entityId: LONG_DID,
    action: MARKUP,
    resource: 'Email',
  })
  const token = await registry.must('POST', '/tokens', {
    name: 'Policy desk',
    role: 'editor',
    expiresAt: '2030-01-01',
  })
  await registry.must('PUT', '/applications/settings', { open: true })
  const link = await registry.services.applications.submit(
    {
      did: 'did:web:post.example',
      name: MARKUP,
      email: 'a@post.example',
      credentialId: 'Email',
      format: 'jwt',
      task: 'issuance',
    },
    registry.did,
  )
  const first = async (path) => (await registry.must('GET', path)).items[0].id
  const application = `/admin/applications/${await first('/applications')}`

  const page = await open(registry)
  await signIn(page)
  await visit(page, 'full', [
    ...ALWAYS,
    ...[BC, ACME, LONG_DID].flatMap((did) => [`/issuers/${did}`, `/admin/issuers/${did}`]),
    ...['edit', 'grant', 'revoke', 'void'].map((verb) => `/admin/issuers/${BC}/${verb}`),
    ...['renew', 'reinstate'].map((verb) => `/admin/authorizations/${held.id}/${verb}`),
    ...['', '/approve', '/reject'].map((verb) => application + verb),
    ...[
      `/check?issuer=${ACME}&credential=Email`,
      `/check?issuer=${LONG_DID}&credential=${LONG_DID}`,
      '/apply',
      '/credential?id=Email',
      '/admin/credential?id=Email',
      `/admin/recognitions/${recognition.id}/renew`,
      `/applications/${link}`,
    ],
    ...[
      `/admin/webhooks/${webhook.id}`,
      `/admin/tokens/${token.id}/revoke`,
      `/admin/connections/${await first('/connections')}/remove`,
    ],
  ])
  await page.goto('/admin/audit')
  expect(await page.locator('q').first().innerText()).toBe(MARKUP)

  await page.goto('/apply')
  await submit(page, 'Send application')
  await inspect(page, 'sent/errors')
  await page.goto(`/admin/issuers/${LONG_DID}/terminate`)
  await submit(page, 'Continue', { Reason: MARKUP })
  await inspect(page, 'sent/confirmation')
  await page.goto('/admin/tokens/new')
  await submit(page, 'Make token', { Name: 'ann' })
  await inspect(page, 'sent/secret')
  await page.goto('/admin/import')
  await page.getByLabel('File').setInputFiles({
    name: 'a.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from(`did,credential_id,format,note\n${ACME},New,jwt`),
  })
  await submit(page, 'Continue')
  await submit(page, 'Preview', { note: 'Leave' })
  await inspect(page, 'sent/preview')
})

test("so do the email issuer's pages, whose button confirms", async () => {
  const [{ settings }, mailbox] = [await testRegistry(), await startMailbox()]
  const issuer = await startEmailIssuer({
    ...settings,
    dataDir: scratchFolder(),
    smtp: { url: mailbox.url, from: 'issuer@example.org' },
  })
  onTestFinished(() => Promise.all([issuer.stop(), mailbox.close()]))
  const peer = await Peer.connect(issuer.publicUrl, { label: MARKUP })
  await peer.send({
    '@type': 'https://didcomm.org/basicmessage/1.0/message',
    '@id': 'first-message',
    content: 'ann@example.org',
    ...RETURN_ROUTE,
  })
  const page = await open({ url: issuer.publicUrl })
  await visit(page, 'email', ['/', /\/confirm\/\S+/.exec(mailbox.received[0].raw)[0]])
  await submit(page, 'Confirm')
  expect(await page.title()).toContain('Your address is confirmed')
  await inspect(page, 'email/confirmed')
})
