import fc from 'fast-check'
import { expect, test } from 'vitest'
import { grafted, spliced } from '../support/mangling.js'
import { item, Peer, queryMessage } from '../support/peer.js'
import { ACME, BC, testRegistry } from '../support/registry.js'

const check = (arbitrary, numRuns, body) =>
  fc.assert(fc.asyncProperty(arbitrary, body), { seed: 430, numRuns })

async function withNothingValid() {
  const registry = await testRegistry()
  await registry.change(await registry.add(ACME, { validFrom: '2020-01-01' }), 'revoke', {
    effectiveAt: '2019-01-01',
  })
  return { registry, peer: await Peer.connect(registry.url) }
}

const errorsLogged = (registry) => registry.logs.filter((line) => JSON.parse(line).level >= 50)

test('no mangled envelope is answered, and none is a server error', async () => {
  const { registry, peer } = await withNothingValid()
  await peer.status(ACME)
  const good = JSON.parse(peer.seal(queryMessage([item(ACME, 'Email')])))
  const header = JSON.parse(Buffer.from(good.protected, 'base64url'))
  const reheaded = grafted(header).map((text) =>
    JSON.stringify({ ...good, protected: Buffer.from(text).toString('base64url') }),
  )
  await check(
    fc.oneof(fc.uint8Array(), spliced(JSON.stringify(good)), grafted(good), reheaded),
    600,
    async (body) => {
      fc.pre(body !== JSON.stringify(good))
      expect((await peer.post(body)).status).toBe(400)
    },
  )
  expect(errorsLogged(registry)).toEqual([])
})

test('no mangled query gets "valid" from a registry that trusts no one', async () => {
  const { registry, peer } = await withNothingValid()
  const items = [
    item(ACME, 'Email', { 'credential-format': '2', 'as-of': '2021-01-01T00:00:00Z' }),
    item('*', 'E*'),
    item(ACME, '*'),
  ]
  const good = {
    ...queryMessage(items, { 'trust-task': 'issuance', 'include-proof': 'yes' }),
    '@id': 'a-fixed-id',
    '~thread': { thid: 'a-thread' },
  }
  await check(fc.oneof(spliced(JSON.stringify(good)), grafted(good)), 800, async (text) => {
    const { status, message } = await peer.send(text)
    expect([200, 202, 400]).toContain(status)
    for (const each of message?.response ?? []) expect(['1', '5']).toContain(each.status)
  })
  expect(errorsLogged(registry)).toEqual([])
})

test('no mangled file is a server error, lifts a revocation, or is half imported', async () => {
  const { registry } = await withNothingValid()
  await registry.add(BC, {}, { aliases: ['did:example:alias'] })
  const documents = [
    (await registry.get('/governance/cte.json')).body,
    (await registry.get('/governance.json')).body,
    await registry.must('GET', '/export?as=json'),
    { issuers: [{ id: ACME, name: 'Acme', valid_until: '2099-01-13' }] },
  ].map((document) =>
    JSON.parse(
      JSON.stringify(document).replace(document.events ? /^$/ : new RegExp(BC, 'g'), ACME),
    ),
  )
  const csv = `did,name,credential_id,format,valid_from,valid_until,status\n${ACME},"A, B",Email,json-ld,2020-01-13,13 Jan 2099,valid\n`
  const files = fc.oneof(
    fc.uint8Array(),
    spliced(csv),
    spliced(csv),
    spliced((await registry.get('/governance/cte.jwt')).text),
    ...documents.map(grafted),
  )
  const head = async () => (await registry.get('/audit/head')).body.seq
  await check(files, 700, async (file) => {
    const before = await head()
    const { status } = await registry.api(
      'POST',
      '/import?credentialId=Email&format=json-ld',
      Buffer.from(file),
    )
    expect([200, 400]).toContain(status)
    if (status === 400) expect(await head()).toBe(before)
    expect((await registry.must('GET', `/issuers/${ACME}`)).authorizations[0].status).toBe(
      'revoked',
    )
  })
  expect(errorsLogged(registry)).toEqual([])
})
