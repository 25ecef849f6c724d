import { randomUUID } from 'node:crypto'
import { expect, test } from 'vitest'
import { messageOf } from '../../src/rules/errors.js'
import { launch, MAIN, ROOT, SECRETS, serve, serveEmailIssuer } from '../support/command.js'
import { keyIn, newKeys, Peer, RETURN_ROUTE } from '../support/peer.js'
import { scratchFolder } from '../support/registry.js'

const PROCESSES = [
  ['the registry', serve],
  ['the email issuer', serveEmailIssuer],
]
const env = { ...SECRETS, NODE_OPTIONS: `--require ${ROOT}test/support/stray-failures.cjs` }

test.each(PROCESSES)(
  '%s outlives a request from a DID that cannot be resolved, and failures that nothing catches',
  async (_name, start) => {
    const server = await start({ env })
    const { services, '@id': pthid } = (await server.get('/invitation')).body
    const stranger = new Peer(server.url, newKeys(), keyIn(services[0].recipientKeys[0]))
    const request = {
      '@type': 'https://didcomm.org/didexchange/1.1/request',
      '@id': randomUUID(),
      '~thread': { pthid },
      label: 'Stranger',
      did: '55GkHamhTU1ZbTbV2ab9DE',
    }
    expect((await stranger.send(request)).status).toBe(202)
    await expect.poll(() => server.output.stderr).toContain('55GkHamhTU1ZbTbV2ab9DE')
    expect((await stranger.send({ ...request, ...RETURN_ROUTE })).message['problem-code']).toBe(
      'request_not_accepted',
    )
    expect(server.output.stderr).not.toContain('not caught')

    server.child.kill('SIGUSR2')
    await expect.poll(() => server.output.stderr.match(/not caught/g)).toHaveLength(9)
    expect((await Peer.request(server.url)).reply.status).toBe(200)
    expect((await server.kill('SIGTERM')).code).toBe(0)
  },
)

test.runIf(process.platform === 'linux')('a log on a full disk stops nothing', async () => {
  const args = [process.execPath, MAIN, 'serve', '--port', '0', '--data-dir', scratchFolder()]
  const server = launch('sh', ['-c', 'exec "$@" 2>/dev/full', 'sh', ...args], { env })
  const [, port] = await server.printed(/localhost:(\d+)[\s\S]*Next, in another/)
  server.child.kill('SIGUSR2')
  const refused = await fetch(`http://127.0.0.1:${port}/api/v1/issuers`, { method: 'POST' })
  expect([refused.status, (await server.kill('SIGTERM')).code]).toEqual([401, 0])
})

test('whatever is thrown can be put into words', () => {
  const saying = (message) => Object.assign(new Error(), { message })
  const circular = new Error()
  circular.message = circular
  const thrown = [saying(new Error('inner')), saying(7), Symbol('s'), circular, Object.create(null)]
  expect(thrown.map(messageOf)).toEqual([
    'inner',
    '7',
    'Symbol(s)',
    'an error that cannot be shown',
    'an error that cannot be shown',
  ])
})
