import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { cpSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { command, launch, ROOT, SECRETS, serve } from '../support/command.js'
import { Peer } from '../support/peer.js'
import {
  ACME,
  BC,
  BC_DEFINITION,
  mockServer,
  onPostgres,
  scratchFolder,
  TOKEN,
  testRegistry,
} from '../support/registry.js'

test('from an empty folder to valid and revoked, with generated secrets kept private', async () => {
  const registry = await serve({ env: {} })
  const issuer = (...args) => command(['issuer', ...args, '--data-dir', registry.dataDir], {})
  const query = (...more) =>
    command(
      ['query', registry.invitationUrl, '--issuer', BC, '--credential', BC_DEFINITION, ...more],
      {},
    )

  expect(
    (await issuer('add', BC, '--name', 'British Columbia', '--credential', BC_DEFINITION)).code,
  ).toBe(0)
  expect(await query()).toMatchObject({ code: 0, stdout: expect.stringContaining(' valid ') })
  expect((await issuer('revoke', BC, '--effective-at', '2098-01-01')).stdout).toContain(
    'revoked 2098-01-01',
  )
  const revoked = await query('--json', '--as-of', '2098-01-02')
  expect([revoked.code, JSON.parse(revoked.stdout).results[0].statusDate]).toEqual([
    1,
    '2098-01-01T00:00:00.000Z',
  ])

  const mode = (name) => statSync(join(registry.dataDir, name)).mode & 0o777
  expect(['.', 'admin-token', 'wallet-key'].map(mode)).toEqual([0o700, 0o600, 0o600])
  const token = readFileSync(join(registry.dataDir, 'admin-token'), 'utf8').trim()
  expect(JSON.stringify(registry.output)).not.toContain(token)
})

test('the issuer commands change one authorization or all, and never guess which to give back', async () => {
  const registry = await testRegistry()
  const issuer = (...args) => command(['issuer', ...args, '--url', registry.url])
  await registry.add(ACME)
  await issuer('grant', ACME, '--credential', 'Phone', '--format', 'jwt')
  expect(
    (await issuer('revoke', ACME, '--credential', 'Email', '--credential', 'Phone')).stderr,
  ).toContain('Give this flag once')
  await issuer('terminate', ACME)
  expect(await issuer('reinstate', ACME)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('choose one'),
  })
  await issuer('reinstate', ACME, '--credential', 'Phone')
  await issuer('renew', ACME, '--credential', 'Phone', '--valid-until', '2099-01-01')
  expect(JSON.parse((await issuer('show', ACME, '--json')).stdout).authorizations).toMatchObject([
    { status: 'terminated' },
    { status: 'valid', validUntil: '2099-01-01T00:00:00.000Z' },
  ])
  expect((await issuer('list')).stdout).toContain('terminated, valid')
})

test('the commands print warnings, reinstate an issuer, and void what was entered in error', async () => {
  const registry = await testRegistry()
  const issuer = (...args) => command(['issuer', ...args, '--url', registry.url])
  await registry.add(ACME)
  await registry.must('POST', `/issuers/${ACME}/revoke`)
  expect(await issuer('grant', ACME, '--credential', 'Email', '--format', 'jwt')).toMatchObject({
    stdout: expect.stringContaining('As a whole: revoked from'),
    stderr: expect.stringMatching(
      /^warning: issuer "did:example:acme" is revoked with effect from/,
    ),
  })
  await issuer('reinstate', ACME, '--all')
  await issuer('void', ACME, '--credential', 'Email', '--format', 'jwt_vc', '--reason', 'Mistyped')
  expect((await registry.must('GET', `/issuers/${ACME}`)).authorizations).toMatchObject([
    { format: 'json-ld', status: 'valid' },
  ])
  expect((await issuer('void', ACME, '--reason', 'Mistyped')).stdout).toContain('no longer listed')
  expect(await registry.statusOf(ACME)).toBe('not-found')
})

test('a bad setting stops the start with one line that names it', async () => {
  const taken = new URL((await mockServer()).url).port
  const cases = [
    [['--port', '70000'], {}, '--port'],
    [['--port', taken], {}, 'the port is in use'],
    [['--public-url', 'ftp://x'], {}, '--public-url'],
    [[], { TRUST_REGISTRY_RATE_LIMIT: 'fast' }, 'TRUST_REGISTRY_RATE_LIMIT'],
    [[], { TRUST_REGISTRY_ADMIN_TOKEN: 'short' }, 'TRUST_REGISTRY_ADMIN_TOKEN'],
    [[], { TRUST_REGISTRY_WALLET_KEY_FILE: 'no-such-file' }, 'TRUST_REGISTRY_WALLET_KEY_FILE'],
    [['--framework', 'no-such-folder'], {}, '--framework'],
    [['--trusted-proxy', 'everyone'], {}, '--trusted-proxy'],
    [
      ['--wallet', 'askar'],
      {
        LIB_ASKAR_PATH: '',
        NODE_OPTIONS: `--require=${import.meta.dirname}/../support/without-libraries.cjs`,
      },
      'LIB_ASKAR_PATH',
    ],
  ]
  for (const [flags, env, name] of cases) {
    const { code, stderr } = await command(
      ['serve', '--port', '0', '--data-dir', scratchFolder(), ...flags],
      env,
    )
    expect([code, stderr.trim().split('\n')]).toEqual([2, [expect.stringContaining(name)]])
  }
})

test('a query that cannot be asked exits 2, and no escape code reaches the terminal', async () => {
  const hostile = await mockServer((_request, response) =>
    response.writeHead(400).end('{"detail":"\\u001b[2Jgone"}'),
  )
  expect(
    (await command(['query', hostile.url, '--issuer', ACME, '--credential', 'Email'])).code,
  ).toBe(2)
  expect((await command(['issuer', 'list', '--url', hostile.url])).stderr).toBe(
    'error: \\u001b[2Jgone\n',
  )
})

test('after kill -9 the invitation, the connections and every acknowledged change are there', async () => {
  const first = await serve()
  const [{ body: invitation }, peer] = [
    await first.get('/invitation'),
    await Peer.connect(first.url),
  ]
  await first.add(BC)
  await first.change(await first.add(ACME), 'revoke')
  await first.kill()
  const second = await first.again()
  expect((await second.get('/invitation')).body).toEqual(invitation)
  expect([await peer.status(BC), await peer.status(ACME)]).toEqual(['2', '5'])
})

test('SIGTERM finishes a request that is in flight', async () => {
  const registry = await serve()
  const headers = {
    authorization: `Bearer ${TOKEN}`,
    'content-type': 'application/json',
    expect: '100-continue',
  }
  const pending = request(`${registry.url}/api/v1/issuers`, { method: 'POST', headers })
  await once(pending, 'continue')
  const ended = registry.kill('SIGTERM')
  await expect.poll(() => registry.output.stderr).toContain('stopping')
  pending.end(JSON.stringify({ did: ACME, name: 'Acme' }))
  const [response] = await once(pending, 'response')
  response.resume()
  expect([response.statusCode, (await ended).code]).toEqual([201, 0])
})

test('SIGTERM to npm start stops the registry too', async () => {
  const npm = launch('npm', ['start', '--', '--port', '0', '--data-dir', scratchFolder()], {
    cwd: ROOT,
  })
  await npm.printed(/Next, in another terminal/)
  // This resolves only once the registry, which shares npm's output, has closed it.
  expect((await npm.kill('SIGTERM')).stderr).toContain('stopping')
})

test('a database from a newer release is refused untouched', async () => {
  const registry = await testRegistry()
  await sql`insert into kysely_migration values ('9999-later', '2099-01-01')`.execute(
    registry.services.registry.database.writer,
  )
  await registry.services.stop()
  const digest = () =>
    onPostgres ||
    createHash('sha256')
      .update(readFileSync(join(registry.settings.dataDir, 'registry.db')))
      .digest('hex')
  const before = digest()
  await expect(registry.restart()).rejects.toThrow('newer release')
  expect(digest()).toBe(before)
})

test('a backup taken while serving restores the DID, the connections and the history', async () => {
  const first = await serve({ env: { TRUST_REGISTRY_ADMIN_TOKEN: TOKEN } })
  const [{ body: health }, peer] = [await first.get('/health'), await Peer.connect(first.url)]
  await first.add(ACME)
  const [backup, restored] = ['backups/monday', 'restored'].map((name) =>
    join(scratchFolder(), name),
  )
  expect((await command(['backup', backup, ...first.storage])).code).toBe(0)
  expect((await command(['backup', backup, ...first.storage])).stderr).toContain('already exists')
  expect((await command(['issuer', 'list', '--data-dir', backup])).stderr).toContain(
    'no registry is running on',
  )
  await first.kill()

  cpSync(backup, restored, { recursive: true })
  const second = await first.again({ dataDir: restored, databaseUrl: undefined })
  expect([(await second.get('/health')).body, await peer.status(ACME)]).toEqual([health, '2'])
  expect((await command(['audit', 'verify', '--data-dir', restored])).stdout).toContain(
    'intact: 2 events',
  )
})

test('import and export work by command, and list every bad row', async () => {
  const registry = await testRegistry()
  const run = (...args) => command([...args, '--url', registry.url], SECRETS)
  const [file, exported] = ['list.csv', 'out.csv'].map((name) => join(scratchFolder(), name))
  writeFileSync(file, `did\n${ACME}\nnonsense\nmore nonsense\n`)
  const flags = ['--credential', 'Email', '--format', 'jwt']
  expect(await run('import', file, ...flags)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/row 3.* goes for row 4/),
  })
  writeFileSync(file, `did\n${ACME}\n`)
  expect((await run('import', file, ...flags, '--dry-run')).stdout).toMatch(
    /authorization.granted.*credentialId=Email/,
  )
  expect(await registry.statusOf(ACME)).toBe('not-found')
  await run('import', file, ...flags)
  await run('export', exported)
  expect((await run('import', exported)).stdout).toBe('1 read; recorded no change.\n')
})

test('what is expiring is renewed by command, and several issuers are revoked at once', async () => {
  const registry = await testRegistry()
  const run = (...args) => command([...args, '--url', registry.url], SECRETS)
  const [soon] = [
    await registry.add(ACME, { validUntil: '2090-01-01' }),
    await registry.add(BC, { validUntil: '2095-01-01' }),
  ]
  const { stdout } = await run('authorization', 'list', '--expires-by', '1 June 2090', '--ids')
  expect(stdout).toBe(`${soon.id}\n`)
  await run('authorization', 'renew', soon.id, '--valid-until', 'Never', '--reason', 'Review')
  const statuses = async () => [
    await registry.statusOf(ACME, 'Email', '2099-01-01'),
    await registry.statusOf(BC, 'Email', '2099-01-01'),
  ]
  expect(await statuses()).toEqual(['valid', 'expired'])
  await run('issuer', 'revoke', ACME, BC, '--reason', 'Breach')
  expect(await statuses()).toEqual(['revoked', 'revoked'])
})

test('a receipt is saved by one command and checked offline by another', async () => {
  const registry = await testRegistry()
  await registry.add(ACME)
  const file = join(scratchFolder(), 'receipt.jws')
  await command([
    'query',
    registry.invitationUrl,
    '--issuer',
    ACME,
    '--credential',
    'Email',
    '--receipt',
    file,
  ])
  await registry.services.stop()
  const check = (credential) =>
    command([
      'receipt',
      'verify',
      file,
      '--registry',
      registry.did,
      '--issuer',
      ACME,
      '--credential',
      credential,
    ])
  expect((await check('Email')).code).toBe(0)
  expect(await check('Passport')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('another question'),
  })
})
