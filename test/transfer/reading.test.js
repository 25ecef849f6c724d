import { describe, expect, test } from 'vitest'
import { ACME, BC, BC_DEFINITION, testRegistry } from '../support/registry.js'

const [A, B] = ['did:web:a.example', 'did:web:b.example']
const NAMED = 'credentialId=Diploma&format=jwt'
const withColumn = (heading, value) =>
  `did,credential_id,format,${heading}\n${A},Diploma,jwt,"${value}"`

/** `read` gives what a file would grant, as sorted lines, or else its errors. */
async function reader() {
  const registry = await testRegistry()
  async function read(file, query = '') {
    const { body } = await registry.api('POST', `/import?dryRun&${query}`, file)
    if (!body.outcomes) return body.errors?.map(({ message }) => message).join('\n') ?? body.detail
    const lineOf = ({ did, grant }) =>
      [did, grant?.credentialId, grant?.task === 'verification' && 'to verify', grant?.after.status]
        .filter(Boolean)
        .join(' ')
    return body.outcomes.map(lineOf).sort()
  }
  return { registry, read }
}

describe('what may limit trust is never passed over', () => {
  test('in a column', async () => {
    const { read } = await reader()
    const alarming = {
      Statut: 'x',
      'Gültig bis': 'x',
      'Fecha de caducidad': '',
      Scadenza: '',
      'Geldig tot': '',
      Validade: '',
      'Revoked by': 'Ann',
      Approved: '0',
      'Valid through': '',
      État: 'Révoqué',
      Zustand: 'gesperrt',
      Estado: 'Suspendida',
      Stato: 'revocato',
      Toestand: 'Ingetrokken',
      Fase: 'revogado',
      State: 'inactive',
      Datum: '31.12.20',
      When: '3 avril 2021',
      Day: 'Apr 3, 2021',
      'Next review': '2021-01-01',
      OK: 'nein',
      'Accredited member': '0',
      Notes: 'Suspended pending audit',
      Comment: 'only until 2021',
      Remark: 'not yet approved',
      Type: 'Verifier',
      Role: 'auditor',
      Environment: 'test',
      Phase: 'Deactivated',
      Ended: 'x',
      Caso: 'Baja',
      Hinweis: 'Widerruf',
      Note: 'Removed in March',
      Term: 'Dec 2024',
      Periode: '2020-2024',
    }
    for (const [heading, value] of Object.entries(alarming)) {
      const file = withColumn(heading, value)
      expect(await read(file)).toContain(`column "${heading}" may limit who is trusted`)
      expect(await read(file, `ignore=${heading}`)).toEqual([`${A} Diploma valid`])
    }
  })

  test('but an everyday column is no cause for alarm, unless the import is strict', async () => {
    const { read } = await reader()
    const harmless = {
      Country: 'NO',
      State: 'Texas',
      Endpoint: 'https://a.example/oid4vci',
      'Approved by': 'Ann',
      'Authorized signatory': 'Bo',
      Blockchain: 'Sovrin',
      Language: 'no',
      Version: '2.10.15',
      Phone: '01.23.45.67.89',
      Created: '2020-01-01',
      Employees: '0',
      Legal: 'Society of Retired Teachers',
      Key: A,
      Vendor: 'Acme',
      Address: '12 bis rue Victor Hugo, 2000 Neuchâtel',
      Role: 'Director',
      Description: 'Issues licences that can be revoked, through the 2024 pilot',
      'Credential name': 'Degree',
    }
    for (const [heading, value] of Object.entries(harmless)) {
      expect([heading, await read(withColumn(heading, value))]).toEqual([
        heading,
        [`${A} Diploma valid`],
      ])
      expect(await read(withColumn(heading, value), 'strict')).toContain(`--ignore '${heading}'`)
    }
  })

  test('beside the list, or above it', async () => {
    const { registry, read } = await reader()
    await registry.add(ACME)
    const cases = [
      [{ issuers: [A], blacklist: [A] }, 'member "blacklist"'],
      [{ issuers: [A], others: [{ id: `${A}#key-1` }] }, `it holds "${A}#key-1", which is listed`],
      [{ issuers: ['https://a.example'], others: { 'https://a.example/': {} } }, 'which is listed'],
      [{ issuers: [A], others: [ACME] }, `it holds "${ACME}", which is listed`],
      [{ meta: { status: 'revoked' }, issuers: [A] }, 'member "meta"'],
      [{ sunset: '2020-01-01', issuers: [A] }, 'it holds a date'],
      [{ credential: 'LibraryCard', issuers: [A] }, 'it may name credentials'],
      [{ revokedIssuers: [A] }, 'it says "revokedIssuers"'],
      [{ notTrusted: [A] }, 'it says "notTrusted"'],
      [`Anciens membres\ndid,status\n${A},`, 'it says "Anciens membres"'],
      [`- did: ${A}\n  status: active # revoked in March\n`, 'it says "revoked in March"'],
      [`did,status_date\n${A},2020-01-01`, 'has no status beside it'],
      [{ verifiers: [A] }, 'it says "verifiers"'],
      [`Revoked issuers\ndid\n${A}`, 'it says "Revoked issuers"'],
      [`Valid until 31.12.2020\ndid,status\n${A},valid`, 'it says "Valid until'],
      [`Blacklist\n${A}`, 'does not say that they are trusted'],
      [`did,Replaces\n${A},${B}\n${B},`, 'column "Replaces"'],
      [
        { rules: [{ when: { id: A }, thus: 'issuer', expires: '2020-01-01' }] },
        'member "rules.expires"',
      ],
      [
        {
          participants: {
            entries: {
              'https://x.example/description.json': { [A]: { name: 'A', status: 'revoked' } },
            },
          },
        },
        'member "entries.status"',
      ],
    ]
    for (const [file, cause] of cases) expect(await read(file, NAMED)).toContain(cause)
    const fine = {
      id: A,
      author: A,
      success: true,
      date: '2020-01-01',
      meta: { updated: '2020-01-01' },
      issuers: [A],
    }
    expect(await read(fine, NAMED)).toEqual([`${A} Diploma valid`])
    expect(await read(fine, `${NAMED}&strict=TRUE`)).toContain(
      "--ignore 'id,author,success,date,meta'",
    )
  })
})

test('a list is found by its shape, and the issuer by what its column holds', async () => {
  const { read } = await reader()
  const files = [
    `ID,Issuer\n1,${A}`,
    `Issuer ID,DID\n17,${A}`,
    `Nom;Identifiant\nA;${A}`,
    `did\n${A}\u200b`,
    { '@context': ['https://example.org/v1'], data: { members: [{ id: 7, subject: A }] } },
    { trusted: { [A]: { name: 'A' } } },
    { members: { acme: { did: A } } },
    { participating: [{ iss: A, website: 'https://a.example' }] },
  ]
  for (const file of files)
    expect([file, await read(file, NAMED)]).toEqual([file, [`${A} Diploma valid`]])
  const two = { north: [A], south: { list: [{ about: { did: B, state: 'revoked' } }] } }
  expect(await read(two, NAMED)).toContain(`several lists of issuers: "north", "south.list"`)
  expect(await read(two, `${NAMED}&path=south.list&map=about.state=status`)).toEqual([
    `${B} Diploma revoked`,
  ])
  expect(await read(`Old,New\n${A},${B}`, NAMED)).toContain('two columns stand for did')
  expect(await read(`Nom,Site\nA,https://a.example`, NAMED)).toContain(
    'no column is known to hold the issuers',
  )
  expect(await read(`did\n${A}`, `${NAMED}&map=Statut=status`)).toContain('has no such heading')
  expect(await read(`did\n${A}`, 'map=did=issuer_key')).toContain('one of did, name')
})

test('an entry may have several credentials, roles or DIDs, and no DID becomes an alias by guess', async () => {
  const { registry, read } = await reader()
  const cases = [
    [[{ did: A, credential: ['X', 'Y, Z'] }], [`${A} X valid`, `${A} Y, Z valid`]],
    [`did,Credentials\n${A},"X, Y"`, [`${A} X valid`, `${A} Y valid`]],
    [
      [
        { did: A, credentials: [] },
        { did: B, credentials: ['X'], role: 'holder' },
      ],
      [A, B],
    ],
    [
      [{ did: A, credential: 'X', roles: ['Issuer', 'verifier'] }],
      [`${A} X to verify valid`, `${A} X valid`],
    ],
    [
      [{ did: A, credentials: [{ type: 'X', status: 'revoked' }, { type: 'Y' }] }],
      [`${A} X revoked`, `${A} Y valid`],
    ],
    [
      [{ dids: [A, BC], credentials: ['X', BC_DEFINITION] }],
      [`${BC} ${BC_DEFINITION} valid`, `${BC} X valid`, `${A} X valid`],
    ],
    [
      `entity_id,authority_id,action,resource,authorized\n${A},${B},issue,X,true\n${B},${B},verify,X,false`,
      [`${A} X valid`, `${B} X to verify revoked`],
    ],
  ]
  for (const [file, granted] of cases) expect(await read(file, 'format=jwt')).toEqual(granted)
  expect(await read([{ did: A, credentials: ['LibraryCard'] }], NAMED)).toContain(
    'names its own credentials',
  )
  expect(await read([{ did: A, credential: 'LibraryCard' }], `${NAMED}&strict`)).toContain(
    'names its own credentials',
  )
  expect(await read([{ did: A, credentials: ['X', 'Y'], format: ['jwt', 'json-ld'] }])).toContain(
    'does not say which go together',
  )
  expect(
    await read(`entity_id,action,resource,record_type\n${A},issue,X,recognition`, 'format=jwt'),
  ).toContain('is not an authorization')

  const ledgers = [`did:indy:sovrin:${BC}`, `did:indy:sovrin:staging:${BC}`]
  await registry.must('POST', `/import?${NAMED}`, [{ name: 'BC', dids: ledgers }])
  expect(
    (await registry.must('GET', '/issuers')).items.map(({ did, aliases }) => [did, aliases]),
  ).toEqual(ledgers.map((did) => [did, []]))
})

test('two credentials in one cell are warned of, and refused where they would be withdrawn', async () => {
  const { registry, read } = await reader()
  const file = (status) =>
    `did,credential_id,format,status\n${A},"Diploma, Transcript",jwt,${status}`
  expect((await registry.must('POST', '/import?dryRun', file(''))).warnings[0].message).toContain(
    'is read as one credential',
  )
  expect(await read(file('revoked'))).toContain("--map 'credential_id=credentials'")
  expect(await read(file('revoked'), 'map=credential_id=credentials')).toEqual([
    `${A} Diploma revoked`,
    `${A} Transcript revoked`,
  ])
})

test('statuses and ends are read as people write them, and a doubtful one is never valid', async () => {
  const { read } = await reader()
  const statusOf = async (heading, value, query) => {
    const result = await read(withColumn(heading, value), query)
    return Array.isArray(result) ? result[0].split(' ').at(-1) : 'refused'
  }
  const cases = [
    ...['never', 'N/A', '-', 'Unbefristet'].map((end) => ['Expiry', end, '', 'valid']),
    ...['Approved', 'ACTIVE', 'gültig', 'Activa'].map((word) => ['Status', word, '', 'valid']),
    ...['Suspended', 'Withdrawn', 'Révoquée', 'inactive'].map((word) => [
      'Status',
      word,
      '',
      'revoked',
    ]),
    ...['Pending', 'yes', 'not valid', 'Invalid', 'Approved?', 'n/a'].map((word) => [
      'Status',
      word,
      '',
      'refused',
    ]),
    ['Authorized', '0', '', 'revoked'],
    ['Authorized', '', '', 'refused'],
    ['Gesperrt', 'ja', 'map=Gesperrt=revoked', 'revoked'],
    ['Gesperrt', 'nein', 'map=Gesperrt=revoked', 'valid'],
    ['Gesperrt', '1.3.2021', 'map=Gesperrt=revoked', 'revoked'],
    ['Gesperrt', 'ja', 'map=Gesperrt=status', 'refused'],
  ]
  for (const [heading, value, query, status] of cases)
    expect([value, await statusOf(heading, value, query)]).toEqual([value, status])
})

test('one cause is reported once, with its rows', async () => {
  const { registry } = await reader()
  const rows = Array.from(
    { length: 500 },
    (_, at) => `did:web:i${at}.example,X,jwt,${at === 3 ? 'soon' : `0${(at % 8) + 1}/09/2099`}`,
  )
  const { body } = await registry.api(
    'POST',
    '/import',
    ['did,credential,format,Expiry', ...rows].join('\n'),
  )
  expect(body.errors.map(({ message, rows: all }) => [message, all?.length])).toEqual([
    [
      expect.stringMatching(
        /^Expiry "01\/09\/2099" in row 2 could be .* The same goes for rows 3–4, 6–501$/,
      ),
      499,
    ],
    [expect.stringContaining('Expiry "soon" in row 5 is not a date'), undefined],
  ])
})

test('export, edit valid_until, import renews an expired row, and no other list does', async () => {
  const { registry, read } = await reader()
  await registry.add(ACME, { validFrom: '2020-01-01', validUntil: '2021-01-01' })
  const foreign = `did,credential_id,format,valid_from,valid_until,status\n${ACME},Email,json-ld,2020-01-01,2099-01-01,expired`
  expect(await read(foreign)).toContain('needs a valid_until or status_date that has passed')
  const exported = await registry.must('GET', '/export?as=csv')
  for (const [end, validUntil] of [
    ['13/01/2099', '2099-01-13T00:00:00.000Z'],
    ['never', null],
  ]) {
    const edited = exported.replace('2021-01-01T00:00:00.000Z', end)
    await registry.must('POST', '/import?strict&reason=Paid up', edited)
    expect((await registry.must('GET', `/issuers/${ACME}`)).authorizations).toMatchObject([
      { status: 'valid', validUntil },
    ])
    expect((await registry.must('POST', '/import', edited)).changeCount).toBe(0)
  }
  expect(await registry.statusOf(ACME, 'Email', '2022-01-01')).toBe('expired')
  expect(
    (await registry.must('GET', '/audit?type=renewed')).items.map(({ reason }) => reason),
  ).toEqual(['Paid up', 'Paid up'])
})

test("an import with a reason is still an import, and does not pass for an editor's decision", async () => {
  const { registry } = await reader()
  const until = async (end) => {
    await registry.must(
      'POST',
      '/import?reason=Monthly list',
      `did,credential,format,valid_until\n${ACME},Email,jwt,${end}`,
    )
    return (await registry.must('GET', `/issuers/${ACME}`)).authorizations[0]
  }
  await until('2099-01-01')
  await until('2090-01-01')
  const held = await until('2095-01-01')
  expect(held.validUntil).toBe('2095-01-01T00:00:00.000Z')
  await registry.change(held, 'renew', { validUntil: '2080-01-01', reason: 'Monthly list' })
  expect((await until('never')).validUntil).toBe('2080-01-01T00:00:00.000Z')
})

test('the API takes the dates and letter cases that files do', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME, {
    task: 'Verification',
    format: 'JWT',
    validFrom: '3 April 2020',
    validUntil: 'Never',
  })
  expect(held).toMatchObject({
    task: 'verification',
    format: 'jwt',
    validFrom: '2020-04-03T00:00:00.000Z',
    validUntil: null,
  })
  const refused = await registry.api('POST', `/authorizations/${held.id}/revoke`, {
    effectiveAt: '03/04/2027',
  })
  expect(refused.body.detail).toBe(
    'effectiveAt could be 3 April or March 4; write 2027-04-03 or 2027-03-04',
  )
  await registry.change(held, 'revoke', { effectiveAt: '13.01.2021 09:30' })
  expect(
    (await registry.must('GET', '/issuers?status=Revoked')).items[0].authorizations[0].statusDate,
  ).toBe('2021-01-13T09:30:00.000Z')
})

test("following a refusal's advice never drops a status that the list has", async () => {
  const { read } = await reader()
  const file = { status: 'ok', issuers: [{ did: A, status: 'revoked' }] }
  expect(await read(file, NAMED)).toContain("--ignore '$.status'")
  expect(await read(file, `${NAMED}&ignore=$.status`)).toEqual([`${A} Diploma revoked`])
  expect(await read(file, `${NAMED}&ignore=status`)).toContain('member "status" may limit')
  expect(await read(`did,Exp,Exp. date\n${A},x,2020-01-01`, `${NAMED}&ignore=Exp`)).toContain(
    'column "Exp. date"',
  )
  const twice = [
    { did: A, status: 'active', credentials: [{ id: 'X', status: 'revoked' }, { id: 'Y' }] },
  ]
  expect(await read(twice, 'format=jwt&strict')).toEqual([`${A} X revoked`, `${A} Y valid`])
  expect(await read(`did,"1=ok, 0=no"\n${A},0`, `${NAMED}&map=1=ok, 0=no=authorized`)).toEqual([
    `${A} Diploma revoked`,
  ])
})
