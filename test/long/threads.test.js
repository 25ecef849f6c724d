import { once } from 'node:events'
import { get } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import { compactVerify, importJWK } from 'jose'
import { expect, test } from 'vitest'
import { jwkOf } from '../../src/network/public-keys.js'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { keyIn } from '../../src/rules/did-documents.js'
import { signedIn } from '../support/console.js'
import { item, Peer } from '../support/peer.js'
import { TOKEN, testRegistry } from '../support/registry.js'

const COUNT = 6000
const NAME = 'n'.repeat(190)
const FILE = [
  'did,name,credential_id,format',
  ...Array.from(
    { length: COUNT },
    (_, at) => `did:example:n${at},${NAME} ${at},Card${at % 10},jwt`,
  ),
].join('\n')

async function largeRegistry(settings) {
  const registry = await testRegistry(settings)
  expect((await registry.must('POST', '/import', FILE)).changeCount).toBe(2 * COUNT)
  return registry
}

test('a registry that is large enough for threads gives the same answers in every view', async () => {
  const registry = await largeRegistry()
  await registry.must('POST', '/issuers/did:example:n7/revoke')
  const { response } = await (await Peer.connect(registry.url)).ask([
    item('*', 'Card7'),
    item('did:example:n1', 'Card1'),
  ])
  expect([response.length, response.filter((each) => each.status === '5').length]).toEqual([
    COUNT / 10 + 1,
    1,
  ])
  expect((await registry.must('GET', '/issuers?status=revoked')).items).toMatchObject([
    { did: 'did:example:n7' },
  ])
  expect((await registry.get('/?q=n5999')).text).toContain('did:example:n5999')
  const { presentationExchange } = (await registry.get('/restrictions?credentialId=Card7')).body
  expect(presentationExchange.input_descriptors[0].constraints.fields[0].filter.enum).toHaveLength(
    COUNT / 10 - 1,
  )
  expect((await registry.get('/restrictions?credentialId=None')).body).toMatchObject({
    status: 404,
    code: 'no-valid-issuer',
  })
  expect((await (await signedIn(registry)).open('')).words).toContain('5,999')
  expect((await registry.get('/governance.json')).body.rules).toHaveLength(COUNT - 1)

  const key = await importJWK(jwkOf(keyIn(registry.did)), 'EdDSA')
  const { payload } = await compactVerify((await registry.get('/governance/cte.jwt')).text, key)
  expect(Buffer.from(payload).toString()).toBe((await registry.get('/governance/cte.json')).text)

  const copy = await testRegistry()
  await copy.must('POST', '/import', await registry.must('GET', '/export'))
  expect(await verifyDatabase(copy.services.registry.database)).toEqual(
    await verifyDatabase(registry.services.registry.database),
  )
  const refused = await registry.api('POST', '/import', `${FILE}\nnot a DID,Name,Card,jwt`)
  expect(refused.body).toMatchObject({ status: 400, errors: [{ row: COUNT + 2 }] })
})

test('stalled downloads hold up nothing, and a burst of searches is refused by its cost', async () => {
  const registry = await largeRegistry({ rateLimit: 2000 })
  const headers = { authorization: `Bearer ${TOKEN}` }
  const stalled = await Promise.all(
    [1, 2, 3, 4].map(() => once(get(`${registry.url}/api/v1/export`, { headers }), 'response')),
  )
  expect((await registry.get('/governance.json')).status).toBe(200)
  expect((await registry.api('GET', '/export?as=csv')).status).toBe(200)
  for (const [response] of stalled) response.destroy()

  const replies = await Promise.all(
    Array.from({ length: 100 }, (_, at) => registry.get(`/?q=none${at}`)),
  )
  expect([...new Set(replies.map((each) => each.status))].sort()).toEqual([200, 429])
  expect((await registry.must('GET', '/issuers?q=n5999')).items).toHaveLength(1)
})

test('a wildcard answer never shows half of a change', async () => {
  const registry = await largeRegistry()
  const peer = await Peer.connect(registry.url)
  for (let round = 0; round < 8; round++) {
    const rows = [round, COUNT - 10 + round].map(
      (at) => `did:example:n${at},Card${round},jwt,revoked`,
    )
    const change = setTimeout(round * 30).then(() =>
      registry.must('POST', '/import', ['did,credential_id,format,status', ...rows].join('\n')),
    )
    const { response } = await peer.ask([item('*', 'Card*')])
    expect(response.filter((each) => each.status === '5').length % 2).toBe(0)
    await change
  }
})
