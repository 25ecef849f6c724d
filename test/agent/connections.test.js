import { randomUUID } from 'node:crypto'
import { DidDocument, DidsModule, JsonTransformer } from '@credo-ts/core'
import { DidCommOutOfBandInvitation, DidCommTrustPingEventTypes } from '@credo-ts/didcomm'
import { expect, test } from 'vitest'
import { nextEvent, stockAgent } from '../support/credo.js'
import { item, Peer, queryMessage, RETURN_ROUTE } from '../support/peer.js'
import { ACME, onAskar, testRegistry } from '../support/registry.js'

const QUESTION = { issuer: ACME, credentialId: 'Email' }

test('the invitation offers both handshakes and one HTTP service, and outlasts a restart with its connections', async () => {
  const first = await testRegistry()
  await first.add(ACME)
  const { body: invitation } = await first.get('/invitation')
  expect(invitation.handshake_protocols).toEqual([
    'https://didcomm.org/didexchange/1.1',
    'https://didcomm.org/connections/1.0',
  ])
  expect(invitation.services.map((each) => new URL(each.serviceEndpoint).protocol)).toEqual([
    'http:',
  ])
  const peer = await Peer.connect(first.url)

  const second = await first.restart()
  expect([(await second.get('/invitation')).body, second.did]).toEqual([invitation, first.did])
  expect(await peer.status(ACME)).toBe('2')
})

test('a new public URL moves the endpoints and keeps the key', async () => {
  const first = await testRegistry()
  const { body: before } = await first.get('/invitation')
  const second = await first.restart({ publicUrl: 'https://registry.example' })
  expect((await second.get('/invitation')).body.services[0]).toEqual({
    ...before.services[0],
    serviceEndpoint: 'https://registry.example/didcomm',
  })
  expect((await second.services.identity.current()).kid).toBe(
    `did:web:registry.example#${first.did.slice(8)}`,
  )
})

test('Connections 1.0, trust ping and both versions of Discover Features work', async () => {
  const [registry, agent] = [await testRegistry(), await stockAgent()]
  await registry.add(ACME)
  const offer = {
    ...(await registry.get('/invitation')).body,
    handshake_protocols: ['https://didcomm.org/connections/1.0'],
  }
  const { connectionRecord } = await agent.didcomm.oob.receiveInvitation(
    DidCommOutOfBandInvitation.fromJson(offer),
    { label: 'Old' },
  )
  const { id, protocol } = await agent.didcomm.connections.returnWhenIsConnected(
    connectionRecord.id,
  )
  expect(protocol).toBe('https://didcomm.org/connections/1.x')
  expect((await agent.modules.trustInput.query(id, QUESTION)).valid).toBe(true)

  const pong = nextEvent(agent, DidCommTrustPingEventTypes.DidCommTrustPingResponseReceivedEvent)
  const ping = await agent.didcomm.connections.sendPing(id, { responseRequested: true })
  expect((await pong).message.threadId).toBe(ping.id)

  for (const protocolVersion of ['v1', 'v2']) {
    const queries = [{ featureType: 'protocol', match: '*' }]
    const { features } = await agent.didcomm.discovery.queryFeatures({
      connectionId: id,
      protocolVersion,
      queries,
      awaitDisclosures: true,
    })
    expect(
      features.find((each) => each.id === 'https://didcomm.org/trust-input/1.0').roles,
    ).toEqual(['trust-registry'])
    expect(features.map((each) => each.id).join()).not.toMatch(
      /mediation|pickup|credential|proof|basicmessage/,
    )
  }
})

test("the DID document's DIDComm service is enough to connect", async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example' })
  await registry.add(ACME)
  const didDocument = JsonTransformer.fromJSON(
    (await registry.get('/.well-known/did.json')).body,
    DidDocument,
  )
  const viaLoopback = (url, init) => fetch(registry.url + new URL(url).pathname, init)
  const resolver = {
    supportedMethods: ['web'],
    resolve: async () => ({ didDocument, didDocumentMetadata: {}, didResolutionMetadata: {} }),
  }
  const agent = await stockAgent({
    fetch: viaLoopback,
    modules: { dids: new DidsModule({ resolvers: [resolver] }) },
  })
  const { connectionRecord } = await agent.didcomm.oob.receiveImplicitInvitation({
    did: registry.did,
    label: 'Implicit',
  })
  await agent.didcomm.connections.returnWhenIsConnected(connectionRecord.id)
  expect((await agent.modules.trustInput.query(connectionRecord.id, QUESTION)).valid).toBe(true)
})

test('a removed connection gets no more answers, at once', async () => {
  const registry = await testRegistry()
  const [kept, removed] = [
    await Peer.connect(registry.url),
    await Peer.connect(registry.url, { label: 'Unwanted' }),
  ]
  for (const peer of [kept, removed, kept, removed]) expect(await peer.status(ACME)).toBe('1')
  const { items } = await registry.must('GET', '/connections')
  await registry.must(
    'DELETE',
    `/connections/${items.find((each) => each.label === 'Unwanted').id}`,
  )
  expect((await removed.send(queryMessage([item(ACME, 'Email')]))).status).toBe(400)
  expect(await kept.status(ACME)).toBe('1')
  expect((await registry.must('GET', '/connections')).items).toHaveLength(1)
})

test('a peer that hangs up gets no more answers', async () => {
  const registry = await testRegistry()
  const peer = await Peer.connect(registry.url)
  expect([await peer.status(ACME), await peer.status(ACME)]).toEqual(['1', '1'])
  await peer.send({
    '@type': 'https://didcomm.org/did-rotate/1.0/hangup',
    '@id': randomUUID(),
    ...RETURN_ROUTE,
  })
  expect(await peer.status(ACME)).toBeUndefined()
})

test('rotating the invitation closes the old one and keeps the connections', async () => {
  const registry = await testRegistry()
  const { body: old } = await registry.get('/invitation')
  const peer = await Peer.connect(registry.url)
  const { invitation } = await registry.must('POST', '/invitation/rotate')
  expect((await registry.get('/invitation')).body).toEqual(invitation)
  expect(await Peer.request(registry.url, { invitation: old })).toMatchObject({
    reply: { message: { 'problem-code': 'request_not_accepted' } },
    peer: undefined,
  })
  expect([await peer.status(ACME), await (await Peer.connect(registry.url)).status(ACME)]).toEqual([
    '1',
    '1',
  ])
})

test('handshakes that never finish are pruned with their keys, and those in use are not', async () => {
  const registry = await testRegistry()
  const { peer: inUse } = await Peer.request(registry.url, { label: 'Never said complete' })
  await inUse.status(ACME)
  const { reader } = registry.services.registry.database
  const stored = () =>
    Promise.all(
      ['agent_keys', 'agent_records', 'agent_tags'].map(
        async (table) => (await reader.selectFrom(table).selectAll().execute()).length,
      ),
    )
  const before = await stored()
  await Peer.request(registry.url, { label: 'Walked away' })

  await registry.services.verifiers.connections.prune(Date.now())
  expect((await registry.must('GET', '/connections')).items).toHaveLength(2)
  await registry.services.verifiers.connections.prune(Date.now() + 2 * 3600_000)
  expect((await registry.must('GET', '/connections')).items.map((each) => each.label)).toEqual([
    'Never said complete',
  ])
  expect(await stored()).toEqual(before)
})

test('one client may start 120 handshakes a minute', async () => {
  const registry = await testRegistry({ rateLimit: 100_000 })
  for (let count = 0; count < 119; count++)
    await registry.services.limits.handshakes.take('127.0.0.1')
  expect((await Peer.request(registry.url)).reply.status).toBe(200)
  expect((await Peer.request(registry.url)).reply).toMatchObject({
    status: 429,
    code: 'rate-limited',
  })
})

test('a wrong wallet key or kind is refused, and the right one still opens it', async () => {
  const registry = await testRegistry()
  await expect(registry.restart({ walletKey: 'another-key-entirely' })).rejects.toThrow(
    'WALLET_KEY is not the key',
  )
  await expect(registry.restart({ walletKey: undefined })).rejects.toThrow('wallet-key is missing')
  if (onAskar)
    await expect(registry.restart({ wallet: 'builtin' })).rejects.toThrow('was set up with askar')
  expect((await registry.restart()).did).toBe(registry.did)
})
