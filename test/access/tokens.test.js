import { expect, test } from 'vitest'
import { postForm } from '../support/console.js'
import { ACME, TOKEN, testRegistry } from '../support/registry.js'

const ROLES = ['reader', 'editor', 'owner']

/** Written out by hand, so that a route given the wrong role fails here. */
function leastRole(method, path) {
  if (/^\/(tokens|sessions|webhooks|invitation|keys\/)/.test(path)) return 'owner'
  if (method === 'GET') return 'reader'
  return /^\/(connections|applications\/settings)/.test(path) ? 'owner' : 'editor'
}

test('every admin route in the OpenAPI document needs a token, and the right role', async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example' })
  const tokens = []
  for (const role of ROLES)
    tokens.push((await registry.must('POST', '/tokens', { name: role, role })).token)
  const { paths } = (await registry.get('/openapi.json')).body
  const routes = Object.entries(paths)
    .filter(([path]) => path.startsWith('/api/v1'))
    .flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => [
        method.toUpperCase(),
        path.slice(7).replace(/{\w+}/g, 'x'),
      ]),
    )
  expect(routes).toHaveLength(52)

  for (const [method, path] of routes) {
    const refusals = [
      (await registry.call(method, `/api/v1${path}`)).status,
      (await registry.api(method, path, undefined, 'wrong')).status,
    ]
    for (const token of tokens) {
      const { status } = await registry.api(method, path, undefined, token)
      refusals.push([200, 204, 400, 404].includes(status) ? 'admitted' : status)
    }
    const least = ROLES.indexOf(leastRole(method, path))
    expect([method, path, refusals]).toEqual([
      method,
      path,
      [401, 401, ...ROLES.map((_, at) => (at < least ? 403 : 'admitted'))],
    ])
  }
})

test('a token names its events, is stored only as a digest, and ends by expiry or revocation', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-01')
  const ann = await registry.must('POST', '/tokens', {
    name: 'ann',
    role: 'editor',
    expiresAt: '2030-02-01',
  })
  const bob = await registry.must('POST', '/tokens', { name: 'bob', role: 'reader' })
  await registry.api('POST', '/issuers', { did: ACME, name: 'Acme' }, ann.token)
  const { items: events } = await registry.must('GET', '/audit')
  expect(events.at(-1).actor).toBe('ann')
  const rows = await registry.services.registry.database.reader
    .selectFrom('tokens')
    .selectAll()
    .execute()
  expect(
    JSON.stringify([rows, events, await registry.must('GET', '/tokens'), registry.logs]),
  ).not.toContain(ann.token.slice(4))

  await registry.must('DELETE', `/tokens/${bob.id}`)
  registry.clock.set('2030-02-01')
  for (const { token } of [ann, bob])
    expect((await registry.api('GET', '/issuers', undefined, token)).status).toBe(401)
  for (const name of ['bob', 'admin'])
    expect((await registry.api('POST', '/tokens', { name, role: 'owner' })).status).toBe(409)
})

test('after ten failed sign-ins even a right guess is refused, but a token in use still works', async () => {
  const registry = await testRegistry({ rateLimit: 100_000 })
  const { token: unused } = await registry.must('POST', '/tokens', { name: 'ann', role: 'reader' })
  const attempt = (token) => registry.api('GET', '/issuers', undefined, token)
  for (let count = 0; count < 10; count++)
    expect((await attempt(`guess-${count}`)).status).toBe(401)
  const blocked = await attempt('another-guess')
  expect([blocked.status, Number(blocked.headers.get('retry-after')) > 0]).toEqual([429, true])
  expect([(await attempt(unused)).status, (await attempt(TOKEN)).status]).toEqual([429, 200])
})

test('X-Forwarded-For counts only from a trusted proxy', async () => {
  const statuses = async (trustedProxy) => {
    const registry = await testRegistry({ rateLimit: 100_000, trustedProxy })
    const guess = async (client) =>
      (
        await registry.get('/api/v1/issuers', {
          authorization: 'Bearer no',
          'x-forwarded-for': client,
        })
      ).status
    for (let count = 0; count < 10; count++) await guess('2001:db8::1')
    return [await guess('2001:db8::2'), await guess('192.0.2.1')]
  }
  expect([await statuses([]), await statuses(['127.0.0.1/32'])]).toEqual([
    [429, 429],
    [429, 401],
  ])
})

test('too many requests get 429 with Retry-After, and /health still answers', async () => {
  const registry = await testRegistry({ rateLimit: 1 })
  const replies = await Promise.all(Array.from({ length: 20 }, () => registry.get('/invitation')))
  expect(replies.find((each) => each.status === 429).headers.get('retry-after')).toBe('1')
  expect((await registry.get('/health')).status).toBe(200)
})

test('with 1,024 requests waiting, the next gets 503 with Retry-After, and none is lost', async () => {
  const registry = await testRegistry()
  const gate = {}
  const held = registry.services.registry.change(
    'test',
    () => new Promise((resolve) => Object.assign(gate, { resolve })),
  )
  const attempts = Array.from({ length: 1025 }, () =>
    registry.api('POST', '/authorizations/none/revoke'),
  )
  const first = await Promise.race(attempts)
  expect([first.status, first.body.code, first.headers.get('retry-after')]).toEqual([
    503,
    'overloaded',
    '1',
  ])
  gate.resolve()
  await held
  expect((await Promise.all(attempts)).filter((each) => each.status === 404)).toHaveLength(1024)
})

test('each token shows when it was made and last used, the built-in one too, and refusals are logged with their address', async () => {
  const first = await testRegistry({ trustedProxy: ['127.0.0.1/32'] })
  first.clock.set('2030-01-01')
  const [ann] = [
    await first.must('POST', '/tokens', { name: 'ann', role: 'reader' }),
    await first.must('POST', '/tokens', { name: 'bob', role: 'reader' }),
  ]
  first.clock.set('2030-01-02')
  const from = { 'x-forwarded-for': '192.0.2.7' }
  await first.call('POST', '/api/v1/issuers', {}, { ...from, authorization: `Bearer ${ann.token}` })
  for (const token of ['wrong', ann.token]) await postForm(first, '/admin/sign-in', { token }, from)
  const registry = await first.restart()
  const { items } = await registry.must('GET', '/tokens')
  expect(items.map(({ name, builtIn, lastUsedAt }) => [name, builtIn, lastUsedAt])).toEqual([
    ['ann', false, '2030-01-02T00:00:00.000Z'],
    ['bob', false, null],
    ['admin', true, '2030-01-02T00:00:00.000Z'],
  ])
  expect((await registry.api('DELETE', '/tokens/admin')).body.code).toBe('built-in-token')
  const lines = first.logs
    .map((line) => JSON.parse(line))
    .filter(({ client }) => client === '192.0.2.7')
  expect(lines.map(({ msg, actor, status }) => [msg, actor, status])).toEqual([
    ['admin request refused', 'ann', 403],
    ['console request refused', undefined, 401],
    ['signed in', 'ann', undefined],
    ['console request', undefined, 303],
  ])
})
