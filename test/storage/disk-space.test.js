import { existsSync } from 'node:fs'
import { sql } from 'kysely'
import { expect, onTestFinished, test, vi } from 'vitest'
import { Peer } from '../support/peer.js'
import { ACME, testRegistry } from '../support/registry.js'

const MIB = 1024 * 1024

test('the last of the disk is kept for admins, and /health says so', async () => {
  const registry = await testRegistry({ databaseUrl: undefined })
  await registry.add(ACME)
  const peer = await Peer.connect(registry.url)
  const free = vi.spyOn(registry.services.registry.disk, 'free').mockReturnValue(10 * MIB)
  onTestFinished(() => free.mockRestore())
  expect((await Peer.request(registry.url)).reply).toMatchObject({
    status: 503,
    code: 'storage-full',
  })
  expect(
    (await registry.api('POST', '/import', 'did,credential_id,format\ndid:example:b,Email,jwt'))
      .body.code,
  ).toBe('storage-full')
  const onThread = `did,credential_id,format${'\n'.repeat(20_000)}did:example:b,Email,jwt`
  expect((await registry.api('POST', '/import', onThread)).body.code).toBe('storage-full')
  await registry.must('POST', `/issuers/${ACME}/revoke`)
  expect([await peer.status(ACME), (await registry.get('/health')).body]).toMatchObject([
    '5',
    { status: 'ok', disk: 'low' },
  ])
})

test('a change that finds the disk full spends the reserve, and says why if that is not enough', async () => {
  const registry = await testRegistry({ databaseUrl: undefined })
  const { database } = registry.services.registry
  const reserve = `${database.location}-reserve`
  expect(existsSync(reserve)).toBe(true)
  await sql`pragma max_page_count = 1`.execute(database.writer)
  const authorizations = Array.from({ length: 500 }, (_, at) => ({
    credentialId: `C${at}`,
    format: 'jwt',
  }))
  expect(
    (await registry.api('POST', '/issuers', { did: ACME, name: 'Acme', authorizations })).body,
  ).toMatchObject({ status: 503, code: 'storage-full' })
  expect([existsSync(reserve), await registry.statusOf(ACME, 'C0')]).toEqual([false, 'not-found'])
})
