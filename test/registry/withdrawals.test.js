import { describe, expect, test } from 'vitest'
import { applyAs, signedIn } from '../support/console.js'
import { forkedHistory, grantEvent } from '../support/histories.js'
import {
  ACME,
  BC,
  BC_DEFINITION,
  BC_SCHEMA,
  mockServer,
  testRegistry,
} from '../support/registry.js'

const LD = { credentialId: 'Email', format: 'json-ld' }
const JWT = { credentialId: 'Email', format: 'jwt' }
const CARD = { credentialId: 'LibraryCard', format: 'jwt' }
const SCHEMA = { credentialId: BC_SCHEMA, format: 'anoncreds' }
const DEFINITION = { credentialId: BC_DEFINITION, schemaId: BC_SCHEMA, format: 'anoncreds' }
const LATER = { effectiveAt: '2098-01-01' }

async function setting(overrides) {
  const registry = await testRegistry(overrides)
  const path = (did) => `/issuers/${encodeURIComponent(did)}`
  const trqp = async (did, resource = 'Email', context = undefined) => {
    const question = {
      authority_id: registry.did,
      entity_id: did,
      action: 'issue',
      resource,
      context,
    }
    return (await registry.call('POST', '/authorization', question)).body
  }
  return {
    ...registry,
    trqp,
    onIssuer: (did, verb, body) => registry.must('POST', `${path(did)}/${verb}`, body),
    grant: (did, body) => registry.must('POST', `${path(did)}/authorizations`, body),
    show: (did) => registry.must('GET', path(did)),
    upload: (...rows) =>
      registry.api(
        'POST',
        '/import',
        ['did,credential_id,format,schema_id,status,valid_until,aliases', ...rows].join('\n'),
      ),
  }
}

const warningsOf = ({ body }) => body.warnings.map((each) => each.message).join('\n')

describe('a revoked issuer', () => {
  test('cannot come back by applying in another format, and the page says why', async () => {
    const registry = await setting()
    await registry.add(ACME)
    await registry.onIssuer(ACME, 'revoke', { effectiveAt: '2024-01-01' })
    const id = await applyAs(registry, ACME, JWT)
    const { words } = await (await signedIn(registry)).open(`/applications/${id}`)
    expect(words).toContain('This cannot be approved')
    expect(words).toContain('The issuer as a whole is revoked from 1 January 2024')
    expect((await registry.api('POST', `/applications/${id}/approve`)).body).toMatchObject({
      status: 409,
      code: 'withdrawn',
      detail:
        'issuer "did:example:acme" is revoked with effect from 2024-01-01T00:00:00.000Z (event 3)',
    })
    expect((await registry.must('GET', `/applications/${id}`)).state).toBe('waiting')
    expect((await registry.trqp(ACME)).authorized).toBe(false)
  })

  test('gains nothing from a row for another credential, a new definition or a foreign history', async () => {
    const registry = await setting()
    await registry.add(BC, DEFINITION)
    await registry.onIssuer(BC, 'revoke')
    const fresh = `${BC}:3:CL:160342:new`
    const replies = [
      await registry.upload(`${BC},Phone,jwt`),
      await registry.upload(`${BC},${fresh},anoncreds,${BC_SCHEMA}`),
      await registry.api(
        'POST',
        '/import',
        await forkedHistory(registry, BC, [grantEvent(CARD, { despite: 'withdrawal' })]),
      ),
    ]
    for (const reply of replies) {
      expect([reply.body.changeCount, warningsOf(reply)]).toEqual([
        0,
        expect.stringMatching(/is revoked with effect/),
      ])
    }
    const statuses = ['Phone', fresh, 'LibraryCard', BC_SCHEMA].map((id) =>
      registry.statusOf(BC, id),
    )
    expect(await Promise.all(statuses)).toEqual(['not-found', 'not-found', 'not-found', 'revoked'])
  })

  test('is on record, and in the directory, even if it holds nothing', async () => {
    const registry = await setting()
    await registry.must('POST', '/issuers', { did: ACME, name: 'Acme' })
    expect(await registry.onIssuer(ACME, 'revoke', { effectiveAt: '2024-01-01' })).toMatchObject({
      status: 'revoked',
      statusDate: '2024-01-01T00:00:00.000Z',
    })
    await registry.onIssuer(ACME, 'revoke')
    expect((await registry.must('GET', '/audit')).items.map((each) => each.type)).toEqual([
      'issuer.added',
      'issuer.revoked',
    ])
    expect((await registry.must('GET', '/issuers?status=revoked')).items).toHaveLength(1)
    expect((await registry.get(`/issuers/${ACME}`)).text).toContain(
      'This issuer is revoked as a whole',
    )
    await registry.upload(`${ACME},Email,jwt`)
    expect((await registry.trqp(ACME)).message).toBe(
      'not-found: the issuer has been revoked since 2024-01-01T00:00:00.000Z, and it has no authorization for this credential',
    )
  })

  test('is told to webhooks for each authorization; one reinstated or granted directly stands alone', async () => {
    const [registry, receiver] = [await setting(), await mockServer()]
    const email = await registry.add(ACME)
    await registry.grant(ACME, CARD)
    await registry.must('POST', '/webhooks', { url: receiver.url })
    await registry.onIssuer(ACME, 'revoke')
    const told = () =>
      receiver.requests
        .map(({ body }) => JSON.parse(body))
        .map(({ type, data }) => `${data.credentialId} ${type}`)
    await expect
      .poll(told)
      .toEqual(['Email authorization.revoked', 'LibraryCard authorization.revoked'])

    expect((await registry.change(email, 'reinstate')).status).toBe('valid')
    expect(await registry.grant(ACME, { credentialId: 'Phone', format: 'jwt' })).toMatchObject({
      status: 'valid',
      warnings: [{ code: 'issuer-withdrawn', message: expect.stringContaining('is revoked') }],
    })
    const statuses = async () =>
      (await registry.show(ACME)).authorizations.map((each) => each.status)
    expect(await statuses()).toEqual(['valid', 'revoked', 'valid'])
    await registry.onIssuer(ACME, 'revoke')
    expect(await statuses()).toEqual(['revoked', 'revoked', 'revoked'])
  })

  test("is lifted by reinstating it, which leaves each grant's own", async () => {
    const registry = await setting()
    const email = await registry.add(ACME)
    await registry.grant(ACME, CARD)
    await registry.onIssuer(ACME, 'revoke')
    await registry.change(email, 'terminate')
    const { status, authorizations } = await registry.onIssuer(ACME, 'reinstate')
    expect([status, ...authorizations.map((each) => each.status)]).toEqual([
      undefined,
      'terminated',
      'valid',
    ])
    expect((await registry.api('POST', `/issuers/${ACME}/reinstate`)).body.code).toBe(
      'not-withdrawn',
    )
  })

  test('cannot hand an alias on to an issuer that is valid', async () => {
    const [registry, alias] = [await setting(), 'did:example:alias']
    await registry.add(ACME, {}, { aliases: [alias] })
    await registry.add(BC)
    await registry.onIssuer(ACME, 'revoke')
    await registry.must('PATCH', `/issuers/${ACME}`, { aliases: [] })
    expect(
      (await registry.api('PATCH', `/issuers/${BC}`, { aliases: [alias] })).body.detail,
    ).toMatch(/was an alias of .*acme.*revoked/)
    const id = await applyAs(registry, alias, LD)
    expect((await registry.api('POST', `/applications/${id}/approve`)).status).toBe(409)
    expect(await registry.statusOf(alias)).toBe('not-found')
  })
})

describe('a scheduled withdrawal', () => {
  test('covers what is granted before its date', async () => {
    const registry = await setting()
    await registry.add(ACME)
    await registry.onIssuer(ACME, 'revoke', LATER)
    expect(await registry.grant(ACME, CARD)).toMatchObject({
      status: 'valid',
      next: { status: 'revoked', at: '2098-01-01T00:00:00.000Z' },
      warnings: [{ code: 'withdrawal-scheduled' }],
    })
    await registry.upload(`${ACME},Phone,jwt`)
    for (const id of ['LibraryCard', 'Phone'])
      expect(await registry.statusOf(ACME, id, '2098-01-01')).toBe('revoked')
  })

  test.each(['the issuer', 'the grant'])(
    'of %s outlasts the reinstatement of a grant that was revoked',
    async (what) => {
      const registry = await setting()
      const held = await registry.add(ACME)
      await registry.change(held, 'revoke')
      await (what === 'the issuer'
        ? registry.onIssuer(ACME, 'terminate', LATER)
        : registry.change(held, 'terminate', LATER))
      expect((await registry.change(held, 'reinstate')).status).toBe('valid')
      expect(await registry.statusOf(ACME, 'Email', '2098-01-01')).toBe('terminated')
    },
  )

  test("outlasts the console's reinstate form, sent twice, and goes only with an explicit yes", async () => {
    const registry = await setting()
    const held = await registry.add(ACME)
    await registry.change(held, 'terminate', LATER)
    await registry.change(held, 'revoke')
    const page = await (await signedIn(registry)).fill(`/authorizations/${held.id}/reinstate`)
    expect(page.words).toContain('Revoked Valid Terminated from 1 January 2098')
    const [first, second] = [await page.confirm(), await page.confirm()]
    expect([first.status, second.status, (await second.confirm()).status]).toEqual([303, 409, 409])
    expect(second.words).toContain('this calls that off')
    expect(await registry.statusOf(ACME, 'Email', '2098-01-01')).toBe('terminated')
    await second.confirm({ acknowledged: 'yes' })
    expect(await registry.statusOf(ACME, 'Email', '2098-01-01')).toBe('valid')
  })
})

describe('a withdrawn grant', () => {
  test('of a schema covers its definitions, until an editor acts on one', async () => {
    const registry = await setting()
    const schema = await registry.add(BC, SCHEMA)
    const definition = await registry.grant(BC, DEFINITION)
    await registry.grant(BC, { credentialId: `${BC}:3:CL:7:unknown`, format: 'anoncreds' })
    expect((await registry.change(schema, 'revoke')).warnings).toMatchObject([
      { code: 'definition-not-covered' },
    ])
    expect(await registry.statusOf(BC, BC_DEFINITION)).toBe('revoked')
    const reply = await registry.upload(
      `${BC},${BC}:3:CL:160342:b,anoncreds,${BC_SCHEMA}`,
      `${BC},${BC}:3:CL:160342:c,anoncreds`,
    )
    expect([reply.body.changeCount, warningsOf(reply)]).toEqual([
      0,
      expect.stringMatching(/its schema .*\n.*names no schema/),
    ])
    await registry.change(definition, 'reinstate')
    expect([
      await registry.statusOf(BC, BC_DEFINITION),
      await registry.statusOf(BC, BC_SCHEMA),
    ]).toEqual(['valid', 'revoked'])
  })

  test('of a definition is let in by no filter on its schema', async () => {
    const registry = await setting()
    await registry.add(BC, SCHEMA)
    const sister = await registry.grant(BC, {
      ...DEFINITION,
      credentialId: `${BC}:3:CL:160342:new`,
    })
    await registry.change(await registry.grant(BC, DEFINITION), 'revoke')
    expect((await registry.get(`/restrictions?credentialId=${BC_SCHEMA}`)).body.anoncreds).toEqual([
      { cred_def_id: sister.credentialId },
    ])
  })

  test('in one of two formats wins where no format is named, if it is revoked', async () => {
    const registry = await setting()
    const ld = await registry.add(ACME)
    await registry.grant(ACME, JWT)
    const answers = async () => [
      (await registry.trqp(ACME)).authorized,
      (await registry.get(`/check?issuer=${ACME}&credential=Email`)).text.includes('Yes.'),
      (await registry.trqp(ACME, 'Email', { format: 'jwt_vc_json' })).authorized,
      (await registry.trqp(ACME, 'Email', { format: 'ldp_vc' })).authorized,
    ]
    await registry.change(ld, 'terminate')
    expect(await answers()).toEqual([true, true, true, false])
    await registry.change(ld, 'revoke')
    expect(await answers()).toEqual([false, false, true, false])
  })

  test("of the framework's credential takes the issuer role away, whatever else is held", async () => {
    const registry = await setting()
    const email = await registry.add(ACME, { credentialId: 'VerifiedEmailCredential' })
    await registry.grant(ACME, CARD)
    const published = async () => (await registry.get('/governance.json')).body
    expect((await published()).rules).toMatchObject([{ grant: ['issue-email-credential'] }])
    await registry.change(email, 'revoke')
    expect(await published()).toMatchObject({ version: '2.0.0', rules: [] })
    expect((await registry.get('/governance/cte.json')).text).toContain('"issue":["LibraryCard"]')
  })
})

describe("an editor's decision outlasts the same file", () => {
  test('an alias removed, an end brought forward, a name corrected', async () => {
    const registry = await setting()
    const file = `did,name,credential_id,format,valid_until,aliases\n${ACME},Acne,Email,jwt,2099-01-01,did:example:old`
    await registry.must('POST', '/import', file)
    const { authorizations } = await registry.must('PATCH', `/issuers/${ACME}`, {
      name: 'Acme',
      aliases: [],
    })
    await registry.change(authorizations[0], 'renew', { validUntil: '2090-01-01' })
    const again = await registry.api('POST', '/import', file)
    expect(again.body.changeCount).toBe(0)
    expect(warningsOf(again)).toMatch(
      /name .*editor.*\n.*"did:example:old" was removed.*\n.*brought its end forward to 2090/,
    )
    expect((await registry.upload('did:example:old,Email,jwt')).body.changeCount).toBe(0)
    expect([
      await registry.statusOf('did:example:old'),
      await registry.statusOf(ACME, 'Email', '2095-01-01'),
    ]).toEqual(['not-found', 'expired'])
  })

  test('a reinstatement, and a renewal', async () => {
    const registry = await setting()
    const file = `did,credential_id,format,valid_from,valid_until,status,status_date\n${ACME},Email,jwt,2020-01-01,2090-01-01,revoked,2021-01-01`
    await registry.must('POST', '/import', file)
    const [held] = (await registry.show(ACME)).authorizations
    await registry.change(held, 'reinstate')
    await registry.change(held, 'renew', { validUntil: '2099-01-01' })
    expect(await registry.must('POST', '/import', file)).toMatchObject({
      changeCount: 0,
      warnings: [{ row: 2 }, { row: 2 }],
    })
    expect(await registry.statusOf(ACME, 'Email', '2095-01-01')).toBe('valid')
  })
})

describe('a revoked row that is spelled another way', () => {
  test('revokes the real grant if it says jsonld for json-ld', async () => {
    const registry = await setting()
    await registry.add(ACME)
    expect((await registry.upload(`${ACME},Email,jsonld,,revoked`)).body.counts).toEqual({
      'authorization.revoked': 1,
    })
    expect(await registry.statusOf(ACME)).toBe('revoked')
  })

  test.each([
    ['https://acme.example/issuer', 'https://acme.example/issuer/'],
    ['https://acme.example', 'https://ACME.example.'],
    ['did:web:acme.example:a', 'did:web:acme.example.:a'],
    [BC, `did:indy:sovrin:${BC}`],
    [`did:indy:sovrin:${BC}`, `did:sov:${BC}`],
  ])('refuses the file if %s is listed and it says %s', async (listed, twin) => {
    const registry = await setting()
    await registry.add(listed)
    expect((await registry.upload(`${twin},Email,json-ld,,revoked`)).body).toMatchObject({
      status: 400,
      detail: expect.stringContaining(`is nearly the same as "${listed}"`),
    })
    await registry.onIssuer(listed, 'revoke')
    expect((await registry.upload(`${twin},Email,json-ld`)).body.changeCount).toBe(0)
    expect((await registry.trqp(twin)).detail).toContain(
      `it lists "${listed}", which is another identifier`,
    )
    const { warnings } = await registry.must('POST', '/issuers', { did: twin, name: 'Twin' })
    expect(warnings.map((each) => each.code)).toEqual(['issuer-withdrawn', 'near-twin'])
  })
})

test('instances started with different namespaces all follow the one recorded last', async () => {
  const first = await setting()
  await first.add(BC)
  const { dataDir, databaseUrl } = first.settings
  const second = await setting({ dataDir, databaseUrl, indyNamespace: 'sovrin' })
  const qualified = `did:indy:sovrin:${BC}`
  expect((await first.api('POST', '/issuers', { did: qualified, name: 'Twin' })).status).toBe(409)
  await first.onIssuer(qualified, 'revoke')
  for (const registry of [first, second])
    for (const did of [BC, qualified])
      expect((await registry.trqp(did)).message).toMatch(/^revoked/)
  expect((await first.must('GET', '/audit')).items[2]).toMatchObject({
    type: 'settings.indy-namespace',
    data: { namespace: 'sovrin' },
  })
})

test('an export restores hash for hash into an empty registry with the same namespace', async () => {
  const [source, copy] = [
    await setting({ indyNamespace: 'sovrin' }),
    await setting({ indyNamespace: 'sovrin' }),
  ]
  await source.add(BC)
  await source.onIssuer(BC, 'revoke')
  await source.grant(BC, CARD)
  await copy.must('POST', '/import', await source.must('GET', '/export'))
  expect(await copy.must('GET', '/audit')).toEqual(await source.must('GET', '/audit'))
  expect(await copy.show(`did:indy:sovrin:${BC}`)).toEqual(await source.show(BC))
})

describe('what was entered in error', () => {
  const reason = { reason: 'Mistyped' }

  test('is never found, leaves the public pages, stays in the history, and can be entered again', async () => {
    const [registry, receiver] = [await setting(), await mockServer()]
    await registry.upload(`${ACME},Email,jwt`)
    await registry.must('POST', '/webhooks', { url: receiver.url })
    expect((await registry.api('POST', `/issuers/${ACME}/void`)).body.field).toBe('reason')
    await registry.onIssuer(ACME, 'void', reason)
    expect([
      await registry.statusOf(ACME),
      (await registry.get(`/issuers/${ACME}`)).status,
    ]).toEqual(['not-found', 404])
    expect((await registry.get('/')).text).not.toContain(ACME)
    expect((await registry.must('GET', `/audit?issuer=${ACME}`)).items.at(-1)).toMatchObject({
      type: 'issuer.voided',
      ...reason,
    })
    await expect
      .poll(() => receiver.requests.map(({ body }) => JSON.parse(body)))
      .toMatchObject([{ type: 'authorization.not-found', data: { previousStatus: 'valid' } }])
    expect(warningsOf(await registry.upload(`${ACME},Email,jwt`))).toContain(
      'voided as entered in error',
    )
    expect((await registry.add(ACME)).status).toBe('valid')
  })

  test('lets a start typed as 2062 be corrected', async () => {
    const registry = await setting()
    const held = await registry.add(ACME, { validFrom: '2062-01-01' })
    expect((await registry.trqp(ACME)).message).toBe(
      'not-found: the issuer is listed, but its authorization begins only at 2062-01-01T00:00:00.000Z',
    )
    await registry.change(held, 'void', reason)
    expect(await registry.statusOf(ACME, 'Email', '2063-01-01')).toBe('not-found')
    const row = (start) =>
      registry.must(
        'POST',
        '/import',
        `did,credential_id,format,valid_from\n${ACME},Email,json-ld,${start}`,
      )
    expect([(await row('2062-01-01')).changeCount, (await row('2026-01-01')).changeCount]).toEqual([
      0, 1,
    ])
    expect(await registry.statusOf(ACME, 'Email', '2026-06-01')).toBe('valid')
  })

  test('needs an owner once it has been withdrawn', async () => {
    const registry = await setting()
    const { token } = await registry.must('POST', '/tokens', { name: 'ed', role: 'editor' })
    const [email, card] = [await registry.add(ACME), await registry.grant(ACME, CARD)]
    await registry.change(email, 'revoke', LATER)
    const asEditor = async (path) =>
      (await registry.api('POST', `${path}/void`, reason, token)).status
    const paths = [`/issuers/${ACME}`, `/authorizations/${email.id}`, `/authorizations/${card.id}`]
    expect(await Promise.all(paths.map(asEditor))).toEqual([403, 403, 200])
  })
})

describe('a confirmation', () => {
  test('says what each kind of verifier will hear, and offers to withdraw the sister grants', async () => {
    const registry = await setting()
    const [ld, jwt] = [await registry.add(ACME), await registry.grant(ACME, JWT)]
    const page = await (await signedIn(registry)).fill(`/authorizations/${ld.id}/terminate`)
    for (const words of [
      `DID ${ACME} Credential Email Format json-ld`,
      'Email json-ld Valid Terminated',
      'Email No format named, as in TRQP Valid Valid',
      'Also terminate Email (jwt)',
    ])
      expect(page.words).toContain(words)
    expect(await registry.statusOf(ACME)).toBe('valid')
    await page.confirm({ [`also-${jwt.id}`]: 'yes' })
    expect(await registry.statusOf(ACME)).toBe('terminated')
  })

  test('of a grant asks for an explicit yes past a withdrawal, even one made meanwhile', async () => {
    const registry = await setting()
    await registry.add(ACME)
    const page = await (await signedIn(registry)).fill(`/issuers/${ACME}/grant`, CARD)
    await registry.onIssuer(ACME, 'revoke')
    const again = await page.confirm({ acknowledged: 'yes' })
    expect(again.words).toMatch(/The record has changed.*The issuer as a whole is revoked/)
    expect([(await again.confirm()).status, await registry.statusOf(ACME, 'LibraryCard')]).toEqual([
      409,
      'not-found',
    ])
    await again.confirm({ acknowledged: 'yes' })
    expect(await registry.statusOf(ACME, 'LibraryCard')).toBe('valid')
  })

  test('of an approval asks for an explicit yes past a warning', async () => {
    const registry = await setting()
    await registry.add(ACME)
    await registry.onIssuer(ACME, 'revoke', LATER)
    const id = await applyAs(registry, ACME, CARD)
    const refused = await (
      await (await signedIn(registry)).fill(`/applications/${id}/approve`)
    ).confirm()
    expect(refused.words).toContain('tick the box')
    expect(await registry.statusOf(ACME, 'LibraryCard')).toBe('not-found')
    await refused.confirm({ acknowledged: 'yes' })
    expect(await registry.statusOf(ACME, 'LibraryCard')).toBe('valid')
  })

  test('of a reinstatement says when another withdrawal remains', async () => {
    const registry = await setting()
    await registry.add(ACME)
    await registry.onIssuer(ACME, 'terminate', { effectiveAt: '2024-01-01' })
    await registry.onIssuer(ACME, 'revoke')
    const { words } = await (await signedIn(registry)).fill(`/issuers/${ACME}/reinstate`, {
      effectiveAt: '2025-01-01',
    })
    expect(words).toContain('by another it stays revoked as a whole')
  })

  test('is needed to add an alias, and not to change a name', async () => {
    const [registry, alias] = [await setting(), 'did:example:alias']
    await registry.add(ACME)
    const { fill } = await signedIn(registry)
    expect((await fill(`/issuers/${ACME}/edit`, { name: 'Acme' })).status).toBe(303)
    const page = await fill(`/issuers/${ACME}/edit`, { name: 'Acme', aliases: alias })
    expect(page.words).toMatch(
      /Verifiers who ask about did:example:alias.*Email json-ld Not found Valid/,
    )
    expect(await registry.statusOf(alias)).toBe('not-found')
    await page.confirm()
    expect(await registry.statusOf(alias)).toBe('valid')
  })
})

test('/check and TRQP say why an answer is not-found', async () => {
  const registry = await setting()
  await registry.add(ACME)
  await registry.grant(ACME, { ...CARD, task: 'verification' })
  expect((await registry.trqp(ACME, 'Email', { format: 'jwt' })).message).toMatch(
    /it has this credential only as json-ld$/,
  )
  const check = async (issuer, credential) =>
    (await registry.get(`/check?issuer=${issuer}&credential=${credential}`)).text
  expect(await check(ACME, 'LibraryCard')).toContain(
    'it has this credential only for verification.',
  )
  expect(await check(ACME, 'Phone')).toContain('it has no authorization for this credential.')
  expect(await check(BC, 'Email')).toContain('This registry has no record of')
})
