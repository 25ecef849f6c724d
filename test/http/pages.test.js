import { base58 } from '@scure/base'
import { expect, test } from 'vitest'
import { resolveDid } from '../../src/network/did-documents.js'
import { verifyCompact } from '../../src/network/signatures.js'
import { Peer } from '../support/peer.js'
import { ACME, TOKEN, testRegistry } from '../support/registry.js'
import { newSigner, SIGNERS } from '../support/signers.js'

const APPLICATION = {
  did: ACME,
  name: 'Acme',
  email: 'a@acme.example',
  credentialId: 'Email',
  format: 'jwt',
  duties: 'yes',
}

const post = (registry, path, fields, headers) =>
  registry.call('POST', path, String(new URLSearchParams(fields)), {
    'content-type': 'application/x-www-form-urlencoded',
    ...headers,
  })

async function signedIn(registry, token = TOKEN) {
  const setCookie = (await post(registry, '/admin/sign-in', { token })).headers.get('set-cookie')
  const cookie = { cookie: setCookie.split(';')[0] }
  const [, csrf] = /name="csrf" value="(.+?)"/.exec((await registry.get('/admin', cookie)).text)
  return { setCookie, cookie, csrf }
}

async function takingApplications(settings) {
  const registry = await testRegistry(settings)
  await registry.must('PUT', '/applications/settings', { open: true })
  const apply = async (more) => {
    const link = (await post(registry, '/apply', { ...APPLICATION, ...more })).headers.get(
      'location',
    )
    return { link, ...(await registry.must('GET', '/applications')).items[0] }
  }
  return { registry, apply }
}

test("a console change needs the session's own CSRF token, from this site, and a confirmation", async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example' })
  await registry.add(ACME)
  const [{ setCookie, cookie, csrf }, other] = [await signedIn(registry), await signedIn(registry)]
  expect(setCookie).toMatch(/HttpOnly; Secure; SameSite=Strict/)
  const revoke = async (fields, headers) =>
    (
      await post(
        registry,
        `/admin/issuers/${ACME}/revoke`,
        { reason: 'x', confirmed: 'yes', ...fields },
        headers,
      )
    ).status
  expect([
    await revoke({ csrf }),
    await revoke({}, cookie),
    await revoke({ csrf: other.csrf }, cookie),
    await revoke({ csrf }, { ...cookie, 'sec-fetch-site': 'cross-site' }),
    await revoke({ csrf, confirmed: '' }, cookie),
    (await registry.get('/api/v1/issuers', cookie)).status,
  ]).toEqual([303, 403, 403, 403, 200, 401])
  expect(await registry.statusOf(ACME)).toBe('valid')
  await revoke({ csrf }, cookie)
  expect(await registry.statusOf(ACME)).toBe('revoked')
})

test('the console respects roles, and a session ends with its token or after 12 hours', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  const [reader, editor] = await Promise.all(
    ['reader', 'editor'].map((role) => registry.must('POST', '/tokens', { name: role, role })),
  )
  const [reading, editing] = [
    await signedIn(registry, reader.token),
    await signedIn(registry, editor.token),
  ]
  const forEditors = [
    'issuers/new',
    `issuers/${ACME}/edit`,
    `issuers/${ACME}/grant`,
    `issuers/${ACME}/revoke`,
    `authorizations/${held.id}/renew`,
    'import',
    'applications/x/approve',
    'applications/x/reject',
  ]
  const forOwners = [
    'tokens/new',
    'tokens/x/revoke',
    'webhooks/new',
    'webhooks/x/remove',
    'webhooks/x/replay/x',
    'connections/rotate',
    'connections/x/remove',
    'applications/open',
  ]
  for (const [{ cookie, csrf }, paths] of [
    [reading, forEditors],
    [editing, forOwners],
  ]) {
    for (const path of paths)
      expect([path, (await post(registry, `/admin/${path}`, { csrf }, cookie)).status]).toEqual([
        path,
        403,
      ])
  }
  expect((await registry.get('/admin/webhooks', editing.cookie)).status).toBe(403)
  expect((await registry.get(`/admin/issuers/${ACME}`, reading.cookie)).text).not.toContain(
    '/revoke',
  )

  await registry.must('DELETE', `/tokens/${reader.id}`)
  const statuses = () =>
    Promise.all(
      [reading, editing].map(async ({ cookie }) => (await registry.get('/admin', cookie)).status),
    )
  expect(await statuses()).toEqual([303, 200])
  registry.clock.set(Date.now() + 12 * 3600_000)
  expect(await statuses()).toEqual([303, 303])
})

test('the check form answers in a sentence, for now or a date', async () => {
  const registry = await testRegistry()
  await registry.add(ACME, { validFrom: '2020-01-01', validUntil: '2021-01-01' }, { name: 'Acme' })
  const check = async (more) =>
    (await registry.get(`/check?issuer=${ACME}&credential=Email${more}`)).text
  expect(await check('')).toContain(
    'No. Acme is not authorized to issue Email. The authorization expired on 1 January 2021.',
  )
  expect(await check('&date=2020-06-01')).toContain(
    'Yes. Acme was authorized to issue Email at the start of 1 June 2020',
  )
})

test('applications are closed at first, need the duties accepted, and are rate-limited', async () => {
  const registry = await testRegistry({ rateLimit: 100_000 })
  const apply = async (more) => (await post(registry, '/apply', { ...APPLICATION, ...more })).status
  expect(await apply()).toBe(404)
  await registry.must('PUT', '/applications/settings', { open: true })
  expect(await apply({ duties: '' })).toBe(400)
  const statuses = []
  for (let count = 0; count < 10; count++) statuses.push(await apply())
  expect(statuses).toEqual([...Array(9).fill(303), 429])
  expect((await registry.must('GET', '/issuers')).items).toEqual([])
})

test('an application is decided once, and approving it lifts no revocation and rewrites no details', async () => {
  const { registry, apply } = await takingApplications()
  await registry.change(
    await registry.add(ACME, { format: 'jwt' }, { name: 'The real Acme' }),
    'revoke',
  )
  const again = await apply()
  expect((await registry.api('POST', `/applications/${again.id}/approve`)).body.code).toBe(
    'authorization-exists',
  )
  await registry.must('POST', `/applications/${again.id}/reject`, { reason: 'Revoked for cause' })
  expect((await registry.get(again.link)).text).toContain('Revoked for cause')
  expect((await registry.api('POST', `/applications/${again.id}/approve`)).body.code).toBe(
    'already-decided',
  )

  const other = await apply({ credentialId: 'Phone', name: 'Impostor' })
  expect((await registry.api('POST', `/applications/${other.id}/approve`)).body.code).toBe(
    'withdrawn',
  )
  await registry.must('POST', `/issuers/${ACME}/authorizations`, {
    credentialId: 'Card',
    format: 'jwt',
  })
  await registry.must('POST', `/applications/${other.id}/approve`, { reason: 'Internal note' })
  expect(await registry.must('GET', `/issuers/${ACME}`)).toMatchObject({
    name: 'The real Acme',
    authorizations: [{ status: 'revoked' }, { status: 'valid' }, { status: 'valid' }],
  })
  expect((await registry.get(other.link)).text).not.toContain('Internal note')
  expect((await registry.get(`/applications/${other.id}`)).status).toBe(404)
})

test.each(SIGNERS)(
  "only the own key of a did:%s on %s, over this application's challenge, proves control",
  async (method, curve) => {
    const { registry, apply } = await takingApplications()
    const [own, foreign] = [newSigner(method, curve), newSigner(method, curve)]
    const { did, kid } = own
    const [earlier, { id, link, challenge }] = [await apply({ did }), await apply({ did })]
    expect((await registry.get(link)).text).toContain('Prove that you control the DID')
    const proves = async (text, { jwsOf }) => {
      await post(registry, link, { signature: jwsOf(text, kid) })
      return (await registry.must('GET', `/applications/${id}`)).controlProvenAt !== null
    }
    expect([
      await proves(challenge, foreign),
      await proves(earlier.challenge, own),
      await proves(challenge, own),
    ]).toEqual([false, false, true])
  },
)

test.each([
  ['P-256', 'EcdsaSecp256r1VerificationKey2019'],
  ['secp256k1', 'EcdsaSecp256k1VerificationKey2019'],
])('a DID document may hold a %s key in any usual encoding', async (curve, type) => {
  const { jwsOf, jwk, raw, multibase } = newSigner('key', curve)
  const encodings = [
    { publicKeyJwk: jwk },
    { publicKeyMultibase: multibase },
    { publicKeyBase58: base58.encode(raw) },
    { publicKeyHex: raw.toString('hex') },
  ]
  // Half of all ECDSA signatures have a high S, which JOSE allows.
  for (const encoding of [...encodings, ...encodings, ...encodings]) {
    const document = { id: 'did:web:a.example', assertionMethod: [{ id: '#k', type, ...encoding }] }
    expect(await verifyCompact(jwsOf('text', 'did:web:a.example#k'), document)).toBe('text')
  }
})

test('a public URL with ~ has a did:web that resolves, and takes connections', async () => {
  const registry = await testRegistry({ publicUrl: 'https://host.example/~ann' })
  expect(registry.did).toBe('did:web:host.example:%7Eann')
  const { send } = (await testRegistry()).services
  const viaLoopback = ({ url }) => send({ url: registry.url + new URL(url).pathname })
  expect((await resolveDid(registry.did, viaLoopback)).id).toBe(registry.did)
  expect(await (await Peer.connect(`${registry.url}/~ann`)).status(ACME)).toBe('1')
})

test("a did:web resolves to its own document, and to no one else's", async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example' })
  const viaLoopback = ({ url }) =>
    registry.services.send({ url: registry.url + new URL(url).pathname })
  await expect(resolveDid(registry.did, viaLoopback)).rejects.toThrow('not a public address')
  const { send } = (await testRegistry()).services
  const allowed = ({ url }) => send({ url: registry.url + new URL(url).pathname })
  expect((await resolveDid(registry.did, allowed)).id).toBe('did:web:registry.example')
  await expect(resolveDid('did:web:other.example', allowed)).rejects.toThrow('of another DID')
})
