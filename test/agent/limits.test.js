import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { item, Peer } from '../support/peer.js'
import { ACME, onPostgres, testRegistry } from '../support/registry.js'

test('past the limit, connections that were never used go first, and then the longest unused', async () => {
  const registry = await testRegistry({ maxConnections: 3 })
  const labels = async () => {
    await registry.services.verifiers.limit.settled()
    return (await registry.must('GET', '/connections')).items.map((each) => each.label).sort()
  }
  const connect = (label) => Peer.connect(registry.url, { label })
  const used = await connect('used')
  await used.status(ACME)
  let last
  for (const label of 'abcd') last = await connect(label)
  expect(await labels()).toEqual(['c', 'd', 'used'])
  await last.status(ACME)
  await (await connect('e')).status(ACME)
  expect(await used.status(ACME)).toBe('1')
  await connect('f')
  expect(await labels()).toEqual(['d', 'e', 'f'])
})

test('a connection stores little, whatever its request says', async () => {
  const registry = await testRegistry()
  const long = 'x'.repeat(15_000)
  await Peer.connect(registry.url, {
    label: long,
    fields: { goal: long, goal_code: long, imageUrl: `https://a.example/${long}` },
  })
  const rows = await registry.services.registry.database.reader
    .selectFrom('agent_records')
    .selectAll()
    .execute()
  expect(JSON.stringify(rows)).not.toContain('x'.repeat(201))
  expect((await registry.must('GET', '/connections')).items[0].label).toBe('x'.repeat(200))
})

test('/health says when writes fail, and queries go on', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  const refusal = onPostgres
    ? sql`alter table meta add constraint failing check (name <> 'probe')`
    : sql`pragma query_only = on`
  await refusal.execute(registry.services.registry.database.writer)
  await expect.poll(async () => (await registry.get('/health')).body.status).toBe('read-only')
  expect([(await registry.get('/health')).status, await registry.statusOf(ACME)]).toEqual([
    503,
    'valid',
  ])
})

test('a batch whose items each weigh many grants is refused, and one such question is answered', async () => {
  const registry = await testRegistry()
  const authorizations = Array.from({ length: 100 }, (_, at) => ({
    credentialId: `C${at}`,
    format: 'anoncreds',
    validUntil: '2098-01-01',
  }))
  await registry.must('POST', '/issuers', { did: ACME, name: 'Acme', authorizations })
  const peer = await Peer.connect(registry.url)
  const items = Array.from({ length: 300 }, (_, at) => item(ACME, `D${at}`, { 'schema-id': 'C1' }))
  expect((await peer.ask(items)).description.code).toBe('response-too-large')
  expect((await peer.ask(items.slice(0, 1))).response[0].status).toBe('2')
})
