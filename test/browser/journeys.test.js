import { generateKeyPairSync } from 'node:crypto'
import { CompactSign } from 'jose'
import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { expect, test } from 'vitest'
import { connect } from '../../src/client/index.js'
import { multibaseOf } from '../../src/rules/did-documents.js'
import { follow, signIn, submit, textOf, useBrowser } from '../support/browser.js'
import { Peer } from '../support/peer.js'
import { ACME, BC, mockServer, testRegistry } from '../support/registry.js'

const open = useBrowser()

async function decide(page, verb, fields) {
  await follow(page, verb)
  await submit(page, 'Continue', fields)
  const effect = await textOf(page)
  await submit(page, verb.split(' an ')[0])
  return effect
}

test('apply, prove control, approve, valid over DIDComm, revoke in the console, revoked', async () => {
  const registry = await testRegistry()
  const [applicant, staff, peer] = [
    await open(registry),
    await open(registry),
    await Peer.connect(registry.url),
  ]
  const { publicKey, privateKey } = generateKeyPairSync('ed25519')
  const key = multibaseOf(Buffer.from(publicKey.export({ format: 'jwk' }).x, 'base64url'))
  const did = `did:key:${key}`

  await signIn(staff)
  await follow(staff, 'Applications')
  await follow(staff, 'Open applications')
  await submit(staff, 'Open')

  await applicant.goto('/')
  await follow(applicant, 'Apply to be listed')
  const fields = {
    Organization: 'Postal Service',
    DID: did,
    'Contact address': 'desk@post.example',
    'Type or id': 'Email',
    Format: 'JSON',
  }
  await submit(applicant, 'Send application', { ...fields, 'We accept these duties': ' ' })
  const challenge = await applicant.getByText(/^Application .* to did:/).innerText()
  const jws = await new CompactSign(Buffer.from(challenge))
    .setProtectedHeader({ alg: 'EdDSA', kid: `${did}#${key}` })
    .sign(privateKey)
  await submit(applicant, 'Check signature', { Signature: jws })
  expect(await peer.status(did)).toBe('1')

  await follow(staff, 'Overview')
  await follow(staff, 'Postal Service')
  expect(await textOf(staff)).toContain('Proven on')
  await decide(staff, 'Approve')
  await applicant.reload()
  expect(await textOf(applicant)).toContain('Approved')
  await applicant.goto('/')
  await submit(applicant, 'Search', { 'Name, DID or credential': 'postal' })
  expect(await applicant.getByRole('row', { name: /Postal Service/ }).innerText()).toContain(
    '1 valid',
  )
  expect(await peer.status(did, 'Email', { 'credential-format': '2' })).toBe('2')

  await follow(staff, 'Issuers')
  await follow(staff, 'Postal Service')
  expect(await decide(staff, 'Revoke', { Reason: 'Key stolen' })).toContain(
    'verifiers will be told that the authorization of Postal Service for Email is revoked',
  )
  expect(await peer.status(did)).toBe('5')
  await submit(applicant, 'Check', { "Issuer's DID": did, Credential: 'Email' })
  expect(await textOf(applicant)).toContain(
    'No. Postal Service is not authorized to issue Email. The authorization was revoked on',
  )
  await follow(applicant, "See this issuer's record")
  expect(await applicant.content()).not.toMatch(/desk@post|Key stolen/)
})

test('staff add, edit, grant, renew, terminate and reinstate by keyboard', async () => {
  const registry = await testRegistry()
  await registry.add('did:example:other', { format: 'jwt' })
  const page = await open(registry)
  await signIn(page)
  await follow(page, 'Add an issuer')
  await submit(page, 'Add issuer', { DID: ACME, Name: 'Acme' })
  await follow(page, 'Edit details')
  await submit(page, 'Save', { Name: 'Acme Ltd', Aliases: BC })
  expect(await textOf(page)).toContain(`Verifiers who ask about ${BC} will be told`)
  await submit(page, 'Save')
  await decide(page, 'Grant an authorization', {
    Credential: 'Email, as JWT',
    Reason: 'Passed review',
  })
  expect(await decide(page, 'Renew', { 'New end': '01012099', Reason: 'Paid' })).toContain(
    'until 1 January 2099',
  )
  await decide(page, 'Terminate', { Reason: 'Asked to leave' })
  expect(await registry.statusOf(BC)).toBe('terminated')
  await decide(page, 'Reinstate', { Reason: 'Came back' })
  expect(await registry.must('GET', `/issuers/${BC}`)).toMatchObject({
    name: 'Acme Ltd',
    authorizations: [{ status: 'valid', format: 'jwt', validUntil: '2099-01-01T00:00:00.000Z' }],
  })
})

test('an import is previewed, keeps its file through an error, and can be exported', async () => {
  const registry = await testRegistry()
  const page = await open(registry)
  await signIn(page)
  await follow(page, 'Import')
  await page.getByLabel('File').setInputFiles({
    name: 'list.csv',
    mimeType: 'text/csv',
    buffer: Buffer.from(`did\n${ACME}\n`),
  })
  await submit(page, 'Continue')
  await submit(page, 'Preview', { 'Type or id': 'Email' })
  expect(await textOf(page)).toContain('Format in row 2 is missing')
  await submit(page, 'Preview', { Format: 'JWT' })
  expect([await textOf(page), await registry.statusOf(ACME)]).toEqual([
    expect.stringContaining('2 changes would be made'),
    'not-found',
  ])
  await submit(page, 'Import', { Reason: 'First list' })
  expect(await registry.statusOf(ACME)).toBe('valid')
  await follow(page, 'Overview')
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Authorizations (CSV)' }).press('Enter'),
  ])
  expect(download.suggestedFilename()).toBe('registry.csv')
})

test('an owner manages tokens, webhooks and connections by keyboard', async () => {
  const [registry, receiver] = [await testRegistry(), await mockServer()]
  const [page, peer] = [await open(registry), await Peer.connect(registry.url)]
  const confirm = async (section, link, button = link) => {
    for (const name of [section, link]) await follow(page, name)
    await submit(page, button)
  }
  await signIn(page)
  await page.goto('/admin/tokens/new')
  await submit(page, 'Make token', { Name: 'ann', Role: 'editor' })
  const token = await page.locator('pre').innerText()
  expect((await registry.api('POST', '/issuers', { did: BC, name: 'BC' }, token)).status).toBe(201)
  await confirm('Tokens', 'Revoke')
  expect((await registry.api('GET', '/issuers', undefined, token)).status).toBe(401)

  await page.goto('/admin/webhooks/new')
  await submit(page, 'Add webhook', { Address: receiver.url })
  await registry.add(ACME)
  await expect.poll(() => receiver.requests.length).toBe(1)
  await follow(page, 'Webhooks')
  await confirm(receiver.url, 'Send again', 'Send')
  await expect.poll(() => receiver.requests.length).toBe(2)
  await confirm('Webhooks', 'Remove')

  await confirm('Connections', 'Replace the invitation', 'Replace')
  await confirm('Connections', 'Remove')
  expect([await peer.status(ACME), (await registry.must('GET', '/webhooks')).items]).toEqual([
    undefined,
    [],
  ])
  await submit(page, 'Sign out')
  await page.goto('/admin')
  expect(await page.title()).toContain('Staff sign-in')
})

test('after an error each form keeps what was typed, and puts the message by its field', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  await registry.must('PUT', '/applications/settings', { open: true })
  const page = await open(registry)
  await signIn(page)
  const forms = [
    [
      '/check',
      'Check',
      { "Issuer's DID": 'acme', Credential: 'Kept' },
      "Issuer's DID",
      'must be a DID',
    ],
    [
      '/apply',
      'Send application',
      { Organization: 'Kept', Website: 'javascript:alert(1)' },
      'Website',
      'must be an http',
    ],
    ['/admin/issuers/new', 'Add issuer', { DID: ACME, Name: 'Kept' }, 'DID', 'already registered'],
    [
      `/admin/issuers/${ACME}/edit`,
      'Save',
      { Name: 'Kept', Website: 'javascript:alert(1)' },
      'Website',
      'must be an http',
    ],
    [
      `/admin/issuers/${ACME}/grant`,
      'Continue',
      { 'Type or id': 'A*', Reason: 'Kept' },
      'Type or id',
      'must not hold *',
    ],
    [`/admin/authorizations/${held.id}/revoke`, 'Continue', {}, 'Reason', 'Reason is required'],
    ['/admin/import', 'Continue', { Encoding: 'Kept' }, 'File', 'File is required'],
    ['/admin/tokens/new', 'Make token', { Name: 'admin' }, 'Name', 'is taken'],
    ['/admin/webhooks/new', 'Add webhook', { Address: 'ftp://kept' }, 'Address', 'must be an http'],
    ['/admin/sign-in', 'Sign in', {}, 'Token', 'unknown, expired or revoked'],
  ]
  for (const [path, button, fields, faulty, message] of forms) {
    await page.goto(path)
    await submit(page, button, fields)
    const field = (label) => page.getByLabel(new RegExp(`^${label}( \\(optional\\))?$`))
    for (const [label, text] of Object.entries(fields))
      expect(await field(label).inputValue()).toBe(text)
    const errorId = (await field(faulty).getAttribute('aria-describedby')).split(' ').at(-1)
    expect(await page.locator(`#${errorId}`).innerText()).toContain(message)
  }
})

test.each([390, 1280])(
  'the QR code in a screenshot %i pixels wide is an invitation that connects',
  async (width) => {
    const registry = await testRegistry()
    await registry.add(ACME)
    const page = await open(registry, { viewport: { width, height: 800 } })
    await page.goto('/invitation')
    const picture = PNG.sync.read(await page.screenshot())
    const client = await connect(
      jsQR(new Uint8ClampedArray(picture.data), picture.width, picture.height).data,
    )
    expect((await client.query({ issuer: ACME, credentialId: 'Email' })).valid).toBe(true)
    await client.close()
  },
)

test('a snippet can be copied, and the API page works with nothing from elsewhere', async () => {
  const registry = await testRegistry()
  const page = await open(registry, { permissions: ['clipboard-read', 'clipboard-write'] })
  const origins = new Set()
  page.on('request', (request) => origins.add(new URL(request.url()).origin))
  await page.goto('/invitation')
  await page.getByRole('button', { name: "Copy the invitation's address" }).click()
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(
    `${registry.services.publicUrl}/invitation`,
  )
  await page.goto('/docs')
  await page.getByText('Add an issuer').waitFor()
  expect([...origins].filter((origin) => origin !== 'null')).toEqual([registry.url])
})
