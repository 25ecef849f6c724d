import { createHash } from 'node:crypto'
import { once } from 'node:events'
import fc from 'fast-check'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { signingKeyPair } from '../../dist/src/agent/sodium.js'
import { serve, serveEmailIssuer } from '../support/command.js'
import { REQUESTS, requestTo } from '../support/handshakes.js'
import { grafted } from '../support/mangling.js'
import { item, Peer, RETURN_ROUTE } from '../support/peer.js'
import { ACME, mockServer } from '../support/registry.js'

const MESSAGES = Number(process.env.FUZZ_MESSAGES ?? 250)
const ID = 'a-fixed-message-id'
const thread = { '~thread': { thid: ID, pthid: ID } }
const problem = { ...thread, description: { code: 'request_not_accepted', en: 'no' } }
const attachment = { '@id': 'a', data: { base64: 'e30=' } }

/** Every message that either process has a handler for, but for the requests. */
const OTHERS = {
  'trust-input/1.0/query': { query: { credentialmetadata: [item(ACME, 'Email')] } },
  'trust-input/1.0/response': { ...thread, response: [{ status: '2' }] },
  'didexchange/1.1/response': { ...thread, did: ACME, 'did_rotate~attach': attachment },
  'didexchange/1.1/complete': thread,
  'didexchange/1.1/problem_report': problem,
  'connections/1.0/response': { ...thread, 'connection~sig': { sig_data: 'e30=', signer: 'x' } },
  'connections/1.0/problem_report': problem,
  'connection/1.0/problem-report': problem,
  'notification/1.0/ack': { ...thread, status: 'OK' },
  'notification/1.0/problem-report': problem,
  'trust_ping/1.0/ping': {
    response_requested: true,
    '~timing': { out_time: '2027-01-01T00:00:00Z' },
  },
  'trust_ping/1.0/ping_response': { ...thread, '~l10n': { locale: 'en' } },
  'discover-features/1.0/query': { query: '*', '~please_ack': { on: ['RECEIPT'] } },
  'discover-features/1.0/disclose': { ...thread, protocols: [{ pid: 'x', roles: ['y'] }] },
  'discover-features/2.0/queries': { queries: [{ 'feature-type': 'protocol', match: '*' }] },
  'discover-features/2.0/disclosures': { disclosures: [{ 'feature-type': 'protocol', id: 'x' }] },
  'out-of-band/1.1/handshake-reuse': thread,
  'out-of-band/1.1/handshake-reuse-accepted': thread,
  'did-rotate/1.0/rotate': { to_did: ACME },
  'did-rotate/1.0/ack': { ...thread, status: 'OK' },
  'did-rotate/1.0/problem-report': problem,
  'did-rotate/1.0/hangup': {},
  'basicmessage/1.0/message': { content: '12345678', '~attach': [attachment] },
  'issue-credential/2.0/request-credential': { ...thread, 'requests~attach': [attachment] },
  'issue-credential/2.0/problem-report': problem,
  'issue-credential/2.0/ack': { ...thread, status: 'OK' },
}
/** Those after which a connection may be gone. */
const ENDING = /rotate|hangup|connection.*problem/

/** One or two values replaced or left out. The same seed always gives the same result. */
function altered(document, seed) {
  const alter = (value, step) =>
    JSON.parse(fc.sample(grafted(value), { seed: step, numRuns: 1 })[0])
  const first = alter(document, seed)
  if (seed % 3 === 0) return alter(first, -seed)
  if (seed % 3 === 1) return first
  let at = 0
  return JSON.parse(
    JSON.stringify(document, (_name, value) => (at++ === 1 + (seed % 17) ? undefined : value)),
  )
}

function requestFor(seed, keys, endpoint) {
  const requestOf = Object.values(REQUESTS)[seed % 5]
  const service = { serviceEndpoint: endpoint, routingKeys: [], priority: 0 }
  // Inside a DID or an attachment, only an alteration made beforehand reaches the service.
  return seed % 7 < 3
    ? { fields: requestOf(keys, { ...altered(service, seed) }), isAltered: true }
    : { fields: requestOf(keys, service) }
}

/** Sends over a socket of its own, and gives the status that HTTP would have. */
async function overSocket(url, envelope) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/didcomm`)
  await once(socket, 'open')
  socket.send(envelope)
  socket.ping()
  const ended = once(socket, 'close').then(([code]) => (code >= 4000 ? code - 4000 : 200))
  await Promise.race([once(socket, 'pong'), ended])
  return { ended, close: () => socket.close(1000) }
}

test.each([
  ['the registry', serve, 0],
  ['the email issuer', serveEmailIssuer, 1_000_000],
])(
  `${MESSAGES} altered, well-sealed messages cause no exit, hang or server error in %s`,
  { timeout: 600_000 },
  async (_name, start, firstSeed) => {
    const [server, endpoint] = [await start(), await mockServer()]
    const { body: invitation } = await server.get('/invitation')
    const connect = () => Peer.connect(server.url, { endpoint: endpoint.url })
    const [lasting, statuses, sockets] = [await connect(), [], []]
    onTestFinished(() => sockets.forEach((socket) => void socket.close()))

    async function messageFor(seed, route) {
      if (seed % 11 < 4) {
        const keys = signingKeyPair(createHash('sha256').update(String(seed)).digest())
        const { fields, isAltered } = requestFor(seed, keys, endpoint.url)
        const { request, sender } = requestTo(server.url, invitation, keys, {
          '@id': ID,
          label: 'A',
          ...fields,
          ...route,
        })
        return [sender, isAltered ? request : altered(request, seed)]
      }
      const [type, fields] = Object.entries(OTHERS)[(seed >> 1) % Object.keys(OTHERS).length]
      const message = { '@type': `https://didcomm.org/${type}`, '@id': ID, ...fields, ...route }
      return [ENDING.test(type) ? await connect() : lasting, altered(message, seed)]
    }

    for (let seed = firstSeed + 1; seed <= firstSeed + MESSAGES; seed++) {
      const [sender, message] = await messageFor(seed, seed % 2 ? RETURN_ROUTE : {})
      const body = sender.seal(JSON.stringify(message))
      if (seed % 13 < 4) {
        sockets.push(await overSocket(server.url, body))
        sockets.at(-20)?.close()
        continue
      }
      const signal = AbortSignal.timeout(20_000)
      const response = await fetch(`${server.url}/didcomm`, { method: 'POST', body, signal })
      expect(response.status, `seed ${seed}: ${await response.text()}`).toBeLessThan(500)
      statuses.push(response.status)
    }

    const ping = { '@type': 'https://didcomm.org/trust_ping/1.0/ping', '@id': ID, ...RETURN_ROUTE }
    expect((await lasting.send(ping)).message['@type']).toMatch(/ping_response$/)
    expect(statuses).toEqual(expect.arrayContaining([200, 202, 400]))
    // It stops only when every message has been dealt with, so one that hung would show here.
    const { code, stderr } = await server.kill('SIGTERM')
    expect([code, stderr.split('\n').filter((line) => /"level":[56]0/.test(line))]).toEqual([0, []])
    const closed = await Promise.all(sockets.map((socket) => socket.ended))
    expect(closed.filter((status) => status >= 500)).toEqual([])
  },
)
