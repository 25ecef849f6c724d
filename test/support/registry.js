import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import pg from 'pg'
import { inject, onTestFinished } from 'vitest'
import { connect } from '../../src/client/index.js'
import { createLog } from '../../src/runtime/log.js'
import { startRegistry } from '../../src/server.js'

export const TOKEN = 'token-for-tests-only'
export const WALLET_KEY = 'wallet-key-for-tests'
export const BC = 'MTYqmTBoLT7KLP5RNfgK3b'
export const BC_DEFINITION = `${BC}:3:CL:160342:default`
export const BC_SCHEMA = `${BC}:2:verified-email:1.2.3`
export const ACME = 'did:example:acme'
export const onPostgres = inject('postgresUrl') !== undefined
export const onAskar = process.env.TEST_WALLET === 'askar'

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'registry-test-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** A new PostgreSQL database where the suite runs on PostgreSQL; else undefined, for SQLite. */
export async function freshDatabaseUrl() {
  if (!onPostgres) return undefined
  const name = `test_${randomUUID().replaceAll('-', '')}`
  const client = new pg.Client(inject('postgresUrl'))
  await client.connect()
  await client.query(`create database ${name}`)
  await client.end()
  return inject('postgresUrl').replace(/postgres$/, name)
}

/** Calls to a registry at `url`, as any HTTP client would make them. */
export function callsTo(url) {
  async function call(method, path, body, headers = {}) {
    const isJson = body !== undefined && typeof body === 'object' && !Buffer.isBuffer(body)
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      headers: { ...(isJson && { 'content-type': 'application/json' }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
    })
    const text = await response.text()
    const parsed =
      /json/.test(response.headers.get('content-type')) && text ? JSON.parse(text) : undefined
    return { status: response.status, headers: response.headers, text, body: parsed }
  }
  const api = (method, path, body, token = TOKEN) =>
    call(method, `/api/v1${path}`, body, { authorization: `Bearer ${token}` })
  async function must(method, path, body) {
    const reply = await api(method, path, body)
    if (reply.status >= 300) throw new Error(`${method} ${path}: ${reply.text}`)
    return reply.body ?? reply.text
  }
  /** Adds an issuer with one authorization, and returns the authorization. */
  async function add(did, grant = {}, issuer = {}) {
    const authorizations = [{ credentialId: 'Email', format: 'json-ld', ...grant }]
    return (
      await must('POST', '/issuers', { did, name: did.slice(0, 60), authorizations, ...issuer })
    ).authorizations[0]
  }
  const change = (authorization, verb, body) =>
    must('POST', `/authorizations/${authorization.id}/${verb}`, body)
  const get = (path, headers) => call('GET', path, undefined, headers)
  return { url, invitationUrl: `${url}/invitation`, call, get, api, must, add, change }
}

/** Stops a server in this process, and uses up the sockets that fetch had kept open to it. */
export async function stopForRestart({ stop }, url) {
  await stop()
  while ((await fetch(url).catch((error) => error)).cause?.code !== 'ECONNREFUSED');
}

/** A whole registry in this process. `clock.now`, once set, is its time. */
export async function testRegistry(overrides = {}) {
  const clock = {
    now: undefined,
    set: (time) => Object.assign(clock, { now: new Date(time).getTime() }),
  }
  const logs = []
  const settings = {
    ...{ host: '127.0.0.1', port: 0, name: 'Test Authority', rateLimit: 0 },
    ...{ outboundAllow: [], trustedProxy: [], adminToken: TOKEN, walletKey: WALLET_KEY },
    wallet: onAskar ? 'askar' : 'builtin',
    dataDir: scratchFolder(),
    databaseUrl: 'databaseUrl' in overrides ? undefined : await freshDatabaseUrl(),
    log: createLog('info', { write: (line) => logs.push(line) }),
    clock: () => clock.now ?? Date.now(),
    ...overrides,
  }
  const services = await startRegistry(settings)
  onTestFinished(services.stop)
  const restart = async (more) => {
    await stopForRestart(services, services.localUrl)
    return testRegistry({ ...settings, port: Number(new URL(services.localUrl).port), ...more })
  }
  /** The status that the registry's one deciding function gives. */
  async function statusOf(issuer, credentialId = 'Email', asOf = undefined) {
    const question = {
      issuer,
      credentialId,
      task: 'issuance',
      asOf: asOf && new Date(asOf).getTime(),
    }
    const [[finding]] = await services.registry.answers.find([question], settings.clock())
    return finding.status
  }
  const did = services.identity.did
  return { ...callsTo(services.localUrl), services, settings, did, clock, logs, restart, statusOf }
}

export async function clientOf(registry) {
  const client = await connect(registry.invitationUrl)
  onTestFinished(client.close)
  return client
}

/** An HTTP server on loopback that keeps what it is sent. */
export async function mockServer(handle = (_request, response) => response.end(), port = 0) {
  const requests = []
  const server = createServer(async (request, response) => {
    const received = { url: request.url, headers: request.headers, body: await buffer(request) }
    requests.push(received)
    handle(received, response)
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  const close = () => server.close().closeAllConnections()
  onTestFinished(close)
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close, server }
}
