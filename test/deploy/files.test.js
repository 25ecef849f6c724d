import { execFileSync } from 'node:child_process'
import { chmodSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { load } from 'js-yaml'
import { expect, onTestFinished, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { command, launch, MAIN, ROOT, serve } from '../support/command.js'
import { grow } from '../support/log.js'
import { ACME, scratchFolder, TOKEN, testRegistry } from '../support/registry.js'
import { privateCertificate } from '../support/tls.js'

const deployed = (name) => readFileSync(join(ROOT, 'deploy', name), 'utf8')
const outputOf = (program, args, options) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', ...options })

function saved(folder, name, text) {
  writeFileSync(join(folder, name), text)
  return join(folder, name)
}

/** Real nginx on our site file, with only its names, ports and paths replaced. */
async function behindNginx() {
  const [outer, plain, port] = [
    await claimablePort('127.0.0.1', 0),
    await claimablePort('127.0.0.1', 0),
    await claimablePort('127.0.0.1', 0),
  ]
  const [folder, { key, cert, caFile }] = [scratchFolder(), await privateCertificate()]
  chmodSync(folder, 0o755)
  const site = deployed('nginx.conf')
    .replace('/etc/ssl/registry.example/fullchain.pem', saved(folder, 'cert.pem', cert))
    .replace('/etc/ssl/registry.example/privkey.pem', saved(folder, 'key.pem', key))
    .replace('/var/log/nginx', folder)
    .replace('/var/cache/', `${folder}/`)
    .replace('listen 443', `listen 127.0.0.1:${outer}`)
    .replace('listen 80', `listen 127.0.0.1:${plain}`)
    .replace('127.0.0.1:3000', `127.0.0.1:${port}`)
    .replaceAll('registry.example', 'localhost')
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path ${folder}/${name};`,
  )
  const config = `daemon off; pid ${folder}/pid; error_log stderr; events {} http { access_log off; ${temporary.join(' ')}\n${site} }`
  const args = ['-e', 'stderr', '-c', saved(folder, 'nginx.conf', config)]
  outputOf('/usr/sbin/nginx', ['-t', ...args])
  const nginx = launch('/usr/sbin/nginx', args)
  // Its workers outlive a master that is killed outright.
  onTestFinished(() => nginx.kill('SIGTERM'))
  const publicUrl = `https://localhost:${outer}`
  const registry = await serve({
    port,
    flags: ['--public-url', publicUrl, '--trusted-proxy', '127.0.0.1'],
  })
  return {
    registry,
    publicUrl,
    did: `did:web:localhost%3A${outer}`,
    env: { NODE_EXTRA_CA_CERTS: caFile },
    log: join(folder, 'trust-registry.log'),
  }
}

const OVER_A_SOCKET = `
import { once } from 'node:events'
import { base58 } from '@scure/base'
import WebSocket from 'ws'
import { item, Peer, queryMessage } from './test/support/peer.js'
import { multibaseOf } from './dist/src/rules/did-documents.js'
const [url, did, issuer] = process.argv.slice(1)
const { verificationMethod } = await (await fetch(url + '/.well-known/did.json')).json()
const key = base58.decode(verificationMethod.find(({ id }) => id.endsWith('#didcomm-key')).publicKeyBase58)
const peer = await Peer.connect(url, { invitation: { '@id': did, services: [{ recipientKeys: ['did:key:' + multibaseOf(key)] }] } })
const socket = new WebSocket(url.replace('https', 'wss') + '/didcomm')
await once(socket, 'open')
socket.send(peer.seal(queryMessage([item(issuer, 'Email')])))
console.log(peer.open(String((await once(socket, 'message'))[0])).response[0].status)
socket.close()`

test('through nginx with TLS, a verifier connects by the did:web over HTTP and WebSocket, after a rotation too', async () => {
  const { registry, publicUrl, did, env, log } = await behindNginx()
  await registry.add(ACME)
  const remote = { ...env, TRUST_REGISTRY_ADMIN_TOKEN: TOKEN }
  const receipt = join(scratchFolder(), 'receipt')
  for (const step of [
    ['keys', 'list'],
    ['keys', 'rotate', '--compromised'],
  ]) {
    expect((await command([...step, '--url', publicUrl], remote)).code).toBe(0)
    const asked = await command(
      [
        'query',
        did,
        '--registry',
        did,
        '--issuer',
        ACME,
        '--credential',
        'Email',
        '--receipt',
        receipt,
      ],
      env,
    )
    expect(asked).toMatchObject({ code: 0, stdout: expect.stringContaining('valid') })
    const script = ['--input-type=module', '-e', OVER_A_SOCKET, publicUrl, did, ACME]
    expect(await launch(process.execPath, script, { cwd: ROOT, env }).ended).toMatchObject({
      stdout: '2\n',
      stderr: '',
    })
  }

  const large = saved(
    scratchFolder(),
    'list.csv',
    `did,credential,format\ndid:example:large,Email,jwt${'\n'.repeat(10)}${`${' '.repeat(1000)}\n`.repeat(3000)}`,
  )
  expect(
    (await command(['import', large, '--strict', '--url', publicUrl], remote)).stdout,
  ).toContain('1 issuer.added')
  const probe = `await fetch('${publicUrl}/applications/private-link?code=private', { headers: { 'x-forwarded-for': '192.0.2.9' } })
    await fetch('${publicUrl}/api/v1/issuers', { headers: { 'x-forwarded-for': '192.0.2.9' } })`
  await launch(process.execPath, ['--input-type=module', '-e', probe], { env }).ended
  await expect.poll(() => registry.output.stderr).toMatch(/"client":"127.0.0.1","status":401/)
  expect(readFileSync(log, 'utf8').match(/GET \/applications\S*/g)).toEqual(['GET /applications/"'])
})

test('the systemd unit verifies, and rates as well confined', () => {
  const unit = saved(
    scratchFolder(),
    'trust-registry.service',
    deployed('trust-registry.service').replace(
      '/usr/local/bin/trust-registry',
      `${process.execPath} ${MAIN}`,
    ),
  )
  expect(outputOf('bash', ['-c', 'systemd-analyze verify "$0" 2>&1', unit])).toBe('')
  expect(
    outputOf('systemd-analyze', ['security', '--offline=true', '--threshold=20', unit]),
  ).toMatch(/Overall exposure level .* OK/)
})

test('the Compose file is valid, needs its secrets, and sets only what the registry reads', async () => {
  const secrets = {
    PUBLIC_URL: 'https://registry.example',
    NAME: 'N',
    ADMIN_TOKEN: 'a',
    WALLET_KEY: 'w',
    POSTGRES_PASSWORD: 'p',
  }
  const configWith = (env) =>
    outputOf('docker-compose', ['-f', join(ROOT, 'deploy/compose.yaml'), 'config'], {
      env: { PATH: '/usr/bin:/bin', ...env },
    })
  expect(() => configWith({ ...secrets, WALLET_KEY: '' })).toThrow('set it in deploy/.env')
  const known =
    (await command(['serve', '--help'])).stdout +
    readFileSync(join(ROOT, 'docs/settings.md'), 'utf8')
  const names = Object.keys(load(configWith(secrets)).services.registry.environment).filter(
    (name) => name !== 'TMPDIR',
  )
  expect([names.length, names.filter((name) => !known.includes(name))]).toEqual([6, []])
})

test('the alert rules are valid, use metrics that exist, and fire when the history shrinks', async () => {
  const rules = join(ROOT, 'deploy/alerts.yaml')
  expect(outputOf('promtool', ['check', 'rules', rules])).toContain('8 rules found')
  const registry = await testRegistry()
  await registry.get('/health/live')
  const metrics = await registry.must('GET', '/metrics')
  expect(
    deployed('alerts.yaml')
      .match(/trust_registry_\w+/g)
      .filter((name) => !new RegExp(`^${name}[ {]`, 'm').test(metrics)),
  ).toEqual([])
  const firing = (at, count) => ({
    expr: 'count(ALERTS{alertname="TrustRegistryHistoryShrank"}) or vector(0)',
    eval_time: at,
    exp_samples: [{ labels: '{}', value: count }],
  })
  const scenario = {
    interval: '1m',
    input_series: [{ series: 'trust_registry_history_events', values: '5 9 9 6 7' }],
    promql_expr_test: [firing('2m', 0), firing('4m', 1)],
  }
  const file = saved(
    scratchFolder(),
    'test.yaml',
    JSON.stringify({ rule_files: [rules], tests: [scenario] }),
  )
  expect(outputOf('promtool', ['test', 'rules', file])).toContain('SUCCESS')
})

test('a mirror follows through the cache of nginx, which still has the tiles when the registry is away', async () => {
  const { registry, publicUrl, did, env } = await behindNginx()
  const held = await registry.add(ACME)
  await grow(registry, 600)
  const script = `import { mirror } from '${ROOT}dist/src/client/index.js'
    const copy = await mirror('${did}', { maxAgeMs: 6000 })
    const tile = () => fetch('${publicUrl}/log/tile/entries/001').then((it) => it.status)
    const status = () => copy.query({ issuer: '${ACME}', credentialId: 'Email' }).then((it) => it.results[0].status, (it) => it.code)
    setInterval(async () => console.log(await status(), await tile()), 200)`
  const { printed, output } = launch(process.execPath, ['--input-type=module', '-e', script], {
    env,
  })
  await printed(/valid/)
  await registry.change(held, 'revoke')
  await printed(/revoked/)
  await registry.kill()
  await printed(/stale/)
  await (await registry.again()).change(held, 'reinstate')
  await printed(/stale[\s\S]*valid/)
  expect([...new Set(output.stdout.trim().split('\n'))]).toEqual([
    'valid 200',
    'revoked 200',
    'stale 200',
  ])
})
