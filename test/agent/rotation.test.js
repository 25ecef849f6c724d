import { decodeProtectedHeader } from 'jose'
import { expect, test } from 'vitest'
import { verifyReceipt } from '../../src/client/index.js'
import { verifyCompact } from '../../src/network/signatures.js'
import { item, Peer } from '../support/peer.js'
import { ACME, testRegistry } from '../support/registry.js'

const WEB = { publicUrl: 'https://registry.example' }

async function signedBy(registry, peer) {
  const reply = await peer.at(registry.url).ask([item(ACME, 'Email')], { 'include-proof': true })
  return [
    reply.proof,
    (await registry.get('/audit/head')).body.proof,
    (await registry.get('/governance/cte.jwt')).text,
  ]
}

async function howManyHold(registry, [receipt, ...others]) {
  const document = (await registry.get('/.well-known/did.json')).body
  const checks = [
    verifyReceipt(receipt, {
      registry: document,
      questions: { issuer: ACME, credentialId: 'Email' },
    }),
    ...others.map((jws) => verifyCompact(jws, document)),
  ]
  return (await Promise.allSettled(checks)).filter(({ status }) => status === 'fulfilled').length
}

test('after a rotation every instance signs with the new key, and what the old one signed holds until it is compromised', async () => {
  const first = await testRegistry(WEB)
  const second = await testRegistry(first.settings)
  await first.add(ACME)
  const peer = await Peer.connect(first.url)
  const oldest = await signedBy(second, peer)
  const tag = (await second.get('/governance/cte.jwt')).headers.get('etag')

  const { items: keys } = await first.must('POST', '/keys/rotate', { reason: 'Yearly' })
  const middle = await signedBy(second, peer)
  for (const jws of [...middle, ...(await signedBy(first, peer))])
    expect(decodeProtectedHeader(jws).kid).toBe(`did:web:registry.example#${keys[1].key}`)
  expect([await howManyHold(second, oldest), await howManyHold(first, middle)]).toEqual([3, 3])
  expect((await second.get('/governance/cte.jwt', { 'if-none-match': tag })).status).toBe(200)

  await second.must('POST', '/keys/rotate', { compromised: true })
  const newest = await signedBy(first, peer)
  const holding = () =>
    Promise.all([oldest, middle, newest].map((each) => howManyHold(first, each)))
  expect(await holding()).toEqual([3, 0, 3])
  await second.must('POST', `/keys/${keys[0].key}/compromised`)
  expect(await holding()).toEqual([0, 0, 3])
  expect((await first.must('GET', '/audit?type=key')).items.map(({ type }) => type)).toEqual([
    'key.rotated',
    'key.rotated',
    'key.compromised',
  ])
})

test('a did:key cannot rotate, and says what to do', async () => {
  const registry = await testRegistry()
  expect((await registry.api('POST', '/keys/rotate')).body).toMatchObject({
    code: 'cannot-rotate',
    detail: expect.stringContaining('--public-url'),
  })
})

test("another registry's history adds no key to the DID document", async () => {
  const [registry, other] = [await testRegistry(WEB), await testRegistry(WEB)]
  await other.must('POST', '/keys/rotate', { compromised: true })
  const before = (await registry.get('/.well-known/did.json')).body
  await registry.must('POST', '/import', await other.must('GET', '/export'))
  expect((await registry.get('/.well-known/did.json')).body).toEqual(before)
})
