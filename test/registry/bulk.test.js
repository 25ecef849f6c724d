import { expect, test } from 'vitest'
import { ACME, BC, testRegistry } from '../support/registry.js'

const OTHER = 'did:example:other'

async function threeGrants() {
  const registry = await testRegistry()
  registry.clock.set('2030-01-01')
  const grants = [
    await registry.add(ACME, { validUntil: '2030-01-10' }),
    await registry.add(BC, { validUntil: '2030-03-01' }),
    await registry.add(OTHER, { credentialId: 'Diploma' }),
  ]
  const statuses = async (asOf) => [
    await registry.statusOf(ACME, 'Email', asOf),
    await registry.statusOf(BC, 'Email', asOf),
    await registry.statusOf(OTHER, 'Diploma', asOf),
  ]
  return { registry, grants, ids: grants.map(({ id }) => id), statuses }
}

test('authorizations are listed across issuers, by credential, status and expiry', async () => {
  const { registry, grants } = await threeGrants()
  await registry.change(grants[1], 'revoke')
  const issuersIn = async (query) =>
    (await registry.must('GET', `/authorizations?${query}`)).items.map(({ issuer }) => issuer)
  const cases = {
    'expiresBy=2030-12-31': [ACME],
    'expiresBy=2030-01-09': [],
    'status=revoked': [BC],
    'credentialId=Diploma': [OTHER],
    'q=DIPL': [OTHER],
    'q=acme': [ACME],
    'q=%25': [],
  }
  for (const [query, issuers] of Object.entries(cases))
    expect([query, await issuersIn(query)]).toEqual([query, issuers])
  const { nextCursor, total } = await registry.must('GET', '/authorizations?limit=2')
  expect([total, await issuersIn(`cursor=${nextCursor}`)]).toEqual([3, [OTHER]])
})

test('many are renewed with one reason, all or none, and a shortened one is warned of', async () => {
  const { registry, grants, ids, statuses } = await threeGrants()
  const renewal = { ids, validUntil: '2031-01-01', reason: 'Annual review' }
  await registry.change(grants[1], 'terminate')
  const refused = await registry.api('POST', '/authorizations/renew', renewal)
  expect([refused.status, refused.body.detail]).toEqual([
    409,
    expect.stringContaining(`"Email" of "${BC}"`),
  ])
  expect(await statuses('2030-06-01')).toEqual(['expired', 'terminated', 'valid'])

  await registry.change(grants[1], 'reinstate')
  const { warnings } = await registry.must('POST', '/authorizations/renew', renewal)
  expect(warnings).toEqual([{ code: 'ends-sooner', message: expect.stringContaining('"Diploma"') }])
  expect([await statuses('2030-12-31'), await statuses('2031-01-01')]).toEqual([
    Array(3).fill('valid'),
    Array(3).fill('expired'),
  ])
  expect(
    (await registry.must('GET', '/audit?type=authorization.renewed')).items.map(
      ({ reason }) => reason,
    ),
  ).toEqual(Array(3).fill('Annual review'))
})

test('one that is revoked already does not hold up the others, and an unknown id stops them all', async () => {
  const { registry, grants, ids, statuses } = await threeGrants()
  await registry.change(grants[0], 'revoke')
  const cases = [
    [{ ids: [...ids, 'no-such-id'], reason: 'Breach' }, 404],
    [{ ids }, 400],
    [{ ids: [], reason: 'Breach' }, 400],
    [{ ids: Array(1001).fill(ids[1]), reason: 'Breach' }, 400],
  ]
  for (const [body, status] of cases)
    expect((await registry.api('POST', '/authorizations/revoke', body)).status).toBe(status)
  expect(await statuses()).toEqual(['revoked', 'valid', 'valid'])
  const { warnings } = await registry.must('POST', '/authorizations/revoke', {
    ids: ids.slice(0, 2),
    reason: 'Breach',
  })
  expect([warnings.map(({ code }) => code), await statuses()]).toEqual([
    ['already-revoked'],
    ['revoked', 'revoked', 'valid'],
  ])
})

test('many issuers are withdrawn as a whole, all or none', async () => {
  const { registry, statuses } = await threeGrants()
  const body = { dids: [ACME, OTHER], reason: 'Left the scheme' }
  expect(
    (
      await registry.api('POST', '/issuers/terminate', {
        ...body,
        dids: [ACME, 'did:example:nobody'],
      })
    ).status,
  ).toBe(404)
  expect(await statuses()).toEqual(['valid', 'valid', 'valid'])
  const { items } = await registry.must('POST', '/issuers/terminate', body)
  expect([items.map(({ status }) => status), await statuses()]).toEqual([
    ['terminated', 'terminated'],
    ['terminated', 'valid', 'terminated'],
  ])
})
