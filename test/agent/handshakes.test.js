import { randomUUID } from 'node:crypto'
import { base58 } from '@scure/base'
import { flattenedVerify, importJWK } from 'jose'
import { describe, expect, test } from 'vitest'
import { connect } from '../../src/client/index.js'
import { multibaseOf } from '../../src/rules/did-documents.js'
import { stockAgent } from '../support/credo.js'
import { keyInResponse, openAs, REQUESTS, requestTo } from '../support/handshakes.js'
import { item, newKeys, Peer, queryMessage, RETURN_ROUTE } from '../support/peer.js'
import { ACME, mockServer, testRegistry } from '../support/registry.js'

const NO_ENDPOINT = { serviceEndpoint: '' }

async function setting() {
  const registry = await testRegistry()
  await registry.add(ACME)
  const { body: invitation } = await registry.get('/invitation')
  async function send(keys, fields) {
    const { request, sender } = requestTo(registry.url, invitation, keys, fields)
    return { id: request['@id'], ...(await sender.send(request)) }
  }
  const connections = async () => (await registry.must('GET', '/connections')).items
  return { registry, invitation, send, connections }
}

describe.each(Object.entries(REQUESTS))('a request with %s', (_name, requestOf) => {
  test('connects with no label and an empty endpoint', async () => {
    const [{ registry, send, connections }, keys] = [await setting(), newKeys()]
    const { message } = await send(keys, { ...requestOf(keys, NO_ENDPOINT), ...RETURN_ROUTE })
    expect(message['@type'], message.explain).toMatch(/\/response$/)
    expect(await new Peer(registry.url, keys, keyInResponse(message)).status(ACME)).toBe('2')
    expect(await connections()).toMatchObject([{ label: null, state: 'completed' }])
  })

  test('gets its replies through a routing key in base58, as did:key, or with a fragment', async () => {
    const [{ registry, send }, mediatorKeys] = [await setting(), newKeys()]
    const multibase = multibaseOf(mediatorKeys.publicKey)
    const didKey = `did:key:${multibase}`
    for (const key of [base58.encode(mediatorKeys.publicKey), didKey, `${didKey}#${multibase}`]) {
      const [keys, mediator] = [newKeys(), await mockServer()]
      const forwarded = async (count) => {
        await expect.poll(() => mediator.requests.length, { message: key }).toBe(count)
        const { to, msg } = openAs(mediatorKeys, JSON.parse(mediator.requests.at(-1).body))
        expect(to).toBe(base58.encode(keys.publicKey))
        return openAs(keys, msg)
      }
      await send(keys, requestOf(keys, { serviceEndpoint: mediator.url, routingKeys: [key] }))
      const peer = new Peer(registry.url, keys, keyInResponse(await forwarded(1)))
      await peer.send(queryMessage([item(ACME, 'Email')], {}, {}))
      expect((await forwarded(2)).response[0].status).toBe('2')
    }
  })

  test('gets a problem report at its endpoint once the invitation is closed', async () => {
    const [{ registry, send, connections }, keys, endpoint] = [
      await setting(),
      newKeys(),
      await mockServer(),
    ]
    await registry.must('POST', '/invitation/rotate')
    const request = requestOf(keys, { serviceEndpoint: endpoint.url })
    const { id, status } = await send(keys, request)
    await expect.poll(() => endpoint.requests).toHaveLength(1)
    expect([status, await connections()]).toEqual([202, []])
    expect(openAs(keys, JSON.parse(endpoint.requests[0].body))).toMatchObject({
      '@type': request['@type'].replace('request', 'problem_report'),
      '~thread': { thid: id },
      'problem-code': 'request_not_accepted',
      description: { code: 'request_not_accepted' },
    })
  })

  test("cannot break another's connection with its key, or make a reply grow without bound", async () => {
    const { registry, send, connections } = await setting()
    const [victim, keys] = [await Peer.connect(registry.url), newKeys()]
    const why = async (request) =>
      (await send(keys, { ...request, ...RETURN_ROUTE })).message.explain
    expect(
      await why(requestOf({ ...keys, publicKey: victim.keys.publicKey }, NO_ENDPOINT)),
    ).toContain('must be sent with a recipient key')
    const routingKeys = Array(6).fill(base58.encode(keys.publicKey))
    expect(await why(requestOf(keys, { ...NO_ENDPOINT, routingKeys }))).toContain('at most 5 keys')
    expect([await victim.status(ACME), (await connections()).length]).toEqual(['2', 1])
  })
})

test('an unqualified DID is answered in kind, in its version, and signed as ACA-Py checks it', async () => {
  const [{ invitation, send }, keys] = [await setting(), newKeys()]
  const { message } = await send(keys, {
    ...REQUESTS['an unqualified DID'](keys, NO_ENDPOINT),
    '@type': 'https://didcomm.org/didexchange/1.0/request',
    ...RETURN_ROUTE,
  })
  expect(message['@type']).toBe('https://didcomm.org/didexchange/1.0/response')
  const { base64, jws } = message['did_doc~attach'].data
  const { jwk } = JSON.parse(Buffer.from(jws.protected, 'base64url'))
  expect(jwk.kid).toBe(invitation.services[0].recipientKeys[0].split('#')[0])
  const payload = Buffer.from(base64, 'base64').toString('base64url')
  const { header, ...signature } = jws
  const verified = await flattenedVerify({ ...signature, payload }, await importJWK(jwk, 'EdDSA'))
  expect(JSON.parse(Buffer.from(verified.payload)).id).toBe(`did:sov:${message.did}`)
})

test('a request that cannot be read gets a report that says why, on its return route', async () => {
  const { send } = await setting()
  const why = async (change) => {
    const keys = newKeys()
    const request = { ...REQUESTS['did:peer:2'](keys, NO_ENDPOINT), ...change, ...RETURN_ROUTE }
    return (await send(keys, request)).message.explain
  }
  expect(await why({ did: '55GkHamhTU1ZbTbV2ab9DE' })).toContain('attach its document')
  expect(await why({ did: undefined })).toBe('did is required')
  expect(await why({ did: `did:peer:2.Vz${'2'.repeat(60_000)}` })).toContain('at most 4096')
  expect(await why({ label: 7 })).toContain('label')
  expect(await why({ '~thread': undefined })).toContain('pthid')
})

test('a request sent several times at once makes one connection, which works', async () => {
  const [{ registry, send }, keys] = [await setting(), newKeys()]
  const request = { ...REQUESTS['did:peer:2'](keys, NO_ENDPOINT), ...RETURN_ROUTE }
  const replies = await Promise.all([1, 2, 3, 4].map(() => send(keys, request)))
  const responses = replies.map((reply) => reply.message).filter((message) => message.did)
  expect(responses).toHaveLength(1)
  expect(await new Peer(registry.url, keys, keyInResponse(responses[0])).status(ACME)).toBe('2')
})

test("a peer may rotate to a new key, but not to another connection's", async () => {
  const { registry } = await setting()
  const [victim, peer, fresh] = [
    await Peer.connect(registry.url),
    await Peer.connect(registry.url),
    newKeys(),
  ]
  const rotateTo = async (keys) => {
    const { message } = await peer.send({
      '@type': 'https://didcomm.org/did-rotate/1.0/rotate',
      '@id': randomUUID(),
      to_did: REQUESTS['did:peer:2'](keys, NO_ENDPOINT).did,
      ...RETURN_ROUTE,
    })
    return message.description?.code ?? message.status
  }
  expect([await rotateTo(victim.keys), await rotateTo(fresh)]).toEqual([
    'e.did.doc_unsupported',
    'OK',
  ])
  const rotated = new Peer(registry.url, fresh, peer.theirKey)
  expect([await victim.status(ACME), await rotated.status(ACME)]).toEqual(['2', '2'])
})

test('the client and the Credo module fail at once on a closed invitation, and say why', async () => {
  const { registry } = await setting()
  const { url } = await registry.must('POST', '/invitation/rotate')
  await registry.must('POST', '/invitation/rotate')
  const refusal = { code: 'unreachable', message: expect.stringContaining('it refused') }
  await expect(connect(url)).rejects.toMatchObject(refusal)
  await expect((await stockAgent()).modules.trustInput.connect(url)).rejects.toMatchObject(refusal)
})
