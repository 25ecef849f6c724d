import iconv from 'iconv-lite'
import { describe, expect, test } from 'vitest'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, testRegistry } from '../support/registry.js'

const HEADER = 'did,name,credential_id,format,valid_from,valid_until,status,status_date'
const CLEAN = `${HEADER}\n${ACME},Société “Acme” €,Email,jwt,2020-01-13,2099-01-13,,\n${BC},BC,Email,jwt,2020-01-13,,revoked,2022-01-13\n`
const table = (...rows) => [HEADER, ...rows].join('\n')
const errorsOf = async (registry, file, query = '') =>
  (await registry.api('POST', `/import${query}`, file)).body.errors?.map((each) => each.message)

describe('tables', () => {
  test('a dry run shows the changes, an import makes them, and a repeat makes none', async () => {
    const registry = await testRegistry()
    const counts = { 'issuer.added': 2, 'authorization.granted': 2, 'authorization.revoked': 1 }
    expect((await registry.must('POST', '/import?dryRun=true', CLEAN)).counts).toEqual(counts)
    expect((await registry.must('GET', '/audit')).items).toEqual([])
    expect((await registry.must('POST', '/import', CLEAN)).counts).toEqual(counts)
    expect([
      await registry.statusOf(ACME),
      await registry.statusOf(BC),
      await registry.statusOf(BC, 'Email', '2021-01-01'),
    ]).toEqual(['valid', 'revoked', 'valid'])
    expect((await registry.must('POST', '/import', CLEAN)).changeCount).toBe(0)
  })

  test('a file as people save it gives the same result as a clean one', async () => {
    const registry = await testRegistry()
    registry.clock.set('2030-01-01')
    const changesOf = async (file) =>
      (await registry.must('POST', '/import?dryRun=true', file)).changes
    const expected = await changesOf(CLEAN)
    expect(expected[0].data.name).toBe('Société “Acme” €')
    const variants = [
      `\ufeff${CLEAN}`,
      ...['utf-16le', 'utf-16be'].flatMap((name) => [
        iconv.encode(CLEAN, name, { addBOM: true }),
        iconv.encode(CLEAN, name),
      ]),
      iconv.encode(CLEAN, 'windows-1252'),
      CLEAN.replaceAll(',', '\t'),
      `sep=;\r\n${CLEAN.replaceAll(',', ';').replaceAll('\n', '\r\n')}`,
      `Approved issuers, 2027\n,,,\n${CLEAN.replaceAll('\n', '\n\n,,,\n')}`,
      CLEAN.replaceAll('\n', '\r'),
      CLEAN.replace(
        HEADER,
        ' DID , Name,Credential ID,FORMAT,validFrom,Valid-Until,Status,Status Date',
      ),
      CLEAN.replace(/(\d{4})-01-13/g, '13/01/$1').replace('revoked', ' Revoked '),
    ]
    for (const variant of variants) expect(await changesOf(variant)).toEqual(expected)
  })

  test('every bad row is reported by number, and nothing is imported', async () => {
    const registry = await testRegistry()
    const file = table(
      `${ACME},Good,Email,jwt`,
      'acme,A,Email,jwt',
      '',
      'did:example:b,B,Email,jwt,,03/04/2027',
      `did:example:c,C,${BC_DEFINITION},anoncreds`,
      'did:example:d,D,Email,jwt,,,pending',
      'did:example:e,E,Email,jwt,,,expired',
      'did:example:f,F,Email,',
      'did:example:g,G,Email,jwt,,,,,extra',
      'did:example:h,"H,Email,jwt',
    )
    expect(await errorsOf(registry, file)).toEqual([
      expect.stringContaining('did "acme" in row 3 must be a DID'),
      expect.stringContaining('valid_until "03/04/2027" in row 5 could be 3 April or March 4'),
      expect.stringContaining('row 6: credentialId is a definition of'),
      expect.stringContaining('status "pending" in row 7'),
      expect.stringContaining('in row 8 needs a valid_until'),
      expect.stringContaining('format in row 9 is missing'),
      expect.stringContaining('row 10 has a cell beyond the last column'),
      expect.stringContaining('row 11 has a quote that is never closed'),
    ])
    expect((await registry.must('GET', '/audit')).items).toEqual([])
  })

  test('a file that cannot be read is refused with its cause', async () => {
    const registry = await testRegistry()
    const cases = [
      ['', 'empty'],
      ['```json\n[]\n```', 'Markdown fence'],
      [iconv.encode(`did,name\n${ACME},Почта`, 'windows-1251'), 'give its encoding'],
      [`did,credential_id,format\n${ACME},Email,jwt.`, 'format "jwt." in row 2'],
      [Buffer.from('504b03040000', 'hex'), 'Excel workbook'],
      [`${ACME},Acme,Email,jwt`, 'no header row'],
      [
        `did,credential_id,format,Revoked?\n${ACME},Email,jwt,yes`,
        '"Revoked?" may limit who is trusted',
      ],
      [`did,name\n${ACME},Acme`, 'does not say which credential'],
      ['{\n"issuers": [1 2]}', 'not valid JSON at line 2'],
      ['{"hello": 1}', 'not an export'],
    ]
    for (const [file, cause] of cases)
      expect(await errorsOf(registry, file)).toEqual([expect.stringContaining(cause)])
    expect(
      (await registry.api('POST', '/import', Buffer.alloc(64 * 1024 * 1024 + 1))).body.code,
    ).toBe('too-large')
  })

  test('an import never lifts a withdrawal or an end date, but can renew and revoke', async () => {
    const registry = await testRegistry()
    await registry.change(await registry.add(ACME), 'revoke')
    await registry.add(BC, { validFrom: '2020-01-01', validUntil: '2021-01-01' })
    const { warnings } = await registry.must(
      'POST',
      '/import',
      table(`${ACME},,Email,json-ld,,2099-01-01,valid`, `${BC},,Email,json-ld`),
    )
    expect([await registry.statusOf(ACME), await registry.statusOf(BC)]).toEqual([
      'revoked',
      'expired',
    ])
    expect(warnings).toMatchObject([
      { row: 2, message: expect.stringContaining('stays revoked') },
      { row: 3, message: expect.stringContaining('the end stays 2021-01-01') },
    ])
    await registry.must('POST', '/import', table(`${BC},,Email,json-ld,2020-01-01,2099-01-01`))
    expect([
      await registry.statusOf(BC),
      await registry.statusOf(BC, 'Email', '2022-01-01'),
    ]).toEqual(['valid', 'expired'])
    await registry.must('POST', '/import', table(`${BC},,Email,json-ld,,,revoked`))
    expect(await registry.statusOf(BC)).toBe('revoked')
  })

  test('nor does it hide one behind another format, or behind the schema of a definition', async () => {
    const registry = await testRegistry()
    await registry.change(await registry.add(ACME), 'revoke')
    await registry.change(
      await registry.add(BC, {
        credentialId: BC_DEFINITION,
        schemaId: BC_SCHEMA,
        format: 'anoncreds',
      }),
      'terminate',
    )
    const { warnings } = await registry.must(
      'POST',
      '/import',
      table(`${ACME},,Email,jwt`, `${BC},,${BC_SCHEMA},anoncreds`),
    )
    expect([await registry.statusOf(ACME), await registry.statusOf(BC, BC_SCHEMA)]).toEqual([
      'revoked',
      'terminated',
    ])
    expect(warnings.map((each) => each.row)).toEqual([2, 3])
  })

  test('nor when an earlier row of the same file has just backdated that withdrawal', async () => {
    const registry = await testRegistry()
    await registry.change(await registry.add(ACME, { validFrom: '2020-01-01' }), 'revoke')
    const file = table(`${ACME},,Email,json-ld,,,revoked,2022-01-01`, `${ACME},,Email,jwt`)
    const { warnings } = await registry.must('POST', '/import', file)
    expect([await registry.statusOf(ACME), warnings.map((each) => each.row)]).toEqual([
      'revoked',
      [3],
    ])
  })

  test('an end before the grant began is refused, not passed over', async () => {
    const registry = await testRegistry()
    await registry.add(ACME)
    expect(await errorsOf(registry, table(`${ACME},,Email,json-ld,,2021-01-01,expired`))).toEqual([
      expect.stringContaining("when the registry's own grant began"),
    ])
  })

  test('a column that is not understood refuses the file if it could limit trust, unless it is set aside', async () => {
    const registry = await testRegistry()
    const file = (heading, value) =>
      `did,credential_id,format,${heading}\n${ACME},Email,jwt,${value}`
    const limiting = [
      file('Banned', ''),
      file('Gültig bis', '31.12.2020'),
      file('Gesperrt', 'yes'),
      file('Remark', 'Revoked'),
      { issuers: [ACME], revoked: [ACME] },
      [{ did: ACME, meta: { status: 'revoked' } }],
      [{ did: ACME, authorizations: [{ validUntil: null }] }],
    ]
    for (const each of limiting) {
      expect(await errorsOf(registry, each, '?credentialId=Email&format=jwt')).toEqual([
        expect.stringContaining('may limit who is trusted'),
      ])
    }
    for (const each of [file('Notes', 'Met in May'), file('Date added', '2020-01-01')]) {
      expect((await registry.must('POST', '/import?dryRun', each)).warnings).toHaveLength(1)
    }
    expect(
      (await registry.must('POST', '/import?ignore=gesperrt&credentialId=', file('Gesperrt', 'no')))
        .changeCount,
    ).toBe(2)
  })

  test('a row that disagrees with a valid grant never leaves it valid without a word', async () => {
    const registry = await testRegistry()
    await registry.add(ACME)
    for (const dates of ['2098-01-01,,not-found', ',,valid,2098-01-01']) {
      expect(await errorsOf(registry, table(`${ACME},,Email,json-ld,${dates}`))).toEqual([
        expect.stringContaining('lies ahead'),
      ])
    }
    const { warnings } = await registry.must(
      'POST',
      '/import',
      table(`${ACME},,email,json-ld,,,revoked`),
    )
    expect(warnings[0].message).toContain('withdraws none of them')
  })

  test('a row that says only "revoked" or "expired" claims no valid past', async () => {
    const registry = await testRegistry()
    const file = table(
      `${ACME},,Email,jwt,,,revoked,2022-01-01`,
      `${BC},,Email,jwt,,,expired,2022-01-01`,
    )
    await registry.must('POST', '/import', file)
    expect([await registry.statusOf(ACME), await registry.statusOf(BC)]).toEqual([
      'revoked',
      'expired',
    ])
    for (const did of [ACME, BC])
      expect(await registry.statusOf(did, 'Email', '2021-12-31T23:59:59.999Z')).toBe('not-found')
    expect((await registry.must('POST', '/import', file)).changeCount).toBe(0)
  })
})

describe('JSON', () => {
  const named = '?credentialId=Email&format=jwt'

  test('plain lists take the credential that the operator names', async () => {
    const registry = await testRegistry()
    const lists = [
      [ACME],
      { issuers: [{ id: ACME, name: 'Acme' }] },
      { registry: { [ACME]: { name: 'Acme', url: 'acme.example' } } },
    ]
    for (const list of lists) {
      const { changes } = await registry.must('POST', `/import${named}&dryRun=true`, list)
      expect(changes.at(-1)).toMatchObject({
        type: 'authorization.granted',
        issuer: ACME,
        data: { credentialId: 'Email' },
      })
    }
    expect(await errorsOf(registry, [{ id: ACME, active: false }], named)).toEqual([
      expect.stringContaining('"active" may limit'),
    ])
    expect(await errorsOf(registry, { registry: { [ACME]: false } }, named)).toEqual([
      expect.stringContaining('entry 1'),
    ])
  })

  test('only RFC 0430 conditions that list DIDs become grants', async () => {
    const registry = await testRegistry()
    const rules = [
      { when: { any: [{ id: ACME }, { name: 'BC' }] }, thus: 'issuer' },
      { when: { all: [{ id: 'did:example:a' }, { roles: 'auditor' }] }, thus: 'issuer' },
      { when: { any: [{ id: 'did:example:b' }, { id: 'did:example:c' }], n: 2 }, thus: 'issuer' },
      { when: { id: 'did:example:d' }, thus: 'holder' },
      { thus: 'issuer' },
    ]
    const { warnings } = await registry.must('POST', `/import${named}`, {
      define: [{ name: 'BC', id: BC }],
      rules,
    })
    expect((await registry.must('GET', '/issuers')).items.map((each) => each.did)).toEqual([
      BC,
      ACME,
    ])
    expect(warnings.map((each) => each.place)).toEqual(['rule 2', 'rule 3', 'rule 4', 'rule 5'])
  })

  test("a CTE role's separate periods keep the gap between them", async () => {
    const registry = await testRegistry()
    const roles = [
      { role: 'mailer', start: '2022-01-01 00:00:00Z' },
      { role: 'mailer', start: '2020-01-01 00:00:00Z', end: '2021-01-01 00:00:00Z' },
    ]
    const cte = {
      schemas: [{ id: BC_SCHEMA }],
      roles: { mailer: { issue: [BC_SCHEMA] } },
      participants: { entries: { 'https://example.org/roles.json': { [ACME]: { roles } } } },
    }
    await registry.must('POST', '/import', cte)
    const at = (year) => registry.statusOf(ACME, BC_SCHEMA, `${year}-06-01`)
    expect(await Promise.all([2019, 2020, 2021, 2022].map(at))).toEqual([
      'not-found',
      'valid',
      'expired',
      'valid',
    ])
    expect((await registry.must('POST', '/import', cte)).changeCount).toBe(0)
    expect(await errorsOf(registry, JSON.stringify(cte).replace('"end"', '"End"'))).toEqual([
      expect.stringContaining('not in the shape'),
    ])
    expect(await errorsOf(registry, { ...cte, roles: {} })).toContainEqual(
      expect.stringContaining('which the file never defines'),
    )
  })
})

describe('exports', () => {
  async function eventful() {
    const registry = await testRegistry()
    const from = { validFrom: '2020-01-01' }
    await registry.add(
      ACME,
      { ...from, credentialId: "'=1+1" },
      { name: '=HYPERLINK("x");@y', email: '-a@acme.example' },
    )
    await registry.add(
      `did:indy:candy:${BC}`,
      { ...from, credentialId: BC_DEFINITION, format: 'anoncreds' },
      { aliases: [BC] },
    )
    await registry.must('POST', '/issuers', { did: 'did:example:bare', name: '+Bare' })
    await registry.add('did:example:later', { validFrom: '2098-01-01' })
    await registry.add('did:example:expired', { ...from, validUntil: '2021-01-01' })
    await registry.change(await registry.add('did:example:ending', from), 'revoke', {
      effectiveAt: '2098-01-01',
    })
    const held = await registry.add('did:example:back', from)
    await registry.change(held, 'revoke', { effectiveAt: '2021-01-01' })
    await registry.change(held, 'reinstate', { effectiveAt: '2023-01-01' })
    const gone = await registry.add('did:example:gone', from)
    await registry.change(gone, 'terminate', { effectiveAt: '2021-01-01' })
    await registry.change(gone, 'revoke', { effectiveAt: '2023-01-01' })
    await registry.must('POST', '/recognitions', { entityId: ACME, action: 'a', resource: 'r' })
    await registry.must('POST', '/tokens', { name: 'ann', role: 'reader' })
    return { registry, gone }
  }
  const exported = async (registry, as) => (await registry.api('GET', `/export?as=${as}`)).text

  test('no CSV cell runs as a formula, and the file imports back unchanged', async () => {
    const [{ registry }, copy] = [await eventful(), await testRegistry()]
    const csv = await exported(registry, 'csv')
    expect(csv).toContain(`${ACME},"'=HYPERLINK(""x"");@y",''=1+1,`)
    expect(csv).not.toMatch(/(^|,)"?[=+\-@]/m)
    expect((await registry.must('POST', '/import', csv)).changeCount).toBe(0)
    await copy.must('POST', '/import', csv)
    expect(await exported(copy, 'csv')).toBe(csv)
    const never = [
      ['back', '2022-01-01'],
      ['gone', '2022-01-01'],
      ['ending', '2099-01-01'],
    ]
    for (const [name, time] of never)
      expect(await copy.statusOf(`did:example:${name}`, 'Email', time)).not.toBe('valid')
  })

  test('JSON restores the whole history, hash for hash', async () => {
    const [{ registry }, copy] = [await eventful(), await testRegistry()]
    const json = await exported(registry, 'json')
    await copy.must('POST', '/import', json)
    for (const path of ['/audit', '/issuers', '/recognitions'])
      expect(await copy.must('GET', path)).toEqual(await registry.must('GET', path))
    expect((await copy.must('POST', '/import', json)).changeCount).toBe(0)
    expect(
      (await copy.api('POST', '/import', json.replace('2021-01-01', '2031-01-01'))).body.code,
    ).toBe('history-altered')
  })

  test('a later export joins a history already there, but lifts no revocation, and is for owners', async () => {
    const [{ registry, gone }, copy] = [await eventful(), await testRegistry()]
    const { token } = await copy.must('POST', '/tokens', { name: 'ed', role: 'editor' })
    expect(
      (await copy.api('POST', '/import', await exported(registry, 'json'), token)).status,
    ).toBe(403)
    await copy.must('POST', '/import', await exported(registry, 'json'))
    await registry.change(gone, 'reinstate')
    await registry.add('did:example:new')
    const { counts, warnings } = await copy.must(
      'POST',
      '/import',
      await exported(registry, 'json'),
    )
    expect([counts, warnings.length]).toEqual([
      { 'issuer.added': 1, 'authorization.granted': 1, 'history.imported': 1 },
      1,
    ])
    expect([
      await copy.statusOf('did:example:gone'),
      await copy.statusOf('did:example:back'),
    ]).toEqual(['revoked', 'valid'])
  })
})
