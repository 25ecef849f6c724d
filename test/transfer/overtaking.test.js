import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { importTask } from '../../src/transfer/import.js'
import { importOptions } from '../../src/transfer/options.js'
import { ACME, BC, mockServer, onPostgres, testRegistry } from '../support/registry.js'

const rowsOf = (count) => Array.from({ length: count }, (_, at) => `did:example:n${at},Email,jwt`)
const csv = (rows) => ['did,credential_id,format', ...rows].join('\n')

/** An import that waits for the test: `planned` before each try at writing, and `writing` during it. */
function importing(
  { services: { registry } },
  rows,
  { planned, writing, admin = 'admin', dryRun = false },
) {
  const queue = registry.placeInQueue(false)
  let tries = 0
  const host = {
    ...queue,
    now: async () => registry.clock(),
    progress: async (fraction) => fraction > 0.7 && writing?.(tries),
    async enter() {
      await planned?.(tries)
      tries++
      return queue.enter()
    },
  }
  const input = {
    bytes: Buffer.from(csv(rows)),
    admin: { name: admin, role: 'editor' },
    options: { ...importOptions.parse({}), dryRun },
  }
  return importTask.run(registry.database, input, host).then((report) => ({ ...report, tries }))
}

test('a plan follows changes to other issuers, with a sound chain, tables and webhooks', async () => {
  const registry = await testRegistry()
  const receiver = await mockServer()
  await registry.must('POST', '/webhooks', { url: receiver.url })
  await registry.add(ACME)
  await registry.add(BC)
  const rows = [`${BC},Card,jwt`, ...rowsOf(3)]
  const { tries } = await importing(registry, rows, {
    planned: () => registry.must('POST', `/issuers/${ACME}/revoke`),
  })
  expect([tries, await registry.statusOf(ACME), await registry.statusOf(BC, 'Card')]).toEqual([
    1,
    'revoked',
    'valid',
  ])
  await verifyDatabase(registry.services.registry.database)
  const sequences = () => receiver.requests.map(({ body }) => JSON.parse(body).data.sequence).sort()
  await expect.poll(sequences).toEqual([1, 2, 3, 4, 5, 6, 7])
})

test.each([
  ['its issuer', BC, BC],
  ['an issuer that it names by an alias', ACME, 'did:example:alias'],
  ['a near twin', 'did:web:a.example', 'did:web:a.example.'],
])('a plan is made again after the revocation of %s', async (_whom, revoked, listed) => {
  const registry = await testRegistry()
  await registry.add(revoked, {}, { aliases: ['did:example:alias'] })
  const planned = (tries) => tries === 0 && registry.must('POST', `/issuers/${revoked}/revoke`)
  const { warnings } = await importing(registry, [`${listed},Card,jwt`, ...rowsOf(1)], { planned })
  expect(warnings[0].message).toContain('is revoked')
  expect([
    await registry.statusOf(listed, 'Card'),
    await registry.statusOf('did:example:n0'),
  ]).toEqual(['not-found', 'valid'])
})

test('a revocation overtakes an import that is being written, through any instance', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  const other = onPostgres ? await testRegistry({ ...registry.settings, port: 0 }) : registry
  let revoking
  const writing = async (tries) => {
    if (tries > 1) return
    revoking ??= other.must('POST', `/issuers/${ACME}/revoke`)
    await setTimeout(200)
  }
  expect((await importing(registry, rowsOf(1000), { writing })).tries).toBe(2)
  await revoking
  const { items } = await registry.must('GET', '/audit?limit=5')
  expect(items.map((each) => each.type).slice(2)).toEqual([
    'issuer.revoked',
    'authorization.revoked',
    'issuer.added',
  ])
  expect(await registry.statusOf('did:example:n999')).toBe('valid')
  await verifyDatabase(registry.services.registry.database)
})

test('a dry run needs no lock, and a token revoked while its change waits writes nothing', async () => {
  const registry = await testRegistry()
  const { id, token } = await registry.must('POST', '/tokens', { name: 'leaver', role: 'editor' })
  const queue = registry.services.registry.placeInQueue(false)
  await queue.enter()
  expect((await registry.must('POST', '/import?dryRun', csv(rowsOf(2)))).changeCount).toBe(4)
  const waiting = () => registry.services.registry.changesWaiting
  const revoking = registry.must('DELETE', `/tokens/${id}`)
  await expect.poll(waiting).toBe(1)
  const late = registry.api('POST', '/issuers', { did: ACME, name: 'Late' }, token)
  await expect.poll(waiting).toBe(2)
  await queue.leave()
  await revoking
  expect((await late).body).toMatchObject({ status: 401, code: 'bad-token' })
  await expect(importing(registry, rowsOf(1), { admin: 'leaver' })).rejects.toMatchObject({
    code: 'bad-token',
  })
  expect((await registry.must('GET', '/issuers')).items).toEqual([])
})
