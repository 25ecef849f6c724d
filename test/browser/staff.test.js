import { join } from 'node:path'
import { expect, test } from 'vitest'
import { follow, inspect, signIn, submit, textOf, useBrowser } from '../support/browser.js'
import { testRegistry } from '../support/registry.js'
import { FRENCH_ROWS, workbookOf } from '../support/workbooks.js'

const open = useBrowser()

/** The pictures of docs/staff.md. */
async function picture(page, name) {
  await inspect(page, `staff/${name}`)
  if (!process.env.GUIDE_PICTURES) return
  await page.locator('main').screenshot({ path: join(process.env.GUIDE_PICTURES, `${name}.png`) })
}

test('a French workbook is imported by mapping its columns', async () => {
  const registry = await testRegistry()
  await registry.add(
    'did:web:nord.example',
    { credentialId: 'Diplome', format: 'jwt' },
    { name: 'Ecole du Nord' },
  )
  const page = await open(registry)
  await signIn(page)
  await follow(page, 'Import')
  await page.getByLabel('File').setInputFiles({
    name: 'émetteurs.xlsx',
    mimeType: 'application/octet-stream',
    buffer: await workbookOf(FRENCH_ROWS),
  })
  await submit(page, 'Continue')
  expect(await textOf(page)).toMatch(/Statut\s+Actif\s+Révoqué\s+Expiré/)
  await submit(page, 'Preview', { Émetteur: 'Name', Attestation: 'Credential', Format: 'JWT' })
  const complaints = await textOf(page)
  expect(complaints).toContain('Column "Statut" may limit who is trusted')
  expect(complaints).not.toMatch(/--|_/)
  await inspect(page, 'staff/unsettled')

  await submit(page, 'Preview', {
    'N°': 'Leave',
    'Fin de validité': 'Valid until',
    Statut: 'Status',
    Remarque: 'Leave',
  })
  await submit(page, 'Back to the columns')
  await picture(page, 'import-columns')
  await submit(page, 'Preview')
  expect(await page.getByRole('row', { name: /nord/ }).innerText()).toMatch(
    /from “Ecole du Nord”.*Diplome.*Valid.*Revoked/s,
  )
  await picture(page, 'import-preview')
  await submit(page, 'Import')
  expect([await textOf(page), await registry.statusOf('did:web:nord.example', 'Diplome')]).toEqual([
    expect.stringContaining('Reason is required'),
    'valid',
  ])

  await submit(page, 'Import', { Reason: 'Liste de juin' })
  const statuses = ['lyon', 'nord', 'azur'].map((name) =>
    registry.statusOf(`did:web:${name}.example`, 'Diplome'),
  )
  expect(await Promise.all(statuses)).toEqual(['valid', 'revoked', 'expired'])
  expect((await registry.must('GET', '/audit?order=desc&limit=1')).items[0].reason).toBe(
    'Liste de juin',
  )
})

test('32 expiring grants are renewed in one go, and no other', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-03-01')
  const rows = Array.from(
    { length: 40 },
    (_, at) =>
      `did:web:college${at}.example,College ${at},Diploma,jwt,${at < 32 ? `2030-03-${10 + (at % 20)}` : '2030-09-01'}`,
  )
  await registry.must(
    'POST',
    '/import',
    ['did,name,credential,format,valid_until', ...rows].join('\n'),
  )
  const page = await open(registry)
  await signIn(page)
  await inspect(page, 'staff/overview')
  await follow(page, 'See all that are expiring')
  await inspect(page, 'staff/expiring')
  if (process.env.GUIDE_PICTURES)
    await page.screenshot({ path: join(process.env.GUIDE_PICTURES, 'expiring.png') })
  await submit(page, 'Renew selected', { 'All 32 that match': ' ' })
  await inspect(page, 'staff/renew-many')
  await submit(page, 'Continue', { 'New end': '03312031', Reason: 'Annual review' })
  expect(await textOf(page)).toContain('32 authorizations will be granted until 31 March 2031')
  await inspect(page, 'staff/renew-many-confirmation')
  await submit(page, 'Renew 32 authorizations')
  const ends = (await registry.must('GET', '/authorizations')).items.map(({ validUntil }) =>
    validUntil.slice(0, 10),
  )
  expect(ends).toEqual([...Array(32).fill('2031-03-31'), ...Array(8).fill('2030-09-01')])
})

test('who revoked an issuer last month is found in the audit log, from a link followed before signing in', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-07')
  const { token } = await registry.must('POST', '/tokens', { name: 'Policy desk', role: 'editor' })
  for (const name of ['Harbour', 'Summit'])
    await registry.add(
      `did:web:${name.toLowerCase()}.example`,
      { credentialId: 'Diploma' },
      { name: `${name} College` },
    )
  registry.clock.set('2030-02-12T14:05:00Z')
  await registry.api(
    'POST',
    '/issuers/did:web:harbour.example/revoke',
    { reason: 'Lost its accreditation' },
    token,
  )
  registry.clock.set('2030-03-04')
  await registry.must('POST', '/issuers/did:web:summit.example/revoke')
  const page = await open(registry)
  await page.goto('/admin/audit')
  await submit(page, 'Sign in', { Token: token })
  await submit(page, 'Filter', { Kind: 'Revocations', From: '02012030', To: '02282030' })
  expect(await textOf(page)).toMatch(
    /Policy desk revoked Harbour College as a whole\.\s+Reason: Lost its accreditation/,
  )
  expect(await textOf(page)).not.toContain('Summit')
  await picture(page, 'audit-log')
})
