import { expect, test } from 'vitest'
import { mirror } from '../../src/client/index.js'
import { EMAIL, grow, mirrorOf, relayOf, statusIn } from '../support/log.js'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, clientOf, testRegistry } from '../support/registry.js'

test('it follows a change by itself, and answers for any instant with no request', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME, { validFrom: '2020-01-01', validUntil: '2090-01-01' })
  const copy = await mirror(registry.invitationUrl, { registry: registry.did, maxAgeMs: 5000 })
  expect(await copy.query(EMAIL, { includeGovernance: true })).toEqual({
    valid: true,
    results: [{ ...EMAIL, format: 'json-ld', status: 'valid', statusDate: new Date('2020-01-01') }],
    governance: `${registry.services.publicUrl}/governance.json`,
  })
  await registry.change(held, 'revoke', { effectiveAt: '2080-01-01' })
  const asOf = (year) => statusIn(copy, { ...EMAIL, asOf: new Date(`${year}-06-01`) })
  await expect.poll(() => asOf(2080)).toBe('revoked')
  await registry.services.stop()
  expect([await asOf(2019), await asOf(2079), await asOf(2095)]).toEqual([
    'not-found',
    'valid',
    'revoked',
  ])
  expect(await statusIn(copy, { ...EMAIL, asOf: new Date(8e15) })).toBe('invalid-question')
  await copy.close()
  expect(await statusIn(copy)).toBe('unreachable')
})

test('it checks presentations, and follows the namespace, as the registry does', async () => {
  const first = await testRegistry()
  await first.add(BC, { credentialId: BC_SCHEMA, format: 'anoncreds' })
  const copy = await mirrorOf(first)
  const qualified = { issuer: `did:indy:sovrin:${BC}`, credentialId: BC_SCHEMA }
  expect(await statusIn(copy, qualified)).toBe('not-found')
  const registry = await first.restart({ indyNamespace: 'sovrin' })
  await copy.refresh()
  expect(await statusIn(copy, qualified)).toBe('valid')

  const presentation = {
    identifiers: [{ schema_id: BC_SCHEMA, cred_def_id: BC_DEFINITION }],
    proof: { proofs: [{}] },
  }
  const answer = await copy.checkPresentation(presentation)
  expect(answer).toMatchObject({ valid: true, results: [{ schemaId: BC_SCHEMA }] })
  expect(answer).toEqual(await (await clientOf(registry)).checkPresentation(presentation))
})

test('a catch-up, also from a saved state, fetches only the tiles that changed', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  await grow(registry, 1020)
  const relay = await relayOf(registry)
  const state = (await mirrorOf(registry)).state()
  await registry.change(held, 'revoke')
  await grow(registry, 4)
  const copy = await mirrorOf(registry, { state }, relay.url)
  expect(await statusIn(copy)).toBe('revoked')
  expect(relay.requests.map(({ url }) => url).filter((url) => url !== '/log/checkpoint')).toEqual([
    '/log/tile/1/000.p/4',
    '/log/tile/entries/004.p/3',
    '/log/tile/entries/003',
  ])

  const saved = copy.state()
  const resumed = (text) => mirrorOf(registry, { state: text }).then(statusIn, ({ code }) => code)
  expect(await resumed(saved.replace('authorization.revoked', 'authorization.reinstated'))).toBe(
    'inconsistent-log',
  )
  expect(await resumed(saved.slice(0, -300))).toBe('inconsistent-log')
  expect(await resumed('{}')).toBe('invalid-question')
  await registry.services.stop()
  expect(await resumed(saved.replaceAll('\n', '\r\n'))).toBe('revoked')
  registry.clock.now = Date.now() + 61_000
  expect(await resumed(saved)).toBe('stale')
})

test.for([
  [{}, 'registry is required'],
  [{ registry: 'did:example:a' }, 'registry must be a did:web or'],
  [{ registry: 'did:web:registry.example', maxAgeMs: Infinity }, 'maxAgeMs must be'],
  [{ registry: 'did:web:registry.example', maxAgeMs: '60000' }, 'maxAgeMs must be'],
  [{ registry: 'did:web:registry.example', maxAge: 5000 }, 'maxAge is not a known field'],
])('the options %j are refused before anything is sent', async ([options, message]) => {
  await expect(mirror('http://127.0.0.1:1', options)).rejects.toMatchObject({
    code: 'invalid-question',
    message: expect.stringContaining(message),
  })
})
