import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { expect, test } from 'vitest'
import { startEmailIssuer } from '../../src/email/issuer.js'
import {
  codeInFolder,
  Holder,
  isOfType,
  listeningPeer,
  listsOf,
  revokedIn,
} from '../support/anoncreds.js'
import { command, dying, SECRETS, serveEmailIssuer } from '../support/command.js'
import { isOffer, post, testIssuer } from '../support/email-issuer.js'

const isRevoked = async ({ registryId, index }) =>
  revokedIn((await listsOf(registryId)).at(-1)).includes(index)

function expectNoSecrets(dataDir) {
  const files = readdirSync(dataDir).filter((name) => name.startsWith('issuer.db'))
  const bytes = files.map((name) => readFileSync(join(dataDir, name), 'latin1')).join()
  // The public definition is there, so what is searched for would be found.
  expect(bytes).toContain('"rctxt"')
  expect(bytes).not.toMatch(
    /@example\.org|QGV4YW1wbGUub3Jn|BleGFtcGxlLm9y|AZXhhbXBsZS5vcm|"(p_key|r_key|gamma)"/,
  )
}

test('twenty revocations at once all hold, over registries that were started before the last filled', async () => {
  const [issuer, holder] = [
    await testIssuer({ format: 'anoncreds', revocationRegistrySize: 9 }),
    new Holder(),
  ]
  const offers = []
  for (let at = 0; at < 22; at++) offers.push(await holder.offered(issuer, `user${at}@example.org`))
  const held = await Promise.all(offers.map(async (offer) => (await holder.request(offer))()))
  const indexes = new Map()
  for (const { registryId, index } of held)
    indexes.set(registryId, [...(indexes.get(registryId) ?? []), index])
  expect([...indexes.values()].map((list) => list.sort().join('')).sort()).toEqual([
    '123456',
    '12345678',
    '12345678',
  ])

  const { items } = await issuer.must('GET', '/credentials')
  const idOf = ({ registryId, index }) =>
    items.find((each) => each.revocationRegistryId === registryId && each.revocationIndex === index)
      .id
  const replies = await Promise.all(
    held
      .slice(2)
      .map((each, at) =>
        issuer.must(
          'POST',
          '/revocations',
          at % 2 ? { id: idOf(each) } : { address: `user${at + 2}@example.org` },
        ),
      ),
  )
  expect(replies.map((reply) => reply.items.map(({ state }) => state).join())).toEqual(
    Array(20).fill('revoked'),
  )
  expect(await Promise.all(held.map(isRevoked))).toEqual([false, false, ...Array(20).fill(true)])
  for (const registryId of indexes.keys()) {
    const times = (await listsOf(registryId)).map(({ timestamp }) => timestamp)
    expect(times).toEqual([...new Set(times)].sort())
    expect(times.at(-1)).toBeLessThanOrEqual(Date.now() / 1000)
  }
  expect(await held[5].peer.next(isOfType('revoke'))).toMatchObject({
    revocation_format: 'indy-anoncreds',
    credential_id: `${held[5].registryId}::${held[5].index}`,
  })

  await holder.obtain(issuer, 'one-more@example.org')
  const database = new Sqlite(join(issuer.settings.dataDir, 'issuer.db'), { readonly: true })
  const nextIndexes = () =>
    database.prepare('select next_index from revocation_registries').pluck().all()
  await expect.poll(nextIndexes).toEqual([9, 9, 8, 1])
  database.close()
  expectNoSecrets(issuer.settings.dataDir)
  expect(issuer.logs.join()).not.toContain('example.org')
})

test('a batch waits to be published, for ten minutes at most; and a link revokes for whoever reads the mailbox', async () => {
  const [issuer, holder] = [await testIssuer({ format: 'anoncreds' }), new Holder()]
  const obtain = (name) => holder.obtain(issuer, `${name}@example.org`)
  const [ann, bob, cy, dee, again] = [
    await obtain('ann'),
    await obtain('bob'),
    await obtain('cy'),
    await obtain('dee'),
    await obtain('Dee'),
  ]
  const run = (...args) => command(['email-issuer', ...args, '--data-dir', issuer.settings.dataDir])
  expect((await run('revoke', 'ann@example.org', '--batch')).stdout).toContain('revocation-pending')
  await issuer.must('POST', '/revocations', { address: 'bob@example.org', publish: false })
  expect(await isRevoked(ann)).toBe(false)
  expect((await run('publish')).stdout).toBe('published  2\n')
  expect((await listsOf(ann.registryId)).map(revokedIn)).toEqual([[], [ann.index, bob.index]])

  const thief = await holder.offered(issuer, 'dee@example.org')
  const invited = await issuer.must('POST', '/issuances', { address: 'dee@example.org' })
  const ask = (address) =>
    fetch(`${issuer.url}/revoke`, { method: 'POST', body: new URLSearchParams({ address }) }).then(
      (reply) => reply.text(),
    )
  const mails = issuer.mailbox.received.length
  expect(await ask('nobody@example.org')).toBe(await ask('DEE@example.org'))
  await expect
    .poll(() => issuer.mailbox.received.slice(mails).map((each) => each.recipients[0]))
    .toEqual(['DEE@example.org'])
  const [link] = /http\S+\/revoke\/\S+/.exec(issuer.mailbox.received.at(-1).raw)
  expect([(await fetch(link)).status, await isRevoked(dee)]).toEqual([200, false])
  expect([
    await post(link),
    await isRevoked(dee),
    await isRevoked(again),
    await post(link),
  ]).toEqual([200, true, true, 404])
  await holder.request(thief)
  expect((await thief.peer.next(isOfType('problem-report'))).description.en).toContain('not open')
  expect((await issuer.must('GET', `/issuances/${invited.id}`)).state).toBe('abandoned')

  // Revoking a credential by its id leaves the issuance of its replacement open.
  const old = await obtain('fay')
  await old.peer.send('basicmessage/1.0/message', undefined, { content: 'fay@example.org' })
  await old.peer.next(({ content }) => content?.includes('on its way'))
  await issuer.must('POST', '/revocations', {
    id: (await issuer.must('GET', '/credentials')).items.at(-1).id,
  })
  await post(issuer.secrets().link)
  const replacement = await (
    await holder.request({ peer: old.peer, message: await old.peer.next(isOffer) })
  )()
  expect([await isRevoked(old), await isRevoked(replacement)]).toEqual([true, false])

  // A stranger has typed the address, and then leaves the issuer's replies unanswered.
  const eve = await obtain('eve')
  const stranger = await listeningPeer(issuer.url, undefined, () => {})
  for (const content of ['eve@example.org', ...Array(100).fill('hello')])
    await stranger.send('basicmessage/1.0/message', undefined, { content })
  await issuer.must('POST', '/revocations', { address: 'eve@example.org' })
  expect([await isRevoked(eve), stranger.heard().length < 100]).toEqual([true, true])

  await issuer.must('POST', '/revocations', { address: 'cy@example.org', publish: false })
  issuer.clock.ahead = 10 * 60_000
  await expect.poll(() => isRevoked(cy)).toBe(true)
  for (const [body, status] of [
    [{}, 400],
    [{ id: 'a', address: 'a@example.org' }, 400],
    [{ id: 'a' }, 404],
    [{ address: 'a@example.org' }, 404],
  ])
    expect((await issuer.api('POST', '/revocations', body)).status).toBe(status)

  const elsewhere = (more) => startEmailIssuer({ ...issuer.settings, port: 0, ...more })
  await expect(elsewhere()).rejects.toThrow('keep the --public-url and --port')
  await expect(elsewhere({ format: 'json-ld' })).rejects.toThrow('this --data-dir issues AnonCreds')
})

test('kill -9 at each write of an issuance, and of a revocation, loses none and reuses no index', {
  timeout: 600_000,
}, async () => {
  const holder = new Holder()
  let issuer = await serveEmailIssuer({
    flags: ['--format', 'anoncreds', '--revocation-registry-size', '50'],
    env: SECRETS,
  })
  const restart = async (env) => {
    await issuer.kill()
    issuer = await issuer.again({ ...SECRETS, ...env })
  }
  const withMail = () => ({ url: issuer.url, secrets: () => ({ code: codeInFolder(issuer) }) })
  const held = []

  const deaths = {
    'once its index is spent': ['update "revocation_registries" set "next_index"', 2],
    'before it is recorded': ['insert into "issued_credentials"', 1],
    'after it has left': ['insert into "issued_credentials"', 2],
  }
  for (const [round, death] of Object.values(deaths).entries()) {
    await restart(dying(...death))
    const [at, peer] = [round + 1, await listeningPeer(issuer.url)]
    const request = async () => holder.request({ peer, message: await peer.next(isOffer) })
    await peer.send('basicmessage/1.0/message', undefined, { content: `issued${at}@example.org` })
    await peer.next(({ content }) => content?.includes('on its way'))
    await peer.send('basicmessage/1.0/message', undefined, { content: codeInFolder(issuer) })
    const first = round > 0 && (await request())
    expect((await issuer.ended).code).toBe(null)
    await restart()
    if (peer.heard().some(isOfType('issue-credential'))) held.push({ ...(await first()), at })
    held.push({ ...(await (await request())()), at })
  }
  expect(held.map(({ at, index }) => `${at}:${index}`)).toEqual(['1:2', '2:4', '3:5', '3:6'])
  for (const at of [1, 2, 3])
    await issuer.must('POST', '/revocations', { address: `issued${at}@example.org` })
  expect(await Promise.all(held.map(isRevoked))).toEqual([true, true, true, true])

  const [points, waiting, outcomes] = [[1, 2, 4, 6, 7, 8], [], []]
  for (const at of points) waiting.push(await holder.obtain(withMail(), `revoked${at}@example.org`))
  const dyingAt = (at) => at && dying('update "issued_credentials" set "revoked_at"', at)
  await restart(dyingAt(points[0]))
  for (const [round, at] of points.entries()) {
    const earlier = revokedIn((await listsOf(held[0].registryId)).at(-1))
    const isAcknowledged = await issuer
      .must('POST', '/revocations', { address: `revoked${at}@example.org` })
      .then(
        () => true,
        () => false,
      )
    await restart(dyingAt(points[round + 1]))
    outcomes.push(`${isAcknowledged} ${await isRevoked(waiting[round])}`)
    expect(revokedIn((await listsOf(held[0].registryId)).at(-1))).toEqual(
      expect.arrayContaining(earlier),
    )
  }
  expect(outcomes).toEqual(['false false', ...Array(4).fill('false true'), 'true true'])
  expectNoSecrets(issuer.dataDir)
})
