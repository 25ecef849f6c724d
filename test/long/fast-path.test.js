import fc from 'fast-check'
import { expect, test } from 'vitest'
import { item, newKeys, Peer, QUERY, queryMessage } from '../support/peer.js'
import { ACME, BC, testRegistry } from '../support/registry.js'

const often = (usual, ...odd) =>
  fc.oneof(
    { arbitrary: usual, weight: 8 * odd.length },
    ...odd.map((arbitrary) => ({ arbitrary, weight: 1 })),
  )
const one = fc.constantFrom
const junk = fc.jsonValue({ maxDepth: 2 })
const anyItem = fc.record(
  {
    'issuer-did': often(one(ACME, BC, `did:sov:${BC}`, '*', 'did:example:none'), junk),
    'credential-id': often(one('Email', 'Em*', '*', 'Other'), junk),
    'credential-format': often(one('2', 3, 'jwt'), junk),
    'as-of': often(one('2019-01-01T00:00:00Z', '2021-01-01T00:00:00+02:00'), junk),
  },
  { requiredKeys: ['issuer-did', 'credential-id'] },
)
const anyQuery = fc.record(
  {
    credentialmetadata: often(fc.array(anyItem, { minLength: 1, maxLength: 3 }), junk),
    'trust-task': often(one('issuance', 'verification'), junk),
    'include-governance': often(one('yes', 'no'), junk),
    'include-proof': often(one('yes', false), junk),
  },
  { requiredKeys: ['credentialmetadata'] },
)
const anyMessage = fc
  .tuple(
    fc.record({
      '@type': often(
        one(QUERY, QUERY.replace('1.0', '1.3')),
        one(QUERY.replace('1.0', '2.0'), [QUERY], undefined),
      ),
      '@id': often(fc.uuid(), one('short', 5, undefined)),
      '~transport': often(
        one(
          { return_route: 'all' },
          { return_route: 'thread', return_route_thread: 'some-thread' },
        ),
        one({ return_route: 'thread' }, { return_route: 'all', return_route_thread: 5 }),
      ),
      query: often(anyQuery, junk),
    }),
    often(
      one({}, { '~thread': { thid: 'another-thread' } }),
      fc.dictionary(one('comment', '~thread', '~timing', 'id', 'threadId', 'constructor'), junk, {
        maxKeys: 1,
      }),
    ),
  )
  .map(([message, more]) => ({ ...message, ...more }))

async function warmed() {
  const registry = await testRegistry()
  await registry.add(ACME, { validFrom: '2020-01-01' })
  await registry.change(await registry.add(BC, { validFrom: '2020-01-01' }), 'revoke')
  const peer = await Peer.connect(registry.url)
  await peer.status(ACME)
  const counted = async (path, reply) =>
    Number(
      new RegExp(`queries_total{path="${path}",reply="${reply}"} (\\d+)`).exec(
        await registry.must('GET', '/metrics'),
      )?.[1] ?? 0,
    )
  return { registry, peer, counted }
}

test("the fast path and Credo's give the same replies, refusals included", async () => {
  const { registry, peer, counted } = await warmed()
  registry.clock.set('2030-01-01')
  const { hooks } = registry.services.inbox
  const { shortcut } = hooks
  const through = async (path, envelope) => {
    hooks.shortcut = path
    const { status, code, message } = await peer.post(envelope)
    return { status, code, message: { ...message, '@id': undefined } }
  }
  const property = fc.asyncProperty(anyMessage, async (message) => {
    const envelope = peer.seal(message)
    expect(await through(shortcut, envelope)).toEqual(await through(undefined, envelope))
  })
  await fc.assert(property, { seed: 19, numRuns: 500 })
  expect(await counted('fast', 'response')).toBeGreaterThan(80)
  expect(await counted('fast', 'problem-report')).toBeGreaterThan(20)
})

test("a changed envelope, or another sender's key, is never answered", async () => {
  const { registry, peer, counted } = await warmed()
  const message = queryMessage([item(ACME, 'Email')])
  const envelope = peer.seal(message)
  expect((await peer.post(envelope)).message.response[0].status).toBe('2')
  for (let at = 0; at < envelope.length; at++) {
    const changed =
      envelope.slice(0, at) +
      String.fromCharCode(envelope.charCodeAt(at) + 1) +
      envelope.slice(at + 1)
    expect((await peer.post(changed)).status).toBe(400)
  }

  const neighbour = await Peer.connect(registry.url)
  await neighbour.status(ACME)
  for (const keys of [newKeys(), neighbour.keys]) {
    const forger = new Peer(registry.url, keys, peer.theirKey)
    expect((await forger.send(message)).status).toBe(403)
    forger.channel.sealedSender = peer.channel.sealedSender
    expect((await forger.send(message)).status).toBe(400)
  }
  expect(await counted('fast', 'response')).toBe(1)
})

test('no answer is cached, and no two replies share a key or nonce', async () => {
  const { registry, peer } = await warmed()
  const envelope = peer.seal(queryMessage([item(ACME, 'Email')]))
  const before = await peer.post(envelope)
  await registry.must('POST', `/issuers/${ACME}/revoke`)
  const after = await peer.post(envelope)
  expect([before, after].map(({ message }) => message.response[0].status)).toEqual(['2', '5'])
  const parts = ({ text }) => {
    const [{ encrypted_key: key, header }] = JSON.parse(
      Buffer.from(JSON.parse(text).protected, 'base64url'),
    ).recipients
    return [key, header.iv, JSON.parse(text).iv]
  }
  expect(new Set([...parts(before), ...parts(after)]).size).toBe(6)
})
