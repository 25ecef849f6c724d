import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import {
  DidCommEventTypes,
  DidCommMessageSender,
  DidCommOutboundMessageContext,
} from '@credo-ts/didcomm'
import { describe, expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { messageFrom } from '../../src/trust-input/credo/messages.js'
import { nextEvent, stockAgent } from '../support/credo.js'
import { item, newKeys, Peer, QUERY, queryMessage, RETURN_ROUTE } from '../support/peer.js'
import { ACME, BC, BC_DEFINITION, mockServer, testRegistry } from '../support/registry.js'

const NAMES = ['unknown', 'valid', 'expired', 'terminated', 'revoked']
const FIVE = NAMES.map((name) => item(`did:example:${name}`, 'Email', { 'credential-format': '2' }))
const DATES = [
  undefined,
  '2020-01-01T00:00:00.000Z',
  '2021-01-01T00:00:00.000Z',
  '2022-01-01T00:00:00.000Z',
  '2023-01-01T00:00:00.000Z',
]
const ANSWERS = FIVE.map((asked, at) => ({
  ...asked,
  status: String(at + 1),
  status_date: DATES[at],
}))

async function withFiveStatuses() {
  const registry = await testRegistry()
  const from = { validFrom: '2020-01-01' }
  await registry.add('did:example:valid', from)
  await registry.add('did:example:expired', { ...from, validUntil: '2021-01-01' })
  await registry.change(await registry.add('did:example:terminated', from), 'terminate', {
    effectiveAt: '2022-01-01',
  })
  await registry.change(await registry.add('did:example:revoked', from), 'revoke', {
    effectiveAt: '2023-01-01',
  })
  return registry
}

async function connected(registry = undefined) {
  const running = registry ?? (await testRegistry())
  return { registry: running, peer: await Peer.connect(running.url) }
}

/** Sends a message as it is, leaving the choice of route to Credo, and returns the reply. */
async function exchange(agent, connectionId, { '@type': type, '@id': id, ...fields }) {
  const message = Object.assign(messageFrom({ type, fields }), { id })
  const reply = nextEvent(
    agent,
    DidCommEventTypes.DidCommMessageProcessed,
    (each) => each.message.threadId === id,
  )
  const connection = await agent.didcomm.connections.getById(connectionId)
  const outbound = new DidCommOutboundMessageContext(message, {
    agentContext: agent.context,
    connection,
  })
  await agent.context.resolve(DidCommMessageSender).sendMessage(outbound)
  return (await reply).message.toJSON()
}

async function openSocket(registry) {
  const socket = new WebSocket(`${registry.url.replace('http', 'ws')}/didcomm`)
  onTestFinished(() => socket.terminate())
  await once(socket, 'open')
  return socket
}

describe('a second Credo agent', () => {
  test.each([
    ['HTTP return route', {}],
    ['its own endpoint', { listens: true }],
    ['WebSocket', { socket: true }],
  ])('gets the five statuses and their dates by %s', async (_route, options) => {
    const [registry, agent] = [await withFiveStatuses(), await stockAgent(options)]
    const url = registry.invitationUrl + (options.socket ? '?transport=ws' : '')
    const id = await agent.modules.trustInput.connect(url)
    for (let round = 0; round < 2; round++) {
      expect((await exchange(agent, id, queryMessage(FIVE, {}, {}))).response).toEqual(ANSWERS)
    }
    if (options.listens) expect(agent.endpoint.requests).toHaveLength(3)
  })

  test("gets its reply through its mediator's routing keys", async () => {
    const registry = await withFiveStatuses()
    const mediator = await stockAgent({
      listens: true,
      didcomm: { mediator: { autoAcceptMediationRequests: true } },
    })
    const agent = await stockAgent({
      listens: true,
      didcomm: { mediationRecipient: { mediatorPickupStrategy: 'None' } },
    })
    const { outOfBandInvitation } = await mediator.didcomm.oob.createInvitation()
    const { connectionRecord } = await agent.didcomm.oob.receiveInvitation(outOfBandInvitation, {
      label: 'Verifier',
    })
    await agent.didcomm.mediationRecipient.provision(
      await agent.didcomm.connections.returnWhenIsConnected(connectionRecord.id),
    )

    const id = await agent.modules.trustInput.connect(registry.invitationUrl)
    const forwarded = nextEvent(mediator, DidCommEventTypes.DidCommMessageProcessed, (each) =>
      each.message.type.endsWith('/forward'),
    )
    expect((await exchange(agent, id, queryMessage(FIVE, {}, {}))).response).toEqual(ANSWERS)
    await forwarded
  })

  test("gets an answer to RFC 0781's sample query", async () => {
    const [registry, agent] = [await testRegistry(), await stockAgent()]
    const asked = item('did:example:123456abcdef', 'http://university.example/credentials/1872', {
      'credential-format': '1',
    })
    await registry.add(asked['issuer-did'], {
      credentialId: asked['credential-id'],
      format: 'anoncreds',
      validFrom: '2020-01-01',
    })
    const reply = await exchange(
      agent,
      await agent.modules.trustInput.connect(registry.invitationUrl),
      {
        '@type': QUERY,
        '@id': 'yWd8wfYzhmuXX3hmLNaV5bVbAjbWaU',
        query: {
          'trust-task': 'issuance',
          'include-governance': 'yes',
          credentialmetadata: [asked],
        },
        comment: 'Please tell me if this issuer is authoritative to issue this credential type...',
      },
    )
    expect(reply).toMatchObject({
      '@type': 'https://didcomm.org/trust-input/1.0/response',
      '~thread': { thid: 'yWd8wfYzhmuXX3hmLNaV5bVbAjbWaU' },
      governance: `${registry.services.publicUrl}/governance.json`,
      response: [{ ...asked, status: '2', status_date: '2020-01-01T00:00:00.000Z' }],
    })
  })
})

describe('routes', () => {
  // A decorator that the fast path does not know sends a query down Credo's path.
  test.each([
    ['plain', RETURN_ROUTE],
    ['decorated', { ...RETURN_ROUTE, '~l10n': { locale: 'en' } }],
  ])(
    '16 %s queries in flight on one connection each get their own reply',
    async (_kind, decorators) => {
      const { peer } = await connected(await withFiveStatuses())
      for (let round = 0; round < 3; round++) {
        const sent = Array.from({ length: 16 }, (_, at) =>
          queryMessage([FIVE[at % 5]], {}, decorators),
        )
        const replies = await Promise.all(sent.map((message) => peer.send(message)))
        expect(replies.map(({ message }) => [message['~thread'].thid, message.response])).toEqual(
          sent.map((message, at) => [message['@id'], [ANSWERS[at % 5]]]),
        )
      }
    },
  )

  test('a socket that asked for a return route gets later replies too', async () => {
    const { registry, peer } = await connected(await withFiveStatuses())
    const socket = await openSocket(registry)
    await peer.ask(FIVE)
    for (const decorators of [RETURN_ROUTE, {}, RETURN_ROUTE]) {
      socket.send(peer.seal(queryMessage(FIVE, {}, decorators)))
      expect(peer.open((await once(socket, 'message'))[0]).response).toEqual(ANSWERS)
    }
  })

  test('a return-routed message that needs no reply ends with 202', async () => {
    const { peer } = await connected()
    const unanswered = [
      { '@type': 'https://didcomm.org/trust_ping/1.0/ping', response_requested: false },
      {
        '@type': 'https://didcomm.org/notification/1.0/problem-report',
        description: { code: 'x' },
      },
      { '@type': 'https://didcomm.org/trust-input/1.0/response', response: [] },
    ]
    for (const message of unanswered) {
      expect((await peer.send({ ...message, '@id': randomUUID(), ...RETURN_ROUTE })).status).toBe(
        202,
      )
    }
  })

  test('a verifier whose endpoint stalls delays no one else', async () => {
    const registry = await withFiveStatuses()
    const [stalled, prompt] = [await mockServer(() => {}), await mockServer()]
    const slow = await Peer.connect(registry.url, { endpoint: stalled.url })
    const other = await Peer.connect(registry.url, { endpoint: prompt.url })
    for (let count = 0; count < 20; count++)
      expect((await slow.send(queryMessage(FIVE, {}, {}))).status).toBe(202)
    await other.send(queryMessage(FIVE, {}, {}))
    await expect.poll(() => [stalled.requests.length, prompt.requests.length]).toEqual([20, 1])
    expect(other.open(prompt.requests[0].body).response).toEqual(ANSWERS)
    expect(registry.logs.join()).not.toContain('no reply within')
  })

  test('a reply that an endpoint refuses, or that has nowhere to go, is logged and not queued', async () => {
    const { registry, peer } = await connected()
    const refusing = await mockServer((_request, response) => response.writeHead(500).end())
    await (await Peer.connect(registry.url, { endpoint: refusing.url })).send(
      queryMessage(FIVE, {}, {}),
    )
    await peer.send(queryMessage(FIVE, {}, {}))
    await expect.poll(() => registry.logs.join()).toMatch('the endpoint answered 500')
    await expect.poll(() => registry.logs.join()).toMatch('no endpoint and no return route')
  })

  test('any content type is accepted, and the reply has the DIDComm one', async () => {
    const { peer } = await connected()
    for (const type of [
      'application/ssi-agent-wire',
      'application/json; charset=utf-8',
      'nonsense',
      undefined,
    ]) {
      const { status, headers } = await peer.post(
        peer.seal(queryMessage(FIVE)),
        type ? { 'content-type': type } : {},
      )
      expect([status, headers.get('content-type')]).toEqual([
        200,
        'application/didcomm-envelope-enc',
      ])
    }
  })
})

describe('queries', () => {
  test('codes may be numbers or names, and another format, task or a malformed id is not found', async () => {
    const { peer } = await connected(await withFiveStatuses())
    const status = (format) =>
      peer.status('did:example:valid', 'Email', { 'credential-format': format })
    expect(await Promise.all([2, '2', 'JSON-LD', undefined, '1', 'mdoc', ''].map(status))).toEqual([
      ...'2222111',
    ])
    expect(await peer.status('did:example:valid', 'email')).toBe('1')
    for (const text of ['', 'x\u0000', '\ud800', 'x'.repeat(3000), "' or 1=1 --"]) {
      expect([await peer.status(text), await peer.status('did:example:valid', text)]).toEqual([
        '1',
        '1',
      ])
    }
    expect((await peer.ask([FIVE[1]], { 'trust-task': 'verification' })).response[0].status).toBe(
      '1',
    )
  })

  test('the later dialect is answered in kind', async () => {
    const { registry, peer } = await connected()
    await registry.add(BC, {
      credentialId: BC_DEFINITION,
      format: 'anoncreds',
      validFrom: '2020-01-01',
    })
    const asked = { 'credential-defn-id': BC_DEFINITION, 'issuer-did': `did:sov:${BC}` }
    expect((await peer.ask([asked])).response).toEqual([
      {
        ...asked,
        'credential-format': 'anoncreds',
        status: 'valid',
        status_date: '2020-01-01T00:00:00.000Z',
      },
    ])
  })

  test('a higher minor version, the legacy prefix, a comment and ~l10n all get a 1.0 response', async () => {
    const { peer } = await connected(await withFiveStatuses())
    const variations = [
      { '@type': 'https://didcomm.org/trust-input/1.7/query', novelty: { a: 1 } },
      { '@type': 'did:sov:BzCbsNYhMrjHiqZDTUASHg;spec/trust-input/1.0/query' },
      {
        comment: 'Bonjour',
        '~l10n': { locales: { fr: ['comment'] }, catalogs: ['https://example.org/c.json'] },
      },
      { '~thread': {} },
    ]
    for (const variation of variations) {
      const { message } = await peer.send({ ...queryMessage(FIVE), ...variation })
      expect([message['@type'], message.response]).toEqual([
        'https://didcomm.org/trust-input/1.0/response',
        ANSWERS,
      ])
    }
  })

  test('the governance URL comes only when asked for', async () => {
    const { peer } = await connected()
    const has = async (value) =>
      'governance' in (await peer.ask(FIVE, { 'include-governance': value }))
    expect(await Promise.all(['YES', 'True', true, 'no', false, undefined].map(has))).toEqual([
      true,
      true,
      true,
      false,
      false,
      false,
    ])
  })

  test('wildcards expand in place, sorted, to what has begun', async () => {
    const { registry, peer } = await connected()
    const definition = (tag, more) => ({
      credentialId: `${BC}:3:CL:1:${tag}`,
      format: 'anoncreds',
      ...more,
    })
    const authorizations = [
      definition('b'),
      definition('a'),
      definition('later', { validFrom: '2099-01-01' }),
      { credentialId: 'Email', format: 'jwt' },
    ]
    const issuer = await registry.must('POST', '/issuers', { did: BC, name: 'BC', authorizations })
    await registry.change(issuer.authorizations[0], 'revoke')
    await registry.add(ACME)
    const expand = async (...items) =>
      (await peer.ask(items)).response.map((each) =>
        `${each['issuer-did']} ${each['credential-id']} ${each.status}`.replaceAll(BC, 'BC'),
      )

    expect(await expand(item(ACME, 'X'), item(BC, '*'), item(ACME, 'Email'))).toEqual([
      `${ACME} X 1`,
      'BC Email 2',
      'BC BC:3:CL:1:a 2',
      'BC BC:3:CL:1:b 5',
      `${ACME} Email 2`,
    ])
    expect(await expand(item(BC, `did:sov:${BC}:3:CL:*:a`))).toEqual(['BC BC:3:CL:1:a 2'])
    expect(await expand(item(BC, '*', { 'credential-format': '3' }))).toEqual(['BC Email 2'])
    expect(await expand(item(BC, '_*'), item('did:example:none', '*'))).toEqual([
      'BC _* 1',
      'did:example:none * 1',
    ])
    expect(await expand(item('*', 'Email'))).toEqual(['BC Email 2', `${ACME} Email 2`])
    expect(await expand(item('*', 'Em*'))).toEqual(['BC Email 2', `${ACME} Email 2`])
  })

  test('a bad query gets a problem report on its thread and route, naming the field', async () => {
    const { peer } = await connected()
    const cases = [
      [{ query: undefined }, 'invalid-field', 'query'],
      [queryMessage([]), 'invalid-field', 'query.credentialmetadata'],
      [
        queryMessage([FIVE[0], { 'credential-id': 'x' }]),
        'invalid-field',
        'query.credentialmetadata[1].issuer-did',
      ],
      [queryMessage([item(ACME, 7)]), 'invalid-field', 'query.credentialmetadata[0].credential-id'],
      [queryMessage(FIVE, { 'trust-task': 'holding' }), 'invalid-field', 'query.trust-task'],
      [queryMessage(FIVE, { 'as-of': '2024-01-01' }), 'invalid-field', 'query.as-of'],
      [queryMessage(Array(1001).fill(FIVE[0])), 'too-many-items', 'query.credentialmetadata'],
      [{ '~timing': { expires_time: 'soon' } }, 'invalid-field', '~timing'],
      [{ '@type': 'https://didcomm.org/trust-input/2.0/query' }, 'version-not-supported', '@type'],
      [
        { '@type': 'https://didcomm.org/coordinate-mediation/1.0/mediate-request' },
        'version-not-supported',
        '@type',
      ],
      [{ '@type': 7 }, 'invalid-field', '@type'],
    ]
    for (const [fault, code, field] of cases) {
      const sent = { ...queryMessage(FIVE), ...fault }
      expect((await peer.send(sent)).message).toMatchObject({
        '@type': 'https://didcomm.org/notification/1.0/problem-report',
        '~thread': { thid: sent['@id'] },
        description: { code },
        problem_items: [{ field }],
      })
    }
  })

  test('a response holds 10,000 items, and one more is refused, not cut off', async () => {
    const { registry, peer } = await connected()
    const rows = Array.from({ length: 1000 }, (_, at) => `${ACME},C${at},jwt`)
    await registry.must('POST', '/import', ['did,credential_id,format', ...rows].join('\n'))
    const items = Array(10).fill(item(ACME, '*'))
    expect((await peer.ask(items)).response).toHaveLength(10_000)
    expect((await peer.ask([...items, FIVE[0]])).description.code).toBe('response-too-large')
  })
})

describe('bad envelopes', () => {
  test('each gets a 4xx that says why', async () => {
    const { peer } = await connected()
    const good = JSON.parse(peer.seal(queryMessage(FIVE)))
    const header = JSON.parse(Buffer.from(good.protected, 'base64url'))
    const anonymous = Buffer.from(JSON.stringify({ ...header, alg: 'Anoncrypt' })).toString(
      'base64url',
    )
    const deep = `${'['.repeat(50_000)}${']'.repeat(50_000)}`
    const cases = [
      [JSON.stringify(queryMessage(FIVE)), 400, 'plaintext-refused'],
      ['', 400, 'malformed-envelope'],
      [deep, 400, 'malformed-envelope'],
      [JSON.stringify({ ...good, protected: anonymous }), 400, 'authcrypt-required'],
      [JSON.stringify({ ...good, tag: 'A'.repeat(22) }), 400, 'undecryptable-envelope'],
      [
        new Peer(peer.url, peer.keys, newKeys().publicKey).seal(queryMessage(FIVE)),
        400,
        'undecryptable-envelope',
      ],
      [new Peer(peer.url, newKeys(), peer.theirKey).seal(queryMessage(FIVE)), 403, 'no-connection'],
      [peer.seal('not JSON'), 400, 'undecryptable-envelope'],
      [
        peer.seal(JSON.stringify(queryMessage(FIVE)).replace(/}$/, `,"comment":${deep}}`)),
        400,
        'malformed-message',
      ],
      [peer.seal(queryMessage(FIVE, { padding: 'x'.repeat(1 << 20) })), 413, 'too-large'],
    ]
    await peer.ask(FIVE)
    for (const [body, status, code] of cases)
      expect(await peer.post(body)).toMatchObject({ status, code })
    expect((await peer.ask(FIVE)).response).toHaveLength(5)
  })

  test('on a socket, each closes it with the reason', async () => {
    const registry = await testRegistry()
    for (const [data, code] of [
      ['{"@type":"x"}', 4400],
      [Buffer.alloc((1 << 20) + 1), 1009],
    ]) {
      const socket = await openSocket(registry)
      socket.send(data)
      expect((await once(socket, 'close'))[0]).toBe(code)
    }
  })
})
