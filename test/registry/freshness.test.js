import fc from 'fast-check'
import { expect, test } from 'vitest'
import { Peer } from '../support/peer.js'
import { ACME, testRegistry } from '../support/registry.js'

const DAY = 86_400_000
const BASE = Date.parse('2020-01-01')

// Each revocation is dated a day before the last, so an answer's date shows which change it has seen.
test('with two instances and concurrent writers, no answer is older than an acknowledged change', async () => {
  const first = await testRegistry()
  const instances = [first, await testRegistry({ ...first.settings, port: 0 })]
  const issuers = [0, 1, 2].map((at) => ({ did: `did:example:${at}`, sent: 0, acknowledged: 0 }))
  for (const issuer of issuers)
    issuer.held = await first.add(issuer.did, { validFrom: '1900-01-01' })
  const peers = await Promise.all(instances.map(({ url }) => Peer.connect(url)))
  const ask = {
    didcomm: async (at, did) =>
      (await peers[at].ask([{ 'issuer-did': did, 'credential-id': 'Email' }])).response[0]
        .status_date,
    async trqp(at, did) {
      const question = {
        authority_id: first.did,
        entity_id: did,
        action: 'issue',
        resource: 'Email',
      }
      return (await instances[at].call('POST', '/authorization', question)).body.message
        .split(' ')
        .at(-1)
    },
  }
  async function act({ kind, instance, issuer: which }) {
    const issuer = issuers[which]
    if (kind === 'write') {
      const number = ++issuer.sent
      const effectiveAt = new Date(BASE - number * DAY).toISOString()
      const { status } = await instances[instance].api(
        'POST',
        `/authorizations/${issuer.held.id}/revoke`,
        { effectiveAt },
      )
      if (status === 200) issuer.acknowledged = Math.max(issuer.acknowledged, number)
      return
    }
    const least = issuer.acknowledged
    const date = await ask[kind](instance, issuer.did)
    expect(date.startsWith('1900') ? 0 : (BASE - Date.parse(date)) / DAY).toBeGreaterThanOrEqual(
      least,
    )
  }
  const step = fc.record({
    kind: fc.constantFrom('write', 'didcomm', 'didcomm', 'trqp', 'trqp'),
    instance: fc.nat(1),
    issuer: fc.nat(2),
  })
  const lanes = fc.array(fc.array(step, { minLength: 6, maxLength: 12 }), {
    minLength: 3,
    maxLength: 4,
  })
  const play = async (steps) => {
    for (const each of steps) await act(each)
  }
  await fc.assert(
    fc.asyncProperty(lanes, async (all) => void (await Promise.all(all.map(play)))),
    { seed: 13, numRuns: 15, endOnFailure: true },
  )
  expect(Math.min(...issuers.map((each) => each.acknowledged))).toBeGreaterThan(10)
})

test('grants come from the cache, which answers nothing without the database', async () => {
  const registry = await testRegistry()
  const { database } = registry.services.registry
  await registry.add(ACME)
  expect(await registry.statusOf(ACME)).toBe('valid')
  await database.writer.deleteFrom('authorizations').execute()
  expect(await registry.statusOf(ACME)).toBe('valid')
  await database.writer.schema.alterTable('meta').renameTo('gone').execute()
  await expect(registry.statusOf(ACME)).rejects.toThrow('meta')
})

test("one question cannot fill another's place in the cache", async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  expect([await registry.statusOf(ACME), await registry.statusOf(`${ACME}E`, 'mail')]).toEqual([
    'valid',
    'not-found',
  ])
})
