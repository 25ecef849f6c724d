import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { nextHead } from '../../src/registry/history/events.js'
import { verifyHead } from '../../src/registry/history/signed-head.js'
import { command } from '../support/command.js'
import { applyAs } from '../support/console.js'
import { Peer } from '../support/peer.js'
import { ACME, BC, mockServer, testRegistry } from '../support/registry.js'
import { backUp, fileWith, restore, storageFlagsOf } from '../support/restoring.js'

const WEB = { publicUrl: 'https://registry.example', outboundAllow: ['127.0.0.1/32'] }

/** A backup, then one of every kind of change, then an export. */
async function lostRegistry() {
  const [registry, receiver] = [await testRegistry(), await mockServer()]
  const held = await registry.add(ACME)
  await registry.change(held, 'revoke')
  const leaver = await registry.must('POST', '/tokens', { name: 'leaver', role: 'editor' })
  const webhook = await registry.must('POST', '/webhooks', { url: receiver.url })
  const application = await applyAs(registry, 'did:example:applicant', {
    credentialId: 'Email',
    format: 'jwt',
  })
  const [peer, invitation] = [
    await Peer.connect(registry.url),
    (await registry.get('/invitation')).body,
  ]
  const backup = await backUp(registry)

  await registry.must('DELETE', `/tokens/${leaver.id}`)
  await registry.change(held, 'reinstate')
  await registry.add(BC)
  await registry.must('POST', `/issuers/${BC}/revoke`)
  await registry.must('POST', '/tokens', { name: 'joiner', role: 'reader' })
  await registry.must('DELETE', `/webhooks/${webhook.id}`)
  await registry.must('POST', `/applications/${application}/reject`, { reason: 'No' })
  await registry.must('PUT', '/applications/settings', { open: false })
  await registry.must(
    'DELETE',
    `/connections/${(await registry.must('GET', '/connections')).items[0].id}`,
  )
  await registry.must('POST', '/invitation/rotate')
  const [head, history] = [
    (await registry.get('/audit/head')).body,
    (await registry.api('GET', '/export')).text,
  ]
  await registry.services.stop()

  async function expectAsLost(restored, said) {
    expect((await restored.api('GET', '/issuers', undefined, leaver.token)).status).toBe(401)
    expect([await restored.statusOf(ACME), await restored.statusOf(BC)]).toEqual([
      'valid',
      'revoked',
    ])
    expect((await restored.get('/audit/head')).body).toMatchObject({
      seq: head.seq,
      hash: head.hash,
    })
    const verified = await command([
      'audit',
      'verify',
      '--head',
      fileWith(head),
      ...storageFlagsOf(restored.settings),
    ])
    expect(verified.code).toBe(0)
    expect([
      (await restored.must('GET', '/webhooks')).items,
      (await restored.must('GET', '/connections')).items,
      (await restored.must('GET', `/applications/${application}`)).state,
      await restored.must('GET', '/applications/settings'),
    ]).toEqual([[], [], 'rejected', { open: false }])
    expect(await peer.at(restored.url).status(ACME)).toBeUndefined()
    expect((await restored.get('/invitation')).body['@id']).not.toBe(invitation['@id'])
    expect(await (await Peer.connect(restored.url)).status(ACME)).toBe('2')
    expect(said).toMatch(/secret of token \\?"joiner\\?" cannot come back/)
  }
  return { backup, history, leaver, expectAsLost }
}

test('restore replays a later export whole, with the effect of every event', async () => {
  const { backup, history, expectAsLost } = await lostRegistry()
  const { code, stderr, serve, storage } = await restore(backup, history)
  expect(code).toBe(0)
  await expectAsLost(await serve(), stderr)
  expect((await command(['restore', backup, ...storageFlagsOf(storage)])).stderr).toMatch(
    /holds a registry/,
  )
})

test('so does importing it into the restored backup, unless that has changed since', async () => {
  const { backup, history, leaver, expectAsLost } = await lostRegistry()
  const bare = await restore(backup)
  expect(bare.stderr).toContain('every change since the backup is gone')
  const restored = await bare.serve()
  await expectAsLost(
    restored,
    JSON.stringify((await restored.must('POST', '/import', history)).warnings),
  )

  const changed = await (await restore(backup)).serve()
  await changed.add('did:example:meanwhile')
  const { warnings } = await changed.must('POST', '/import', history)
  expect(JSON.stringify(warnings)).toContain('has changed since it lost these events')
  expect([
    (await changed.api('GET', '/issuers', undefined, leaver.token)).status,
    await changed.statusOf(ACME),
    await changed.statusOf(BC),
  ]).toEqual([401, 'revoked', 'revoked'])
})

test('an export that is forged, older or of another registry restores nothing, and reinstates nothing', async () => {
  const [registry, other] = [await testRegistry(), await testRegistry()]
  const held = await registry.add(ACME)
  const older = await registry.must('GET', '/export')
  await registry.change(held, 'revoke')
  const backup = await backUp(registry)
  const forged = await registry.must('GET', '/export')
  const { seq, hash, ...last } = forged.events.at(-1)
  const event = { ...last, type: 'authorization.reinstated' }
  const head = nextHead({ seq, hash }, event)
  forged.events.push({ ...event, ...head })
  Object.assign(forged.head, head)
  for (const did of [ACME, BC]) await other.add(did)

  const cases = [
    [forged, 'not signed by this registry'],
    [older, 'older than the backup'],
    [await other.must('GET', '/export'), 'does not go on from this backup'],
    [JSON.stringify(older).slice(0, -20), 'not valid JSON'],
  ]
  for (const [history, why] of cases) {
    const { code, stderr, storage } = await restore(backup, history)
    expect([code, stderr, readdirSync(storage.dataDir)]).toEqual([
      2,
      expect.stringContaining(why),
      [],
    ])
  }
  await registry.must('POST', '/import', forged)
  expect(await registry.statusOf(ACME)).toBe('revoked')
})

test('after a lost rotation, the compromised key stays out, the lost one verifies, and a new one signs', async () => {
  const registry = await testRegistry(WEB)
  await registry.add(ACME)
  const [backup, early] = [await backUp(registry), (await registry.get('/audit/head')).body]
  await registry.must('POST', '/keys/rotate', { compromised: true })
  const [late, history] = [
    (await registry.get('/audit/head')).body,
    await registry.must('GET', '/export'),
  ]

  const restored = await (await restore(backup, history, WEB)).serve()
  const document = (await restored.get('/.well-known/did.json')).body
  const holds = (head) =>
    verifyHead(head, document).then(
      () => true,
      () => false,
    )
  expect(
    await Promise.all([early, late, (await restored.get('/audit/head')).body].map(holds)),
  ).toEqual([false, true, true])
  expect((await restored.must('GET', '/keys')).items.map(({ state }) => state)).toEqual([
    'compromised',
    'retired',
    'current',
  ])
  expect((await restore(await backUp(restored), await restored.must('GET', '/export'))).code).toBe(
    0,
  )
})

test('a history past the limit of an import is restored', { timeout: 300_000 }, async () => {
  const registry = await testRegistry()
  const backup = await backUp(registry)
  const rows = Array.from({ length: 9000 }, (_, at) => `did:example:${at},${'C'.repeat(2000)},jwt`)
  await registry.must(
    'POST',
    `/import?reason=${'r'.repeat(2000)}`,
    ['did,credential,format', ...rows].join('\n'),
  )
  await registry.must('POST', '/issuers/did:example:8999/revoke')
  const history = (await registry.api('GET', '/export')).text.replace(
    '"events":[',
    `"events":[${' '.repeat(8_000_000)}`,
  )
  expect(history.length).toBeGreaterThan(64 * 1024 * 1024)
  const restored = await (await restore(backup, history)).serve()
  expect((await restored.get('/audit/head')).body.hash).toBe(
    (await registry.get('/audit/head')).body.hash,
  )
  expect(await restored.statusOf('did:example:8999', 'C'.repeat(2000))).toBe('revoked')
})

test('a stolen backup, whose key is compromised, reinstates nothing and adds no key', async () => {
  const registry = await testRegistry(WEB)
  const held = await registry.add(ACME)
  const stolen = await backUp(registry)
  const { items: keys } = await registry.must('POST', '/keys/rotate', { compromised: true })
  await registry.change(held, 'revoke')
  const backup = await backUp(registry)
  const thief = await (await restore(stolen, await registry.must('GET', '/export'), WEB)).serve()
  await thief.change(held, 'reinstate')
  await thief.must('POST', `/keys/${keys[1].key}/compromised`)
  const forged = await thief.must('GET', '/export')

  expect((await restore(backup, forged)).stderr).toContain('not signed by this registry')
  await registry.must('POST', '/import', forged)
  expect([await registry.statusOf(ACME), (await registry.must('GET', '/keys')).items]).toEqual([
    'revoked',
    keys,
  ])
})

test('changes made again by hand do not keep the lost revocations out, and a later decision stands', async () => {
  const registry = await testRegistry(WEB)
  const held = await registry.add(ACME)
  const backup = await backUp(registry)
  await registry.change(await registry.add(BC), 'revoke')
  await registry.change(held, 'revoke')
  await registry.must('PUT', '/applications/settings', { open: true })
  await registry.must('POST', '/invitation/rotate')
  const history = await registry.must('GET', '/export')

  const restored = await (await restore(backup, undefined, WEB)).serve()
  await restored.add(BC)
  await restored.must('POST', '/keys/rotate', { compromised: true })
  const invitation = (await restored.get('/invitation')).body
  expect(JSON.stringify((await restored.must('POST', '/import', history)).warnings)).toContain(
    'marked as compromised',
  )
  expect([
    await restored.statusOf(ACME),
    await restored.statusOf(BC),
    await restored.must('GET', '/applications/settings'),
  ]).toEqual(['revoked', 'revoked', { open: false }])
  expect((await restored.get('/invitation')).body['@id']).not.toBe(invitation['@id'])
})
