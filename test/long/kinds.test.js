import { crc32, deflateRawSync } from 'node:zlib'
import { readXlsx } from 'hucre/xlsx'
import { describe, expect, test } from 'vitest'
import { ACME, TOKEN, testRegistry } from '../support/registry.js'
import { FRENCH_ROWS, workbookOf } from '../support/workbooks.js'

const [A, B] = ['did:web:a.example', 'did:web:b_b_b.example']
const HEADER = ['DID', 'Name', 'Credential', 'Format', 'Valid from', 'Valid until', 'Status']
const TABLE = [
  HEADER,
  [A, 'NO', 'Diploma', 'jwt', '2020-01-13', '2099-01-13', 'Approved'],
  [B, 'B & “B” | 1.10', 'Diploma', 'jwt', '2020-01-13', 'never', 'Suspended'],
]
const NAMED = '?credentialId=Diploma&format=jwt'
const errorsOf = async (registry, file, query = '') =>
  (await registry.api('POST', `/import${query}`, file)).body.errors?.map((each) => each.message)
const markdownOf = ([header, ...rows]) =>
  [header, header.map(() => ':--'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replace('|', '\\|')).join(' | ')} |`)
    .join('\n')

/** A zip archive of one entry, which claims to unpack to `claimed` bytes. */
function zipOf(name, content, claimed = content.length) {
  const data = deflateRawSync(content)
  const fields = Buffer.alloc(26)
  fields.writeUInt16LE(8, 4)
  fields.writeUInt32LE(crc32(content), 10)
  fields.writeUInt32LE(data.length, 14)
  fields.writeUInt32LE(claimed, 18)
  fields.writeUInt16LE(name.length, 22)
  const local = Buffer.concat([Buffer.from('PK\x03\x04'), fields, Buffer.from(name), data])
  const central = Buffer.concat([
    Buffer.from('PK\x01\x02\0\0'),
    fields,
    Buffer.alloc(14),
    Buffer.from(name),
  ])
  const end = Buffer.concat([Buffer.from('PK\x05\x06\0\0\0\0\x01\0\x01\0'), Buffer.alloc(10)])
  end.writeUInt32LE(central.length, 12)
  end.writeUInt32LE(local.length, 16)
  return Buffer.concat([local, central, end])
}

test('the same table as CSV, workbook, YAML, JSON and Markdown gives the same registry', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-01')
  const outcomesOf = async (file) => {
    const { outcomes } = await registry.must('POST', '/import?dryRun&strict', file)
    return outcomes.map(({ did, name, grant }) => [
      did,
      name,
      grant.credentialId,
      grant.format,
      grant.after,
    ])
  }
  const expected = [
    [
      A,
      'NO',
      'Diploma',
      'jwt',
      { status: 'valid', next: { status: 'expired', at: '2099-01-13T00:00:00.000Z' } },
    ],
    [B, 'B & “B” | 1.10', 'Diploma', 'jwt', { status: 'revoked' }],
  ]
  const entries = TABLE.slice(1).map((cells) =>
    Object.fromEntries(HEADER.map((name, at) => [name, cells[at]])),
  )
  const yaml = entries
    .map(
      (entry) =>
        `- ${Object.entries(entry)
          .map((pair) => pair.join(': '))
          .join('\n  ')}`,
    )
    .join('\n')
  const dated = TABLE.map((cells) =>
    cells.map((cell) => (/^\d{4}-/.test(cell) ? new Date(cell) : cell)),
  )
  const files = [
    TABLE.map((cells) => cells.join()).join('\n'),
    await workbookOf(TABLE),
    await workbookOf(dated),
    await workbookOf(dated, { dateSystem: '1904' }),
    await workbookOf([
      { name: 'Read me', rows: [['Kept by the policy desk']] },
      { name: 'List', rows: [['Issuers'], [], ...dated.map((cells) => [null, ...cells])] },
    ]),
    yaml,
    `# Our issuers\r\n---\r\ndata:\r\n  members:\r\n${yaml.replace(/^/gm, '    ').replaceAll('\n', '\r\n')}\r\n`,
    { data: { members: entries } },
    markdownOf(TABLE),
    `# Issuers\n\nKept by the policy desk.\n\n${markdownOf(TABLE).replace(A, `\`${A}\``).replace('NO', '**[NO](https://a.example)**')}\n\nThat is all.`,
    markdownOf(TABLE).replace(/^\| | \|$/gm, ''),
  ]
  for (const file of files) expect(await outcomesOf(file)).toEqual(expected)
})

describe('workbooks', () => {
  test('a French one is refused by the names of its columns, and imports once they are mapped', async () => {
    const [registry, file] = [await testRegistry(), await workbookOf(FRENCH_ROWS)]
    const refusal = (await errorsOf(registry, file)).join('\n')
    for (const advice of ["--map 'Statut=status'", "--ignore 'Fin de validité'", '--credential'])
      expect(refusal).toContain(advice)
    const query = new URLSearchParams([
      ['map', 'Émetteur=name, Attestation=credential'],
      ['map', 'fin de validite=valid_until'],
      ['map', 'Statut=status'],
      ['format', 'jwt'],
      ['strict', 'true'],
    ])
    expect(await errorsOf(registry, file, `?${query}`)).toEqual([
      expect.stringContaining("--ignore 'N°,Remarque'"),
    ])
    await registry.must('POST', `/import?${query}&ignore=N°,Remarque`, file)
    const statuses = ['lyon', 'nord', 'azur'].map((name) =>
      registry.statusOf(`did:web:${name}.example`, 'Diplome'),
    )
    expect(await Promise.all(statuses)).toEqual(['valid', 'revoked', 'expired'])
  })

  test('a status merged down several rows holds for each, and what a reader sees as void is not imported', async () => {
    const registry = await testRegistry()
    const rows = [
      ['did', 'status'],
      [A, 'revoked'],
      [B, null],
    ]
    const withCell = (address, cell) =>
      workbookOf([{ name: 'S', rows, cells: new Map([[address, cell]]) }])
    expect(
      await errorsOf(
        registry,
        await withCell('2,0', { value: B, style: { font: { strikethrough: true } } }),
        NAMED,
      ),
    ).toEqual([expect.stringContaining('row 3 is struck through')])
    expect(await errorsOf(registry, await withCell('2,1', { formula: 'B2' }), NAMED)).toEqual([
      expect.stringContaining('row 3 has a formula without a value'),
    ])
    expect(
      await errorsOf(
        registry,
        await withCell('2,0', { value: B, comment: { text: 'Suspended last week' } }),
        `${NAMED}&ignore=status`,
      ),
    ).toEqual([expect.stringContaining('Suspended last week')])
    await registry.must(
      'POST',
      `/import${NAMED}`,
      await workbookOf([
        { name: 'S', rows, merges: [{ startRow: 1, endRow: 2, startCol: 1, endCol: 1 }] },
      ]),
    )
    expect(await registry.statusOf(B, 'Diploma')).toBe('revoked')
  })

  test('of several sheets with issuers one must be chosen, and the others may not contradict it', async () => {
    const registry = await testRegistry()
    const sheet = (name, ...dids) => ({ name, rows: [['did'], ...dids.map((did) => [did])] })
    const file = await workbookOf([sheet('Members', A, B), sheet('Revoked', B)])
    const cases = [
      ['', `several sheets list issuers: "Members", "Revoked"`],
      ['&sheet=members', 'the text in "Revoked" may limit'],
      ['&sheet=2&ignore=Members', 'it says "Revoked"'],
      ['&sheet=Third', 'has no sheet "Third"'],
    ]
    for (const [query, cause] of cases)
      expect(await errorsOf(registry, file, NAMED + query)).toEqual([
        expect.stringContaining(cause),
      ])
    await registry.must(
      'POST',
      `/import${NAMED}&sheet=Second`,
      await workbookOf([sheet('First', A), sheet('Second', B)]),
    )
    expect([await registry.statusOf(A, 'Diploma'), await registry.statusOf(B, 'Diploma')]).toEqual([
      'not-found',
      'valid',
    ])
  })

  test('what it unpacks to is bounded, whatever it claims', async () => {
    const registry = await testRegistry()
    const huge = Buffer.alloc(65 * 1024 * 1024, ' ')
    const cases = [
      [zipOf('xl/workbook.xml', huge), 'unpacks to more than 64 MiB'],
      [zipOf('xl/workbook.xml', huge, 100), 'not a whole Excel workbook'],
      [zipOf('content.xml', Buffer.from('<a/>')), 'an OpenDocument file'],
      [(await workbookOf(TABLE)).subarray(0, -40), 'not a whole Excel workbook'],
    ]
    for (const [file, cause] of cases)
      expect(await errorsOf(registry, file)).toEqual([expect.stringContaining(cause)])
  })

  test('an export has text as text, and imports back unchanged', async () => {
    const [registry, copy] = [await testRegistry(), await testRegistry()]
    const [name, credentialId] = ['=HYPERLINK("x") <b>_x0041_</b>', '1.10']
    await registry.add(ACME, { credentialId, validFrom: '2020-01-01T09:30:00.123Z' }, { name })
    const reply = await fetch(`${registry.url}/api/v1/export?as=xlsx`, {
      headers: { authorization: `Bearer ${TOKEN}` },
    })
    const file = Buffer.from(await reply.arrayBuffer())
    const [{ rows, cells }] = (await readXlsx(file)).sheets
    expect([
      rows[1].slice(0, 3),
      [...(cells?.values() ?? [])].filter((cell) => cell.formula),
    ]).toEqual([[ACME, name, credentialId], []])
    expect((await registry.must('POST', '/import?strict', file)).changeCount).toBe(0)
    await copy.must('POST', '/import?strict', file)
    expect(await copy.must('GET', '/export?as=csv')).toBe(
      await registry.must('GET', '/export?as=csv'),
    )
  })
})

test('Markdown and YAML that could hide a withdrawal, or that have no end, are refused', async () => {
  const registry = await testRegistry()
  const table = (...rows) => markdownOf([['did', 'name'], ...rows])
  const laughs = Array.from(
    { length: 12 },
    (_, at) => `k${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`,
  )
  const cases = [
    [table([`~~${A}~~`, 'A']), 'row 3 is struck through'],
    [table([A, 'A', 'revoked']), 'row 3 has a cell beyond the last column, "revoked"'],
    [`## Revoked issuers\n\n${table([A, 'A'])}`, 'it says "Revoked issuers"'],
    [`${table([A, 'A'])}\n\nWe no longer work with ${A}.`, 'may limit who is trusted'],
    [
      `# Old\n${table([A, 'A'])}\n\n# New\n${table([B, 'B'])}`,
      'several tables list issuers: "Old", "New"',
    ],
    [`- ${A} # suspended\n- ${B}`, 'it says "suspended"'],
    [`- did: ${A}\n  status: revoked\n  status: valid`, 'not valid YAML at line 3'],
    [`issuers: [${A}]\n---\nrevoked: [${A}]\n`, 'not valid YAML'],
    [`issuers: &loop [*loop]\n`, 'aliases'],
    [`k0: &a0 x\n${laughs.join('\n')}\n`, 'aliases'],
  ]
  for (const [file, cause] of cases)
    expect([file, await errorsOf(registry, file, NAMED)]).toEqual([
      file,
      expect.arrayContaining([expect.stringContaining(cause)]),
    ])
})

test('a file of another kind is refused by the name of that kind', async () => {
  const registry = await testRegistry()
  const cases = [
    ['<?xml version="1.0"?>\n<tsl:TrustServiceStatusList xmlns:tsl="x"/>', 'an ETSI trusted list'],
    ['<!DOCTYPE html><table></table>', 'an HTML page'],
    ['-----BEGIN CERTIFICATE-----\nAA==', 'PEM'],
    [{ id: A, alsoKnownAs: [B], verificationMethod: [] }, 'a DID document'],
  ]
  for (const [file, kind] of cases)
    expect(await errorsOf(registry, file, NAMED)).toEqual([expect.stringContaining(kind)])
})
