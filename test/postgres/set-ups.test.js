import { chmodSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import { expect, inject, onTestFinished, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { command, launch, serve } from '../support/command.js'
import { Peer } from '../support/peer.js'
import { startPostgres } from '../support/postgres.js'
import {
  ACME,
  BC,
  freshDatabaseUrl,
  mockServer,
  scratchFolder,
  testRegistry,
} from '../support/registry.js'
import { privateCertificate } from '../support/tls.js'

const nameOf = (url) => new URL(url).pathname.slice(1)
const inSchema = (url, path) => `${url}?options=${encodeURIComponent(`-c search_path=${path}`)}`
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, at) => work(at)))

async function run(url, statement) {
  const client = new pg.Client(url)
  await client.connect()
  return client.query(statement).finally(() => client.end())
}

/** The same database through a PgBouncer that has its defaults, but for `settings`. */
async function throughPgBouncer(url, settings = '') {
  const [folder, port] = [scratchFolder(), await claimablePort('127.0.0.1', 0)]
  chmodSync(folder, 0o755)
  writeFileSync(join(folder, 'users'), '"registry" ""\n')
  const lines = [
    `[databases]\n* = host=127.0.0.1 port=${new URL(url).port}`,
    `[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =`,
    `auth_type = trust\nauth_file = ${folder}/users\n${settings}\n`,
  ]
  writeFileSync(join(folder, 'ini'), lines.join('\n'))
  // PgBouncer refuses to run as root.
  const user = process.getuid() === 0 ? ['-u', 'postgres'] : []
  const { output } = launch(process.env.PGBOUNCER ?? '/usr/sbin/pgbouncer', [
    ...user,
    join(folder, 'ini'),
  ])
  await expect.poll(() => output.stderr).toContain('process up')
  return Object.assign(new URL(url), { port }).href
}

/** What `serve` prints as it refuses to start, which must be one line. */
async function refusalOf(databaseUrl) {
  const flags = ['--port', '0', '--data-dir', scratchFolder(), '--database-url', databaseUrl]
  const { code, stderr } = await command(['serve', ...flags])
  expect([code, stderr]).toEqual([2, expect.stringMatching(/^error: .*\n$/)])
  return stderr
}

/** Two instances that start together, and are written to and asked all at once. */
async function expectTwoInstancesToWork(databaseUrl) {
  const shared = { databaseUrl, flags: ['--public-url', 'http://localhost:1'] }
  const [instances, receiver] = [await times(2, () => serve(shared)), await mockServer()]
  const [a, b] = instances
  await a.must('POST', '/webhooks', { url: receiver.url })
  await times(40, (at) => instances[at % 2].add(`did:example:${at}`))
  await b.must('POST', '/issuers/did:example:0/revoke')
  const peers = await times(8, (at) => Peer.connect(instances[at % 2].url))
  const expected = await times(200, (at) => (at % 40 ? '2' : '5'))
  expect(await times(200, (at) => peers[at % 8].status(`did:example:${at % 40}`))).toEqual(expected)
  for (const { get } of instances)
    expect((await get('/governance.json')).body.rules).toHaveLength(39)
  expect((await a.must('GET', '/export?as=csv')).trim().split('\n')).toHaveLength(41)
  await expect.poll(() => receiver.requests).toHaveLength(41)
  expect((await command(['audit', 'verify', ...a.storage])).code).toBe(0)
  expect(a.output.stderr + b.output.stderr).not.toMatch(/"level":[56]0|Warning/)
}

test('PgBouncer with its defaults serves a registry', async () => {
  const registry = await testRegistry({
    databaseUrl: await throughPgBouncer(await freshDatabaseUrl()),
  })
  await times(20, (at) => registry.add(`did:example:${at}`))
  const peer = await Peer.connect(registry.url)
  expect(new Set(await times(200, (at) => peer.status(`did:example:${at % 20}`)))).toEqual(
    new Set('2'),
  )
})

test('PgBouncer in transaction mode serves two instances', async () => {
  const settings = 'pool_mode = transaction\ndefault_pool_size = 5'
  await expectTwoInstancesToWork(await throughPgBouncer(await freshDatabaseUrl(), settings))
})

test('what PgBouncer cannot do stops the start, with what to change', async () => {
  const url = await freshDatabaseUrl()
  expect(await refusalOf(await throughPgBouncer(url, 'pool_mode = statement'))).toContain(
    'set its pool_mode to transaction',
  )
  const tooSmall = 'pool_mode = transaction\ndefault_pool_size = 1'
  expect(await refusalOf(await throughPgBouncer(url, tooSmall))).toContain('a pool of at least 5')
  expect(await refusalOf(inSchema(await throughPgBouncer(url), 'a'))).toContain('ALTER ROLE')
})

test.each(['repeatable read', 'serializable'])(
  'two instances work where the default isolation is %s',
  async (level) => {
    const url = await freshDatabaseUrl()
    await run(url, `alter database ${nameOf(url)} set default_transaction_isolation = '${level}'`)
    await expectTwoInstancesToWork(url)
  },
)

test('a change is flushed to disk even where the default is not to', async () => {
  const url = await freshDatabaseUrl()
  await run(url, `alter database ${nameOf(url)} set synchronous_commit = off`)
  const { writer } = (await testRegistry({ databaseUrl: url })).services.registry.database
  const setting = writer.selectFrom('pg_settings').select('setting')
  expect(await setting.where('name', '=', 'synchronous_commit').execute()).toEqual([
    { setting: 'local' },
  ])
})

test("registries share a database by search_path, beside another program's migrations", async () => {
  const url = await freshDatabaseUrl()
  await run(
    url,
    `create schema other; create schema second; create schema third;
    create table other.kysely_migration (name text); create table other.kysely_migration_lock (id text);
    insert into other.kysely_migration values ('2020-users')`,
  )
  const first = await testRegistry({ databaseUrl: url })
  const second = await testRegistry({ databaseUrl: inSchema(url, 'second') })
  await Promise.all([first.add(ACME), second.add(BC)])
  const statuses = ({ statusOf }) => Promise.all([statusOf(ACME), statusOf(BC)])
  expect(await statuses(await first.restart())).toEqual(['valid', 'not-found'])
  expect(await statuses(await second.restart())).toEqual(['not-found', 'valid'])

  expect(await refusalOf(inSchema(url, 'other'))).toContain('give the registry one of its own')
  expect(await refusalOf(inSchema(url, 'third,public'))).toContain(
    'set search_path to just the one',
  )
  expect(await refusalOf(inSchema(url, 'absent'))).toContain('create the schema')
})

test('a LATIN1 database stops the start, and one in SQL_ASCII holds any name', async () => {
  const inEncoding = async (encoding) => {
    const url = `${await freshDatabaseUrl()}_2`
    await run(
      inject('postgresUrl'),
      `create database ${nameOf(url)} encoding '${encoding}' locale 'C' template template0`,
    )
    return url
  }
  expect(await refusalOf(await inEncoding('LATIN1'))).toMatch(/is in LATIN1.*ENCODING 'UTF8'/)
  const registry = await testRegistry({ databaseUrl: await inEncoding('SQL_ASCII') })
  await registry.add(ACME, { credentialId: 'Żółw' }, { name: 'Łódź' })
  expect((await registry.must('GET', '/issuers?q=Łódź')).items).toMatchObject([{ name: 'Łódź' }])
  expect(await registry.statusOf(ACME, 'Żółw')).toBe('valid')
})

test('a private authority needs sslrootcert, and the start says so', async () => {
  const tls = await privateCertificate([{ type: 'dns', value: 'localhost' }])
  const { url, remove } = await startPostgres({ tls })
  onTestFinished(remove)
  const named = url.replace('127.0.0.1', 'localhost')
  expect(await refusalOf(named)).toContain('add sslmode=verify-full')
  expect(await refusalOf(`${named}?sslmode=require`)).toContain('add sslrootcert=FILE')
  const root = `sslrootcert=${tls.caFile}`
  expect(await refusalOf(`${url}?sslmode=require&${root}`)).toContain('or sslmode=verify-ca')
  for (const databaseUrl of [
    `${named}?sslmode=require&${root}`,
    `${url}?sslmode=verify-ca&${root}`,
  ]) {
    const registry = await serve({ databaseUrl })
    expect([(await registry.get('/health')).status, registry.output.stderr]).toEqual([200, ''])
  }
})
