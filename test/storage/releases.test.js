import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { signingKeyPair } from '../../src/agent/sodium.js'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { Peer } from '../support/peer.js'
import { ACME, scratchFolder, testRegistry } from '../support/registry.js'

// Each release wrote its own two files, with throw-away keys. They are never made again.
test.each(['0.1.0'])('the data of release %s opens whole', async (release) => {
  const read = (ending) =>
    readFileSync(join(import.meta.dirname, '../releases', `${release}.${ending}`), 'utf8')
  const [then, dataDir] = [JSON.parse(read('json')), scratchFolder()]
  new Sqlite(join(dataDir, 'registry.db')).exec(read('sql')).close()
  const registry = await testRegistry({ dataDir, databaseUrl: undefined })

  expect([registry.did, (await registry.get('/invitation')).body['@id']]).toEqual([
    then.did,
    then.invitationId,
  ])
  expect(await verifyDatabase(registry.services.registry.database)).toEqual(then.head)
  const peer = new Peer(
    registry.url,
    signingKeyPair(Buffer.from(then.peerSeed, 'hex')),
    Buffer.from(then.registryKey, 'hex'),
  )
  const asOf = (year) =>
    peer.status('did:example:alias', 'Email', { 'as-of': `${year}-06-01T00:00:00Z` })
  expect(await Promise.all([2019, 2021, 2022, 2023].map(asOf))).toEqual([...'1252'])
  expect(
    (await registry.api('GET', `/issuers/${ACME}`, undefined, then.readerToken)).body.name,
  ).toBe('Société Acme')
  expect(
    (await registry.get('/governance/versions/1.0.0/governance.json')).body.rules,
  ).toHaveLength(1)
})
