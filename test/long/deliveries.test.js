import { Webhook } from 'standardwebhooks'
import { expect, test } from 'vitest'
import { serve } from '../support/command.js'
import { ACME, BC, mockServer, testRegistry } from '../support/registry.js'

const told = ({ requests }) =>
  requests
    .map(({ body }) => JSON.parse(body))
    .map(
      ({ type, data, timestamp }) => `${data.previousStatus} > ${type} ${timestamp.slice(0, 10)}`,
    )

test('every change of status is told, also those the clock brings, and nothing else', async () => {
  const [registry, receiver] = [await testRegistry(), await mockServer()]
  registry.clock.set('2030-01-01')
  await registry.must('POST', '/webhooks', { url: receiver.url })
  const lapsing = await registry.add(ACME, { validUntil: '2030-02-01' })
  await registry.change(await registry.add(BC, { validFrom: '2030-04-01' }), 'revoke', {
    effectiveAt: '2030-05-01',
  })
  await registry.must(
    'POST',
    '/import?dryRun=true',
    'did,credential_id,format\ndid:example:dry,Email,jwt',
  )
  registry.clock.set('2030-03-01')
  await registry.change(lapsing, 'renew', { validUntil: '2031-01-01' })
  await registry.change(lapsing, 'renew', { validUntil: '2032-01-01' })
  registry.clock.set('2030-06-01')
  await expect
    .poll(() => told(receiver))
    .toEqual([
      'not-found > authorization.valid 2030-01-01',
      'valid > authorization.expired 2030-02-01',
      'expired > authorization.valid 2030-03-01',
      'not-found > authorization.valid 2030-04-01',
      'valid > authorization.revoked 2030-05-01',
    ])
})

test('a failed delivery backs off, is logged, and can be replayed with the same id', async () => {
  const registry = await testRegistry()
  const receiver = await mockServer((_request, response) =>
    response.writeHead(receiver.requests.length < 3 ? 500 : 204).end(),
  )
  const { id } = await registry.must('POST', '/webhooks', { url: receiver.url })
  const latest = async () => (await registry.must('GET', `/webhooks/${id}/deliveries`)).items[0]
  registry.clock.set('2030-01-01')
  await registry.add(ACME)
  for (const due of ['2030-01-01T00:00:01.000Z', '2030-01-01T00:00:03.000Z']) {
    await expect.poll(async () => (await latest()).nextAttemptAt).toBe(due)
    registry.clock.set(due)
  }
  await expect.poll(async () => (await latest()).state).toBe('delivered')
  await registry.must('POST', `/webhooks/${id}/deliveries/${(await latest()).id}/replay`)
  await expect
    .poll(async () => (await latest()).attempts.map((each) => each.outcome))
    .toEqual(['HTTP 500', 'HTTP 500', 'HTTP 204', 'HTTP 204'])
  expect(new Set(receiver.requests.map((each) => each.headers['webhook-id'])).size).toBe(1)
})

test('with the receiver down and the registry killed midway, every change arrives, signed', async () => {
  const [first, down] = [await serve(), await mockServer(() => {})]
  const { secret } = await first.must('POST', '/webhooks', { url: down.url })
  const dids = ['a', 'b', 'c'].map((name) => `did:example:${name}`)
  for (const did of dids) await first.change(await first.add(did), 'revoke')
  await expect.poll(() => down.requests.length).toBe(1)
  await first.kill()
  down.close()

  await first.again()
  const receiver = await mockServer(undefined, new URL(down.url).port)
  const verified = () =>
    receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers))
  await expect
    .poll(() =>
      verified()
        .sort((a, b) => a.data.sequence - b.data.sequence)
        .map(({ data }) => `${data.issuer} ${data.status}`),
    )
    .toEqual(dids.flatMap((did) => [`${did} valid`, `${did} revoked`]))
})

test('a 410 disables the webhook, visibly, and enabling it sends all that it missed, in order', async () => {
  const [registry, state] = [await testRegistry(), { status: 410 }]
  const receiver = await mockServer((_request, response) => response.writeHead(state.status).end())
  const other = await mockServer()
  const { id } = await registry.must('POST', '/webhooks', { url: receiver.url })
  await registry.must('POST', '/webhooks', { url: other.url })
  registry.clock.set('2030-01-01')
  const held = await registry.add(ACME)
  await expect
    .poll(async () => (await registry.must('GET', '/webhooks')).items[0])
    .toMatchObject({ enabled: false, disabledAt: '2030-01-01T00:00:00.000Z' })
  expect(await registry.must('GET', '/metrics')).toContain('trust_registry_webhooks_disabled 1')
  expect(registry.logs.join()).toContain('is disabled until an owner enables it')

  registry.clock.set('2030-02-01')
  await registry.change(held, 'revoke')
  await expect.poll(() => other.requests).toHaveLength(2)
  expect(receiver.requests).toHaveLength(1)

  state.status = 204
  expect((await registry.must('POST', `/webhooks/${id}/enable`)).enabled).toBe(true)
  await expect.poll(() => told(receiver).slice(1)).toEqual(told(other))
  const { items } = await registry.must('GET', '/audit')
  expect(items.filter((event) => event.subject === id).map((event) => event.type)).toEqual([
    'webhook.added',
    'webhook.disabled',
    'webhook.enabled',
  ])
})

test.each([
  [429, '120', '2030-01-01T00:02:00.000Z'],
  [503, 'Tue, 01 Jan 2030 00:10:00 GMT', '2030-01-01T00:10:00.000Z'],
  [503, '9'.repeat(30), '2030-01-02T00:00:00.000Z'],
])(
  'after a %i with Retry-After %s, the receiver is sent nothing until %s',
  async (status, wait, due) => {
    const [registry, other] = [await testRegistry(), await mockServer()]
    const receiver = await mockServer((_request, response) =>
      response
        .writeHead(receiver.requests.length > 1 ? 204 : status, { 'retry-after': wait })
        .end(),
    )
    const { id } = await registry.must('POST', '/webhooks', { url: receiver.url })
    await registry.must('POST', '/webhooks', { url: other.url })
    registry.clock.set('2030-01-01')
    await registry.add(ACME)
    await expect
      .poll(
        async () =>
          (await registry.must('GET', `/webhooks/${id}/deliveries`)).items[0].nextAttemptAt,
      )
      .toBe(due)
    registry.clock.set(Date.parse(due) - 1)
    await registry.add(BC)
    await expect.poll(() => other.requests).toHaveLength(2)
    expect(receiver.requests).toHaveLength(1)
    registry.clock.set(due)
    await expect.poll(() => receiver.requests).toHaveLength(3)
  },
)

test('a pause shows on the webhook, and an owner can end it', async () => {
  const registry = await testRegistry()
  const receiver = await mockServer((_request, response) =>
    response.writeHead(receiver.requests.length > 1 ? 204 : 503, { 'retry-after': '3600' }).end(),
  )
  const { id } = await registry.must('POST', '/webhooks', { url: receiver.url })
  registry.clock.set('2030-01-01')
  const held = await registry.add(ACME)
  const pausedUntil = '2030-01-01T01:00:00.000Z'
  await expect
    .poll(() => registry.must('GET', '/webhooks'))
    .toMatchObject({ items: [{ pausedUntil }] })
  await registry.change(held, 'revoke')
  expect((await registry.must('GET', `/webhooks/${id}/deliveries`)).items[0].nextAttemptAt).toBe(
    pausedUntil,
  )
  expect((await registry.must('POST', `/webhooks/${id}/enable`)).pausedUntil).toBe(null)
  await expect.poll(() => told(receiver).at(-1)).toBe('valid > authorization.revoked 2030-01-01')
})
