import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocketServer } from 'ws'
import { isAllowedAddress, LOOPBACK } from '../../src/network/address-rule.js'
import { OutboundClient } from '../../src/network/outbound-client.js'
import { createLog } from '../../src/runtime/log.js'
import { item, Peer, queryMessage } from '../support/peer.js'
import { ACME, mockServer, testRegistry } from '../support/registry.js'

function client(settings) {
  const made = new OutboundClient({ allowed: LOOPBACK, ...settings })
  onTestFinished(() => made.close())
  return made
}

// The rule is a pure function: nothing is sent to any of these.
test('only public addresses and allowed ranges pass the address rule', () => {
  const closed = [
    '127.0.0.1',
    '10.1.2.3',
    '172.16.0.1',
    '192.168.0.1',
    '169.254.1.1',
    '100.64.0.1',
    '0.0.0.0',
    '224.0.0.1',
    '255.255.255.255',
  ]
  const closed6 = [
    '::1',
    '::',
    'fe80::1',
    'fd00::1',
    'fec0::1',
    '::ffff:10.0.0.1',
    '64:ff9b::a00:1',
    '2002:a00:1::',
    'example.org',
  ]
  expect([...closed, ...closed6].filter((address) => isAllowedAddress(address, []))).toEqual([])
  expect(
    ['93.184.215.14', '2606:2800:21f::1'].map((address) => isAllowedAddress(address, [])),
  ).toEqual([true, true])
  expect(
    ['10.1.2.3', '10.2.0.1'].map((address) => isAllowedAddress(address, ['10.1.0.0/16'])),
  ).toEqual([true, false])
})

test('loopback is refused by address, by name and over a socket unless it is allowed', async () => {
  const mock = await mockServer()
  const strict = client({ allowed: [] })
  for (const host of ['127.0.0.1', 'localhost', '2130706433']) {
    const url = mock.url.replace('127.0.0.1', host)
    await expect(strict.send({ url })).rejects.toThrow('not a public address')
    await expect(strict.sendOverSocket(url.replace('http', 'ws'), 'x')).rejects.toThrow(
      'not a public address',
    )
  }
  expect(mock.requests).toEqual([])
})

test('each hop of a redirect is checked, and a POST follows none', async () => {
  const mock = await mockServer(({ url }, response) => {
    const location = url === '/loop' ? '/loop' : mock.url.replace('127.0.0.1', '127.0.0.2')
    response.writeHead(302, { location }).end()
  })
  const narrow = client({ allowed: ['127.0.0.1/32'] })
  await expect(narrow.send({ url: mock.url })).rejects.toThrow('127.0.0.2 is not a public address')
  await expect(narrow.send({ url: `${mock.url}/loop` })).rejects.toThrow('more than 3 redirects')
  expect((await narrow.send({ url: mock.url, body: '{}' })).status).toBe(302)
})

test('a reply that is too large, or never ends, is cut off', async () => {
  const mock = await mockServer(({ url }, response) =>
    response.write(Buffer.alloc(url === '/large' ? 2000 : 1)),
  )
  await expect(client({ maxReplyBytes: 1000 }).send({ url: `${mock.url}/large` })).rejects.toThrow(
    'larger than 1000 bytes',
  )
  await expect(client({ timeoutMs: 50 }).send({ url: mock.url })).rejects.toThrow(
    'no reply within 50 ms',
  )
})

test('a registry with a public URL does not call an endpoint on loopback', async () => {
  const [registry, mock] = [
    await testRegistry({ publicUrl: 'https://registry.example' }),
    await mockServer(),
  ]
  await (await Peer.connect(registry.url, { endpoint: mock.url })).send(
    queryMessage([item(ACME, 'Email')], {}, {}),
  )
  await expect.poll(() => registry.logs.join()).toMatch('not a public address')
  expect(mock.requests).toEqual([])
})

test('a reply reaches an endpoint that is a WebSocket', async () => {
  const [registry, mock] = [await testRegistry(), await mockServer()]
  const sockets = new WebSocketServer({ server: mock.server })
  const delivered = new Promise((resolve) =>
    sockets.on('connection', (socket) => resolve(once(socket, 'message'))),
  )
  const peer = await Peer.connect(registry.url, { endpoint: mock.url.replace('http', 'ws') })
  await peer.send(queryMessage([item(ACME, 'Email')], {}, {}))
  expect(peer.open((await delivered)[0]).response[0].status).toBe('1')
})

test("an address, password or token in a library's error does not reach the log", () => {
  const lines = []
  const err = new Error(
    `550 <ann@example.org> at smtp://user:hunter2@host with tir_${'a'.repeat(43)}`,
  )
  createLog('info', { write: (line) => lines.push(line) }).error({ err }, 'failed')
  expect(JSON.parse(lines[0]).err.message).toBe('550 <[hidden]> at smtp:[hidden]host with [hidden]')
  expect(lines[0]).not.toMatch(/ann|hunter2|tir_/)
})
