import { expect, test } from 'vitest'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, testRegistry } from '../support/registry.js'

const path = (did) => `/issuers/${encodeURIComponent(did)}`
const grant = (more) => ({
  did: ACME,
  name: 'Acme',
  authorizations: [
    { credentialId: 'A', format: 'jwt' },
    { credentialId: 'B', format: 'jwt', ...more },
  ],
})

test('a new registry trusts no one, and an added issuer comes back with its status', async () => {
  const registry = await testRegistry()
  expect(await registry.must('GET', '/issuers')).toEqual({ items: [], nextCursor: null })
  registry.clock.set('2030-01-01')
  const authorizations = [
    { credentialId: BC_DEFINITION, format: 'anoncreds', validUntil: '2031-01-01' },
  ]
  const reply = await registry.api('POST', '/issuers', {
    did: ` did:sov:${BC} `,
    name: 'BC',
    authorizations,
  })
  expect(reply.status).toBe(201)
  expect(reply.body).toMatchObject({
    did: `did:sov:${BC}`,
    authorizations: [
      {
        status: 'valid',
        statusDate: '2030-01-01T00:00:00.000Z',
        validUntil: '2031-01-01T00:00:00.000Z',
        task: 'issuance',
      },
    ],
  })
  expect(await registry.must('GET', path(BC))).toEqual(reply.body)
})

test('a bad request names its field and changes nothing', async () => {
  const registry = await testRegistry()
  const cases = [
    [{ name: 'x' }, 'did'],
    [{ did: 'acme', name: 'x' }, 'did'],
    [{ did: ACME, name: 'a\u0000b' }, 'name'],
    [{ did: ACME, name: 'x', website: 'javascript:alert(1)' }, 'website'],
    [grant({ validUntill: '2020-01-01' }), 'authorizations[1].validUntill'],
    [grant({ validUntil: '2027-02-30' }), 'authorizations[1].validUntil'],
    [grant({ validFrom: '2030-01-01', validUntil: '2029-01-01' }), 'authorizations[1].validUntil'],
    [grant({ credentialId: 'A*' }), 'authorizations[1].credentialId'],
    [grant({ credentialId: BC_DEFINITION, format: 'anoncreds' }), 'authorizations[1].credentialId'],
    [grant({ task: 'holding' }), 'authorizations[1].task'],
    [[], 'body'],
  ]
  for (const [body, field] of cases) {
    const reply = await registry.api('POST', '/issuers', body)
    expect([reply.status, reply.body.field]).toEqual([400, field])
    expect(reply.headers.get('content-type')).toMatch('application/problem+json')
  }
  expect((await registry.must('GET', '/audit')).items).toEqual([])
  expect((await registry.must('GET', '/issuers')).items).toEqual([])
})

test('malformed bodies and addresses get a problem, not a crash', async () => {
  const registry = await testRegistry()
  const post = (body, type = 'application/json') =>
    registry.call('POST', '/authorization', body, { 'content-type': type })
  expect((await post('{"a":')).body.code).toBe('invalid-json')
  expect((await post(Buffer.from('{"a":"\xe9"}', 'latin1'))).body.code).toBe('invalid-json')
  expect((await post('a=1', 'text/plain')).status).toBe(415)
  expect((await post(`"${'a'.repeat(1 << 20)}"`)).body.code).toBe('too-large')
  expect((await registry.api('GET', '/issuers/%zz')).body.code).toBe('bad-request')
  expect((await registry.api('GET', '/issuers?q=%00')).status).toBe(400)
  expect((await registry.api('POST', '/authorizations/none/revoke')).body.code).toBe(
    'unknown-authorization',
  )
})

test('two spellings of one issuer are one issuer', async () => {
  const registry = await testRegistry({ indyNamespace: 'sovrin' })
  await registry.add(BC, {}, { aliases: ['did:web:Example.org'] })
  for (const did of [`did:sov:${BC}`, `did:indy:sovrin:${BC}`, 'did:web:example.org#key-1']) {
    expect((await registry.api('POST', '/issuers', { did, name: 'Twin' })).status).toBe(409)
    expect(await registry.statusOf(did)).toBe('valid')
  }
  expect(await registry.statusOf(`did:indy:sovrin:staging:${BC}`)).toBe('not-found')
})

test('a namespace that would merge two issuers stops the start', async () => {
  const registry = await testRegistry()
  await registry.add(BC)
  await registry.add(`did:indy:sovrin:${BC}`)
  await expect(registry.restart({ indyNamespace: 'sovrin' })).rejects.toThrow('registered as two')
})

test('an alias joins Indy spellings of a definition, until it is removed', async () => {
  const registry = await testRegistry()
  const did = `did:indy:candy:${BC}`
  const qualified = `${did}/anoncreds/v0/CLAIM_DEF/160342/default`
  await registry.add(BC, { credentialId: BC_DEFINITION, format: 'anoncreds' }, { aliases: [did] })
  expect(await registry.statusOf(did, qualified)).toBe('valid')
  await registry.must('PATCH', path(BC), { aliases: [] })
  expect([await registry.statusOf(did, qualified), await registry.statusOf(BC, qualified)]).toEqual(
    ['not-found', 'not-found'],
  )
})

test('identifiers of 2,048 characters work, in paths too', async () => {
  const registry = await testRegistry()
  const noise = (length) =>
    Array.from({ length }, (_, at) => String.fromCodePoint(0x4e00 + ((at * 7919) % 20000))).join('')
  const [did, credentialId] = [`did:example:${'a:'.repeat(1017)}zz`, noise(2048)]
  await registry.add(did, { credentialId })
  expect((await registry.must('GET', path(did))).did).toHaveLength(2048)
  expect(await registry.statusOf(did, credentialId)).toBe('valid')
  expect(await registry.statusOf(did, `${noise(2047)}x`)).toBe('not-found')
})

test('only reinstate lifts a revocation', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  await registry.change(held, 'revoke')
  const attempts = [
    [`/authorizations/${held.id}/renew`, { validUntil: '2099-01-01' }, 'withdrawn'],
    [`/authorizations/${held.id}/terminate`, undefined, 'already-revoked'],
    [
      `${path(ACME)}/authorizations`,
      { credentialId: 'Email', format: 'json-ld' },
      'authorization-exists',
    ],
  ]
  for (const [url, body, code] of attempts) {
    expect((await registry.api('POST', url, body)).body).toMatchObject({ status: 409, code })
    expect(await registry.statusOf(ACME)).toBe('revoked')
  }
  expect((await registry.change(held, 'reinstate')).status).toBe('valid')
  expect((await registry.api('POST', `/authorizations/${held.id}/reinstate`)).body.code).toBe(
    'not-withdrawn',
  )
})

test('a lapse stays on record after a renewal, and an expired grant can be revoked', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-01')
  const held = await registry.add(ACME, { validUntil: '2030-02-01' })
  registry.clock.set('2030-03-01')
  expect((await registry.change(held, 'renew', { validUntil: '2030-04-01' })).statusDate).toBe(
    '2030-03-01T00:00:00.000Z',
  )
  expect(await registry.statusOf(ACME, 'Email', '2030-02-15')).toBe('expired')
  registry.clock.set('2030-05-01')
  expect((await registry.change(held, 'revoke')).status).toBe('revoked')
  expect((await registry.change(held, 'reinstate')).status).toBe('expired')
})

test('a revocation can be set for later, and called off', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  expect((await registry.change(held, 'revoke', { effectiveAt: '2099-01-01' })).status).toBe(
    'valid',
  )
  expect(await registry.statusOf(ACME, 'Email', '2099-01-01')).toBe('revoked')
  await registry.change(held, 'reinstate')
  expect(await registry.statusOf(ACME, 'Email', '2099-01-01')).toBe('valid')
})

test('a definition answers for its schema, unless the schema has a grant of its own', async () => {
  const registry = await testRegistry()
  const more = (body) =>
    registry.must('POST', `${path(BC)}/authorizations`, { format: 'anoncreds', ...body })
  const first = await registry.add(BC, {
    credentialId: BC_DEFINITION,
    schemaId: BC_SCHEMA,
    format: 'anoncreds',
  })
  const second = await more({ credentialId: `${BC}:3:CL:160342:new`, schemaId: BC_SCHEMA })
  await registry.change(first, 'revoke')
  expect(await registry.statusOf(BC, BC_SCHEMA)).toBe('valid')
  await registry.change(second, 'terminate')
  expect(await registry.statusOf(BC, BC_SCHEMA)).toBe('terminated')
  await registry.change(second, 'reinstate')
  await registry.change(await more({ credentialId: BC_SCHEMA }), 'revoke')
  expect(await registry.statusOf(BC, BC_SCHEMA)).toBe('revoked')
})

test('revoking an issuer takes every grant, begun or not, and the audit list says who and why', async () => {
  const registry = await testRegistry()
  await registry.add(BC)
  await registry.must('POST', '/issuers', grant({ validFrom: '2098-01-01' }))
  await registry.must('POST', `${path(ACME)}/revoke`, {
    reason: 'Key stolen',
    effectiveAt: '2020-01-01T00:00:00+01:00',
  })
  expect([
    await registry.statusOf(ACME, 'A'),
    await registry.statusOf(ACME, 'B', '2099-01-01'),
  ]).toEqual(['revoked', 'revoked'])
  const { items } = await registry.must('GET', `/audit?issuer=${ACME}`)
  expect(items.map((event) => event.type)).toEqual([
    'issuer.added',
    'authorization.granted',
    'authorization.granted',
    'issuer.revoked',
    'authorization.revoked',
    'authorization.revoked',
  ])
  for (const event of items.slice(3)) {
    expect(event).toMatchObject({
      actor: 'admin',
      reason: 'Key stolen',
      effectiveAt: '2019-12-31T23:00:00.000Z',
    })
  }
})

test('issuers are searched, filtered and paged by name', async () => {
  const registry = await testRegistry()
  for (const [at, name] of ['Zeta', 'Éclair 100%', 'alpha', 'Beta'].entries())
    await registry.add(`did:example:${at}`, {}, { name })
  await registry.must('POST', '/issuers/did:example:3/revoke')
  const names = async (query) =>
    (await registry.must('GET', `/issuers?${query}`)).items.map((each) => each.name)
  const { nextCursor } = await registry.must('GET', '/issuers?limit=2')
  expect([await names('limit=2'), await names(`cursor=${nextCursor}`)]).toEqual([
    ['alpha', 'Beta'],
    ['Éclair 100%', 'Zeta'],
  ])
  expect([await names('q=ECLAIR'), await names('q=%25'), await names('q=_')]).toEqual([
    ['Éclair 100%'],
    ['Éclair 100%'],
    [],
  ])
  expect(await names('status=revoked')).toEqual(['Beta'])
})

test('of concurrent requests to add one issuer, exactly one succeeds', async () => {
  const registry = await testRegistry()
  const replies = await Promise.all(
    Array.from({ length: 8 }, () => registry.api('POST', '/issuers', { did: ACME, name: 'A' })),
  )
  expect(replies.map((reply) => reply.status).sort()).toEqual([
    201, 409, 409, 409, 409, 409, 409, 409,
  ])
})

test('a public URL with a path is the base of everything, whatever the Host header', async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example/trust' })
  expect((await registry.get('/trust/health')).body).toEqual({
    status: 'ok',
    did: 'did:web:registry.example:trust',
  })
  expect(
    (await registry.get('/trust/did.json')).body.service.map((each) => each.serviceEndpoint),
  ).toEqual([
    'https://registry.example/trust/didcomm',
    'https://registry.example/trust',
    'https://registry.example/trust/governance.json',
  ])
  const { body } = await registry.get('/governance.json', { 'x-forwarded-host': 'other.example' })
  expect(body.data_uri).toBe('https://registry.example/trust/governance.json')
  expect((await registry.get('/trust')).text).toContain('href="/trust/assets/site.css"')
  expect((await registry.get('/trust/docs')).text).toContain('/trust/docs/static/swagger-ui.css')
})
