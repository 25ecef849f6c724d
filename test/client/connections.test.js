import { cpSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { connect } from '../../src/client/index.js'
import { TrustRegistryModule } from '../../src/trust-input/credo/module.js'
import { responderOf } from '../../src/trust-input/responder.js'
import { stockAgent } from '../support/credo.js'
import { Peer } from '../support/peer.js'
import {
  ACME,
  clientOf,
  mockServer,
  scratchFolder,
  stopForRestart,
  testRegistry,
} from '../support/registry.js'

const EMAIL = { issuer: ACME, credentialId: 'Email' }
const WRONG = { code: 'wrong-registry' }

const statusFrom = async (client) => (await client.query(EMAIL)).results[0].status
const urlOf = (invitation, base) =>
  `${base}?oob=${Buffer.from(JSON.stringify(invitation)).toString('base64url')}`

async function replace({ services, url }, settings) {
  await stopForRestart(services, url)
  return testRegistry({ port: Number(new URL(url).port), ...settings })
}

/** Stock Credo, with our responder on top of the registry's answers. */
async function stockResponder(registry, invitationOptions) {
  const {
    registry: { answers: source },
    identity: signers,
  } = registry.services
  const respond = responderOf({
    source,
    signers,
    governanceUrl: registry.url,
    clock: Date.now,
    onFailure: console.error,
  })
  const trustInput = new TrustRegistryModule(respond)
  const agent = await stockAgent({ listens: true, modules: { trustInput } })
  const { outOfBandInvitation } = await agent.didcomm.oob.createInvitation({
    multiUseInvitation: true,
    ...invitationOptions,
  })
  return { agent, url: outOfBandInvitation.toUrl({ domain: agent.endpoint.url }) }
}

test('any URL of the registry leads to it, and the client knows its DID', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  const inline = urlOf((await registry.get('/invitation')).body, registry.url)
  for (const url of [
    registry.url,
    `${registry.url}/`,
    registry.invitationUrl,
    `${registry.invitationUrl}?transport=ws`,
    inline,
  ]) {
    const client = await connect(url, { registry: registry.did })
    expect([client.did, await statusFrom(client)]).toEqual([registry.did, 'valid'])
    await client.close()
    await expect(client.query(EMAIL)).rejects.toMatchObject({ code: 'unreachable' })
  }
})

test('an unknown option, or a DID that holds no key, is refused before anything is sent', async () => {
  const { url, requests } = await mockServer()
  for (const options of [
    { registy: 'did:key:x' },
    { registry: ACME },
    { registry: '' },
    { registry: null },
    { timeoutMs: 'soon' },
  ]) {
    await expect(connect(url, options)).rejects.toMatchObject({ code: 'invalid-question' })
  }
  expect(requests).toEqual([])
  const client = await clientOf(await testRegistry())
  await expect(client.query(EMAIL, { asof: new Date() })).rejects.toMatchObject({
    code: 'invalid-question',
  })
})

describe('the client connects again by itself', () => {
  test('once, for all waiting queries, when its connection is removed', async () => {
    const registry = await testRegistry()
    await registry.add(ACME)
    const client = await connect(urlOf((await registry.get('/invitation')).body, registry.url))
    onTestFinished(client.close)
    const connections = async () => (await registry.must('GET', '/connections')).items
    await registry.must('POST', '/invitation/rotate')
    await registry.must('DELETE', `/connections/${(await connections())[0].id}`)
    expect(await Promise.all([1, 2, 3].map(() => statusFrom(client)))).toEqual([
      'valid',
      'valid',
      'valid',
    ])
    expect(await connections()).toHaveLength(1)
  })

  test('when a backup is restored', async () => {
    const [dataDir, backup] = [scratchFolder(), scratchFolder()]
    const first = await testRegistry({ dataDir, databaseUrl: undefined })
    await first.add(ACME)
    await stopForRestart(first.services, first.url)
    cpSync(dataDir, backup, { recursive: true })
    const running = await testRegistry({
      dataDir,
      databaseUrl: undefined,
      port: Number(new URL(first.url).port),
    })
    const client = await clientOf(running)
    await replace(running, { dataDir: backup, databaseUrl: undefined })
    expect(await statusFrom(client)).toBe('valid')
  })
})

describe('wrong-registry', () => {
  test('is another registry on the same URL, pinned by hand or by the first connection', async () => {
    const registry = await testRegistry()
    const client = await clientOf(registry)
    const other = await replace(registry)
    await other.add(ACME)
    await expect(client.query(EMAIL)).rejects.toMatchObject(WRONG)
    await expect(connect(other.url, { registry: registry.did })).rejects.toMatchObject(WRONG)
  })

  test("is a relay that ends the connection, though it passes on the registry's own answers", async () => {
    const registry = await testRegistry()
    const { url } = await stockResponder(registry)
    await expect(connect(url, { registry: registry.did })).rejects.toMatchObject(WRONG)
  })

  test("is a relay that shows the registry's proof of the relay's own connection", async () => {
    const registry = await testRegistry()
    const { agent, url } = await stockResponder(registry)
    const { reply } = await Peer.request(registry.url, { fields: { prove_did: true } })
    agent.didcomm.registerMessageHandlerMiddleware(async (inbound, next) => {
      await next()
      Object.assign(inbound.responseMessage.message, { did_proof: reply.message.did_proof })
    })
    await expect(connect(url, { registry: registry.did })).rejects.toMatchObject({
      ...WRONG,
      message: expect.stringContaining('another connection'),
    })
  })
})

test.each(['https://didcomm.org/didexchange/1.x', 'https://didcomm.org/connections/1.x'])(
  'a stock Credo agent with our responder answers over %s',
  async (protocol) => {
    const registry = await testRegistry()
    const held = await registry.add(ACME)
    const client = await connect(
      (await stockResponder(registry, { handshakeProtocols: [protocol] })).url,
    )
    onTestFinished(client.close)
    expect((await client.query(EMAIL, { includeProof: true })).valid).toBe(true)
    await registry.change(held, 'revoke')
    expect(await statusFrom(client)).toBe('revoked')
  },
)
