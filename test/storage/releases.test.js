import { expect, test } from 'vitest'
import { signingKeyPair } from '../../src/agent/sodium.js'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { verifyLog } from '../../src/transparency/log-check.js'
import { command } from '../support/command.js'
import { rechained } from '../support/histories.js'
import { checkpointOf, mirrorOf } from '../support/log.js'
import { Peer } from '../support/peer.js'
import { ACME, BC, BC_DEFINITION, clientOf, testRegistry } from '../support/registry.js'
import { released } from '../support/releases.js'

async function expectToMirror(registry) {
  const [copy, client] = [await mirrorOf(registry), await clientOf(registry)]
  const { results } = await client.list({ issuer: '*', credentialId: '*' })
  expect((await copy.list({ issuer: '*', credentialId: '*' })).results).toEqual(results)
  for (const { issuer, credentialId } of results) {
    for (const pattern of [
      { issuer, credentialId },
      { issuer: '*', credentialId },
    ])
      expect(await copy.list(pattern)).toEqual(await client.list(pattern))
  }
}

async function expectToRestore(registry) {
  const copy = await testRegistry()
  await copy.must('POST', '/import', await registry.must('GET', '/export'))
  for (const path of ['/audit', '/issuers'])
    expect(await copy.must('GET', path)).toEqual(await registry.must('GET', path))
}

test('the data of release 0.1.0 opens whole', async () => {
  const then = released('0.1.0')
  const registry = await then.open()

  expect([registry.did, (await registry.get('/invitation')).body['@id']]).toEqual([
    then.did,
    then.invitationId,
  ])
  expect(await verifyDatabase(registry.services.registry.database)).toEqual(then.head)
  // Whatever has been signed for this history must be signed for it by every release.
  expect((await checkpointOf(registry)).root).toBe('+50AI4jFt4yGACeyhR2c9kdNea1x6D8Bd0H6YYplHsU=')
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
  await expectToMirror(registry)
  await expectToRestore(registry)
})

test('it can be checked before the upgrade, and is not upgraded from a history that was altered', async () => {
  const { dataDir, head, run, open } = released('0.1.0')
  expect(await command(['audit', 'verify', '--data-dir', dataDir])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining(head.hash),
    stderr: expect.stringContaining('only the history was checked'),
  })
  run("update events set actor = 'someone else' where seq = 3")
  await expect(open()).rejects.toThrow('event 3 was changed')
})

test('spellings that release 0.1.0 told apart open, and a withdrawal of either covers both', async () => {
  const then = released('0.1.0-spellings')
  const registry = await then.open()
  const statuses = async (did) =>
    (await registry.must('GET', `/issuers/${did}`)).authorizations.map((each) => each.status)
  expect(await statuses('did:example:revoked')).toEqual(['revoked', 'revoked'])
  expect(await registry.statusOf(BC, BC_DEFINITION)).toBe('revoked')
  const {
    items: [webhook],
  } = await registry.must('GET', '/webhooks')
  const { items: told } = await registry.must('GET', `/webhooks/${webhook.id}/deliveries`)
  expect(told.map(({ payload }) => `${payload.data.issuer} ${payload.type}`)).toEqual(
    expect.arrayContaining([
      `${BC} authorization.revoked`,
      'did:example:revoked authorization.revoked',
    ]),
  )
  await expect
    .poll(
      async () =>
        (await registry.must('GET', `/webhooks/${webhook.id}/deliveries`)).items[0].payload.type,
    )
    .toBe('authorization.expired')

  const [jsonld] = (await registry.must('GET', '/issuers/did:example:both')).authorizations
  await registry.change(jsonld, 'terminate')
  expect([await registry.statusOf('did:example:both'), await statuses('did:example:both')]).toEqual(
    ['terminated', ['terminated', 'terminated']],
  )
  const [upper, lower] = ['AB', 'ab'].map((start) => `did:ethr:0x${start}${'1'.padStart(38, '0')}`)
  await registry.change(
    (await registry.must('GET', `/issuers/${upper}`)).authorizations[0],
    'revoke',
  )
  expect(await statuses(lower)).toEqual(['revoked', 'valid'])
  const { credentialId } = (await registry.must('GET', `/issuers/${upper}`)).authorizations[0]
  await registry.must('POST', `/issuers/${lower}/authorizations`, {
    credentialId,
    format: 'sd-jwt',
  })
  const everyone = (await (await clientOf(registry)).list({ issuer: '*', credentialId })).results
  expect(everyone.filter((each) => each.issuer.startsWith('did:ethr:'))).toMatchObject([
    { status: 'revoked' },
  ])
  await registry.must('POST', `/issuers/${upper}/revoke`)
  expect(await registry.statusOf(lower, 'Phone')).toBe('revoked')

  const row = 'did,credential_id,format\ndid:example:whole,Card,jwt'
  expect((await registry.must('POST', '/import', row)).warnings[0].message).toContain(
    'every authorization',
  )
  await verifyDatabase(registry.services.registry.database, then.head)
  await expectToMirror(registry)
  await expectToRestore(registry)
})

test('a history that holds two spellings of a format imports into a registry in use', async () => {
  const registry = await testRegistry()
  await registry.add('did:example:other')
  const { format, version, head, events } = await (await released('0.1.0-spellings').open()).must(
    'GET',
    '/export',
  )
  const both = events.filter((event) => event.issuer === 'did:example:both')
  await registry.must('POST', '/import', { format, version, ...rechained(both, head.time) })
  expect(await registry.statusOf('did:example:both')).toBe('valid')
})

test("the data of release 0.2.0 opens whole, and so does its mirror's state", async () => {
  const then = released('0.2.0')
  const registry = await then.open({
    indyNamespace: 'sovrin',
    publicUrl: 'http://registry.example',
  })
  const { database } = registry.services.registry
  expect([registry.did, await verifyDatabase(database)]).toEqual([then.did, then.head])
  expect(await checkpointOf(registry)).toMatchObject(then.log)
  await verifyLog(database)
  expect((await registry.api('GET', '/issuers', undefined, then.readerToken)).status).toBe(200)

  const peer = new Peer(
    registry.url,
    signingKeyPair(Buffer.from(then.peerSeed, 'hex')),
    Buffer.from(then.registryKey, 'hex'),
  )
  const asOf = (year) =>
    peer.status('did:example:alias', 'Email', { 'as-of': `${year}-06-01T00:00:00Z` })
  expect(await Promise.all([2019, 2021, 2022, 2023, 2025].map(asOf))).toEqual([...'12523'])
  const { results } = await (await mirrorOf(registry, { state: then.mirrorState })).query([
    { issuer: `did:indy:sovrin:${BC}`, credentialId: BC_DEFINITION },
    { issuer: BC, credentialId: 'Despite' },
    { issuer: 'did:example:mistake', credentialId: 'Email' },
  ])
  expect(results.map(({ status }) => status)).toEqual(['revoked', 'valid', 'not-found'])
})
