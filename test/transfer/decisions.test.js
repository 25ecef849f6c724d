import { describe, expect, test } from 'vitest'
import { ACME, testRegistry } from '../support/registry.js'

const EMAIL = { credentialId: 'Email', format: 'jwt' }
const HEADER = 'did,credential_id,format,valid_from,valid_until,status,status_date,aliases'
const WHY = { reason: 'Mistyped' }

const warningsOf = ({ warnings }) => warnings.map((each) => each.message).join('\n')
const upload = (registry, ...rows) => registry.must('POST', '/import', [HEADER, ...rows].join('\n'))
const heldBy = async (registry, did = ACME) =>
  (await registry.must('GET', `/issuers/${did}`)).authorizations
const grant = (registry, body) => registry.must('POST', `/issuers/${ACME}/authorizations`, body)

describe('a list imported again', () => {
  test('leaves an end that was brought forward, however often it was renewed since', async () => {
    const registry = await testRegistry()
    const row = `${ACME},Email,jwt,,2095-01-01`
    await upload(registry, row)
    const [held] = await heldBy(registry)
    for (const validUntil of ['2090-03-01', '2090-03-01', '2090-04-01']) {
      await registry.change(held, 'renew', { validUntil })
      expect(warningsOf(await upload(registry, row))).toContain('brought its end forward')
      expect((await heldBy(registry))[0].validUntil).toContain(validUntil)
    }
  })

  test.each(['2016-01-01,2092-01-01', '2092-01-01,'])(
    'does not lend the voided term %s to its correction',
    async (term) => {
      const registry = await testRegistry()
      await upload(registry, `${ACME},Email,jwt,${term}`)
      await registry.change((await heldBy(registry))[0], 'void', WHY)
      await grant(registry, { ...EMAIL, validFrom: '2026-01-01', validUntil: '2080-06-01' })
      const reply = await upload(registry, `${ACME},Email,jwt,${term}`)
      expect([reply.changeCount, warningsOf(reply)]).toEqual([
        0,
        expect.stringContaining('an editor voided'),
      ])
    },
  )

  test('does not give an issuer that was voided and added again its old credential', async () => {
    const registry = await testRegistry()
    await upload(registry, `${ACME},Wrong,jwt`)
    await registry.must('POST', `/issuers/${ACME}/void`, WHY)
    await registry.add(ACME, EMAIL)
    expect(warningsOf(await upload(registry, `${ACME},Wrong,jwt`, `${ACME},New,jwt`))).toContain(
      'an editor voided',
    )
    expect([await registry.statusOf(ACME, 'Wrong'), await registry.statusOf(ACME, 'New')]).toEqual([
      'not-found',
      'valid',
    ])
  })
})

test("a row revoked from the same day as its issuer outlasts the issuer's reinstatement", async () => {
  const registry = await testRegistry()
  await registry.add(ACME, { ...EMAIL, validFrom: '2020-01-01' })
  await registry.must('POST', `/issuers/${ACME}/revoke`, { effectiveAt: '2024-12-01' })
  await upload(registry, `${ACME},Email,jwt,,,revoked,2024-12-01`)
  await registry.must('POST', `/issuers/${ACME}/reinstate`)
  expect(await registry.statusOf(ACME)).toBe('revoked')
})

test('an alias that is nearly a withdrawn issuer is granted nothing, whichever comes first', async () => {
  const registry = await testRegistry()
  const site = 'https://seven.example'
  await upload(
    registry,
    `${site},Email,jwt,,,revoked`,
    `${site},Card,jwt`,
    'did:web:b.example,Email,jwt',
  )
  for (const did of ['did:web:b.example', 'did:web:a.example']) {
    expect(warningsOf(await upload(registry, `${did},Email,jwt,,,,,${site}/`))).toContain(
      'is revoked',
    )
    expect(await registry.statusOf(`${site}/`)).toBe('not-found')
  }
})

test("a row warns of a look-alike's withdrawal that is still to come", async () => {
  const registry = await testRegistry()
  await upload(registry, 'https://a.example,Email,jwt')
  await registry.must('POST', `/issuers/${encodeURIComponent('https://a.example')}/revoke`, {
    effectiveAt: '2098-01-01',
  })
  expect(warningsOf(await upload(registry, 'https://a.example/,Email,jwt'))).toContain(
    'revoked with effect from 2098',
  )
})

test('two spellings of one format in a file are one grant, with the first end', async () => {
  const registry = await testRegistry()
  const reply = await upload(registry, `${ACME},Email,jsonld,,2090-01-01`, `${ACME},Email,json-ld`)
  expect(warningsOf(reply)).toContain('whose end another row has set')
  expect(await heldBy(registry)).toMatchObject([{ validUntil: '2090-01-01T00:00:00.000Z' }])
})

describe('the history of a copy that went its own way', () => {
  const [X, Y, Z] = ['x', 'y', 'z'].map((name) => `did:example:${name}`)
  async function copies() {
    const [there, here] = [await testRegistry(), await testRegistry()]
    const { authorizations } = await there.must('POST', '/issuers', {
      did: ACME,
      name: 'Acme',
      aliases: [X, Z],
      authorizations: [EMAIL],
    })
    const merge = async () => here.must('POST', '/import', await there.must('GET', '/export'))
    await merge()
    return { there, here, merge, held: authorizations[0] }
  }
  const edit = (registry, patch) => registry.must('PATCH', `/issuers/${ACME}`, patch)

  test('brings what it changed of an issuer, and leaves what was changed here', async () => {
    const { there, here, merge } = await copies()
    await edit(there, { website: 'https://acme.example/', aliases: [X] })
    await edit(here, { name: 'Acme Ltd', aliases: [Z, Y] })
    await merge()
    expect(await here.must('GET', `/issuers/${ACME}`)).toMatchObject({
      name: 'Acme Ltd',
      website: 'https://acme.example/',
      aliases: [Y],
    })
    expect((await merge()).changeCount).toBe(0)
  })

  test.each([
    ['renew', { validUntil: '2090-01-01' }],
    ['terminate', { effectiveAt: '2090-01-01' }],
  ])(
    'cannot void its way past a decision to %s, and its later revocations arrive',
    async (verb, body) => {
      const { there, here, merge, held } = await copies()
      await here.change(held, verb, body)
      await there.change(held, 'void', WHY)
      const again = await grant(there, { ...EMAIL, validFrom: '2020-01-01' })
      expect(warningsOf(await merge())).toContain('2090-01-01')
      expect(await heldBy(here)).toMatchObject([{ id: held.id }])
      await there.change(again, 'revoke')
      await merge()
      expect(await here.statusOf(ACME)).toBe('revoked')
    },
  )

  test('says what a void takes away here', async () => {
    const { there, here, merge } = await copies()
    await there.must('POST', `/issuers/${ACME}/void`, WHY)
    await grant(here, { credentialId: 'Local', format: 'jwt' })
    expect(warningsOf(await merge())).toContain('also takes away "Local"')
    expect(await here.statusOf(ACME)).toBe('not-found')
  })
})
