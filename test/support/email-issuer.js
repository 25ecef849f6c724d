import { randomUUID } from 'node:crypto'
import { onTestFinished } from 'vitest'
import { startMailbox } from '../../src/demo/mailbox.js'
import { startEmailIssuer } from '../../src/email/issuer.js'
import { createLog } from '../../src/runtime/log.js'
import { Peer, RETURN_ROUTE } from './peer.js'
import { callsTo, mockServer, scratchFolder, stopForRestart, TOKEN } from './registry.js'

export async function testIssuer({ mailbox: given, url, ...overrides } = {}) {
  const [mailbox, logs, clock] = [given ?? (await startMailbox()), [], { ahead: 0 }]
  const settings = {
    ...{
      host: '127.0.0.1',
      port: 0,
      name: 'Test Issuer',
      rateLimit: 0,
      outboundAllow: [],
      trustedProxy: [],
    },
    ...{
      wallet: 'builtin',
      dataDir: scratchFolder(),
      smtp: { url: url ?? mailbox.url, from: 'issuer@example.org' },
    },
    log: createLog('debug', { write: (line) => logs.push(line) }),
    clock: () => Date.now() + clock.ahead,
    token: TOKEN,
    revocationRegistrySize: 100,
    ...overrides,
  }
  let running = await startEmailIssuer(settings)
  onTestFinished(() => Promise.all([running.stop(), mailbox.close()]))
  const port = settings.port || Number(new URL(running.publicUrl).port)
  const restart = async () => {
    await stopForRestart(running, running.publicUrl)
    running = await startEmailIssuer({ ...settings, port })
  }
  const secrets = () => {
    const { raw } = mailbox.received.at(-1)
    return {
      link: /http\S+/.exec(raw.split('\r\n\r\n').slice(1).join(' '))[0],
      code: /wallet: (\d{8})/.exec(raw)[1],
    }
  }
  return {
    ...callsTo(`http://localhost:${port}`),
    did: running.did,
    credential: running.credential,
    mailbox,
    logs,
    clock,
    settings,
    restart,
    secrets,
  }
}

/** A wallet that does only what the test says, and keeps what it is sent. */
export async function bareWallet(issuer, label = 'Wallet') {
  const state = { isUp: true }
  const endpoint = await mockServer((request, response) => {
    request.delivered = state.isUp
    response.writeHead(state.isUp ? 202 : 503).end()
  })
  const peer = await Peer.connect(issuer.url, { endpoint: endpoint.url, label })
  const send = async (type, fields) =>
    (
      await peer.send({
        '@type': `https://didcomm.org/${type}`,
        '@id': randomUUID(),
        ...fields,
        ...RETURN_ROUTE,
      })
    ).message
  const pushed = () =>
    endpoint.requests.filter((each) => each.delivered).map(({ body }) => peer.open(body))
  return {
    state,
    pushed,
    type: (content) => send('basicmessage/1.0/message', { content }),
    request: (thid, more) =>
      send('issue-credential/2.0/request-credential', { '~thread': { thid }, ...more }),
    offers: () => pushed().filter(isOffer),
  }
}

export const isOffer = (message) => message['@type'].endsWith('/offer-credential')
export const contentOf = (attachments) =>
  JSON.parse(Buffer.from(attachments[0].data.base64, 'base64'))
export const post = async (link) => (await fetch(link, { method: 'POST' })).status
