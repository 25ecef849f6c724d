import { expect, onTestFinished, test } from 'vitest'
import { command, serve } from '../support/command.js'
import { item, Peer, queryMessage } from '../support/peer.js'
import { startPostgres } from '../support/postgres.js'
import { ACME, BC, freshDatabaseUrl, mockServer, testRegistry } from '../support/registry.js'

async function twoInstances() {
  const shared = {
    databaseUrl: await freshDatabaseUrl(),
    flags: ['--public-url', 'http://localhost:1'],
  }
  return Promise.all([serve(shared), serve(shared)])
}

test('instances that start together share one identity, and each serves what the other began', async () => {
  const [a, b] = await twoInstances()
  for (const path of ['/health', '/invitation'])
    expect((await b.get(path)).body).toEqual((await a.get(path)).body)
  const throughB = (await Peer.connect(a.url)).at(b.url)
  const held = await a.add(ACME)
  for (let round = 0; round < 10; round++) {
    expect(await throughB.status(ACME)).toBe('2')
    await a.change(held, 'revoke')
    expect(await throughB.status(ACME)).toBe('5')
    expect((await b.get('/governance.json')).body.rules).toEqual([])
    await a.change(held, 'reinstate')
  }

  const { items } = await a.must('GET', '/connections')
  await a.must('DELETE', `/connections/${items[0].id}`)
  await expect.poll(() => throughB.status(ACME)).toBeUndefined()
})

test('the chain holds under writers on both, each webhook goes once, and B carries on when A is killed', async () => {
  const [[a, b], receiver] = [await twoInstances(), await mockServer()]
  await a.must('POST', '/webhooks', { url: receiver.url })
  await Promise.all(Array.from({ length: 40 }, (_, at) => [a, b][at % 2].add(`did:example:${at}`)))
  await expect
    .poll(() => new Set(receiver.requests.map((each) => each.headers['webhook-id'])).size)
    .toBe(40)
  expect(receiver.requests).toHaveLength(40)

  const peer = await Peer.connect(a.url)
  const load = async (name) => {
    for (let count = 0; count < 10_000; count++)
      await Promise.all([a.add(`did:example:${name}${count}`), peer.status(ACME)])
  }
  const onA = Promise.allSettled(['x', 'y'].map(load))
  for (let count = 0; count < 40; count++) {
    if (count === 10) void a.kill()
    await b.add(`did:example:b${count}`)
    expect(await peer.at(b.url).status(`did:example:b${count}`)).toBe('2')
  }
  await onA
  expect((await command(['audit', 'verify', ...b.storage])).code).toBe(0)
})

test('an instance whose clock is behind sees a revocation at once', async () => {
  const a = await testRegistry()
  const b = await testRegistry({
    databaseUrl: a.settings.databaseUrl,
    clock: () => Date.now() - 60_000,
  })
  await a.change(await a.add(ACME, { validFrom: '2020-01-01' }), 'revoke')
  expect(await b.statusOf(ACME)).toBe('revoked')
})

test('while PostgreSQL is down there are errors, never a status, and the service recovers by itself', async () => {
  const postgres = await startPostgres()
  onTestFinished(postgres.remove)
  const registry = await serve({ databaseUrl: postgres.url })
  await registry.add(ACME)
  const [warm, cold] = [await Peer.connect(registry.url), await Peer.connect(registry.url)]
  expect([await warm.status(ACME), await warm.status(ACME)]).toEqual(['2', '2'])
  const trqp = {
    authority_id: (await registry.get('/health')).body.did,
    entity_id: ACME,
    action: 'issue',
    resource: 'Email',
  }
  await registry.get('/governance.json')

  postgres.crash()
  for (const peer of [warm, cold]) {
    const { code, message } = await peer.send(queryMessage([item(ACME, 'Email')]))
    expect(code ?? message.description.code).toMatch(/^(database|registry)-unavailable$/)
  }
  const replies = [
    await registry.call('POST', '/authorization', trqp),
    await registry.api('POST', `/issuers/${ACME}/revoke`),
    await registry.api('GET', '/export'),
    ...(await Promise.all(
      ['/governance.json', '/restrictions?credentialId=Email', '/health'].map((path) =>
        registry.get(path),
      ),
    )),
  ]
  expect(replies.map((reply) => reply.status)).toEqual([503, 503, 503, 503, 503, 503])
  expect(replies[0].headers.get('retry-after')).toBe('2')
  expect([
    (await registry.get('/health/live')).status,
    (await registry.get('/health/ready')).status,
  ]).toEqual([200, 503])

  postgres.start()
  await expect.poll(() => warm.status(ACME)).toBe('2')
  await registry.must('POST', `/issuers/${ACME}/revoke`)
  expect(await cold.status(ACME)).toBe('5')
})

test('one command moves a SQLite registry, with its keys and connections', async () => {
  const [old, databaseUrl] = [await serve({ databaseUrl: undefined }), await freshDatabaseUrl()]
  await old.add(BC)
  await old.change(await old.add(ACME), 'revoke')
  const peer = await Peer.connect(old.url)
  const published = async (registry) =>
    Promise.all(
      ['/invitation', '/health', '/governance/cte.jwt'].map(
        async (path) => (await registry.get(path)).text,
      ),
    )
  const before = await published(old)
  const move = () =>
    command(['move-to-postgres', '--data-dir', old.dataDir, '--database-url', databaseUrl])
  expect((await move()).stderr).toContain('stop it first')
  await old.kill()
  expect((await move()).code).toBe(0)
  await expect(old.again()).rejects.toThrow('was moved to PostgreSQL')

  const moved = await old.again({ databaseUrl })
  expect([await published(moved), await peer.status(BC), await peer.status(ACME)]).toEqual([
    before,
    '2',
    '5',
  ])
  await moved.add('did:example:after')
  expect((await command(['audit', 'verify', ...moved.storage])).stdout).toContain(
    'intact: 7 events',
  )
})
