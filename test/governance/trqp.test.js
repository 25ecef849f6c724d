import { expect, test } from 'vitest'
import { ACME, testRegistry } from '../support/registry.js'

const asker = (registry, route, fixed) => (more, headers) =>
  registry.call(
    'POST',
    route,
    { authority_id: registry.did, entity_id: ACME, ...fixed, ...more },
    headers,
  )

test('an authorization query is answered for now or for context.time', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-01')
  await registry.change(await registry.add(ACME, { validFrom: '2020-01-01' }), 'revoke')
  const ask = asker(registry, '/authorization', { action: 'issue', resource: 'Email' })
  const past = await ask(
    { context: { time: '2025-01-01T01:00:00+01:00', locator: 'x', depth: 3 } },
    { 'x-request-id': 'abc-1' },
  )
  expect(past.body).toEqual({
    ...{
      entity_id: ACME,
      authority_id: registry.did,
      action: 'issue',
      resource: 'Email',
      authorized: true,
    },
    time_evaluated: '2030-01-01T00:00:00.000Z',
    time_requested: '2025-01-01T00:00:00.000Z',
    context: { time: '2025-01-01T01:00:00+01:00', locator: 'x' },
    message: 'valid since 2020-01-01T00:00:00.000Z',
  })
  expect(past.headers.get('x-request-id')).toBe('abc-1')
  expect((await ask({ context: { time: '' } })).body.authorized).toBe(false)
})

test('404 is only for an unknown entity or authority, and * is no wildcard', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  const ask = asker(registry, '/authorization', { action: 'issue', resource: 'Email' })
  const outcome = async (more) =>
    (({ status, body }) => [status, body.code ?? body.authorized])(await ask(more))
  expect(await outcome({})).toEqual([200, true])
  for (const more of [
    { resource: '*' },
    { resource: 'Other' },
    { action: 'verify' },
    { action: 'constructor' },
  ]) {
    expect(await outcome(more)).toEqual([200, false])
  }
  expect(await outcome({ entity_id: '*' })).toEqual([404, 'unknown-entity'])
  expect(await outcome({ authority_id: ACME })).toEqual([404, 'unknown-authority'])
  for (const more of [
    { action: '' },
    { resource: undefined },
    { context: { time: 'then' } },
    { context: { time: 5 } },
  ]) {
    expect(await outcome(more)).toEqual([400, 'invalid-field'])
  }
})

test('a recognition has a history like an authorization, and makes no issuer', async () => {
  const registry = await testRegistry()
  const pair = { action: 'recognize', resource: 'ecosystem' }
  const ask = asker(registry, '/recognition', pair)
  const { id } = await registry.must('POST', '/recognitions', {
    entityId: ACME,
    ...pair,
    validFrom: '2020-01-01',
  })
  expect([
    (await ask()).body.recognized,
    (await ask({ resource: 'other' })).body.recognized,
  ]).toEqual([true, false])
  await registry.must('POST', `/recognitions/${id}/revoke`, { effectiveAt: '2022-01-01' })
  expect([
    (await ask()).body.recognized,
    (await ask({ context: { time: '2021-01-01T00:00:00Z' } })).body.recognized,
  ]).toEqual([false, true])
  expect((await registry.api('POST', '/recognitions', { entityId: ACME, ...pair })).status).toBe(
    409,
  )
  expect((await registry.api('POST', `/authorizations/${id}/reinstate`)).status).toBe(404)
  expect((await registry.must('GET', '/recognitions')).items).toMatchObject([
    { id, status: 'revoked' },
  ])
  expect((await registry.must('GET', '/issuers')).items).toEqual([])
})

test("Ayra's optional routes answer 501", async () => {
  const registry = await testRegistry()
  for (const path of [
    '/metadata',
    '/entities',
    `/entities/${ACME}/authorizations`,
    '/ecosystems/x',
    '/lookups/didMethods',
  ]) {
    expect((await registry.get(path)).body).toMatchObject({ status: 501, code: 'not-implemented' })
  }
})
