import { expect, test } from 'vitest'
import { postForm, signedIn } from '../support/console.js'
import { ACME, BC, TOKEN, testRegistry } from '../support/registry.js'

const linkIn = (html, rel) =>
  new RegExp(`<a rel="${rel}" href="([^"#]*)`).exec(html)?.[1].replaceAll('&amp;', '&')

test('the directory searches credentials, counts, sorts, and leads back', async () => {
  const registry = await testRegistry()
  const rows = Array.from(
    { length: 60 },
    (_, at) => `did:web:i${at}.example,Issuer ${100 + at},${at < 2 ? 'Diplôme' : 'Email'},jwt`,
  )
  await registry.must('POST', '/import', ['did,name,credential,format', ...rows].join('\n'))
  await registry.must('POST', '/issuers/did:web:i1.example/revoke')
  const read = async (path) => {
    const { text } = await registry.get(path)
    const names = [...text.matchAll(/>Issuer (\d+)</g)].map(([, number]) => Number(number))
    return { text, summary: [/class="total">([^<]*)/.exec(text)?.[1], names[0], names.at(-1)] }
  }
  const first = await read('/?sort=name-reversed')
  const second = await read(`/${linkIn(first.text, 'next')}`)
  const third = await read(`/${linkIn(second.text, 'next')}`)
  expect([first, second, third].map(({ summary }) => summary)).toEqual([
    ['1–25 of 60 issuers', 159, 135],
    ['26–50 of 60 issuers', 134, 110],
    ['51–60 of 60 issuers', 109, 100],
  ])
  const back = await read(`/${linkIn(third.text, 'prev')}`)
  expect([back.summary, (await read(`/${linkIn(back.text, 'prev')}`)).summary]).toEqual([
    second.summary,
    first.summary,
  ])
  expect((await read('/?q=diplô')).summary).toEqual(['2 issuers', 100, 101])
  expect((await read('/credential?id=Diplôme&status=valid')).summary).toEqual([
    '1 authorization',
    100,
    100,
  ])
  expect((await read('/credentials?sort=issuers')).text).toMatch(/Email.*>58<.*Diplôme.*>2</)
  expect((await registry.get('/credential?id=Nothing')).status).toBe(404)
})

test('a credential is picked with its format, and a new one needs a ticked box', async () => {
  const registry = await testRegistry()
  await registry.must('POST', '/issuers', { did: ACME, name: 'Acme' })
  const { fill } = await signedIn(registry)
  const path = `/issuers/${ACME}/grant`
  expect((await fill(path, {})).words).toContain('Choose a credential')
  expect((await fill(path, { credentialId: 'Diploma' })).words).toContain('Format is required')

  const mistaken = await fill(path, {
    credentialId: 'VerifiedEmailCredential',
    format: 'anoncreds',
  })
  expect(mistaken.words).toContain(
    'as AnonCreds is new to this registry, which knows it as JSON-LD',
  )
  expect((await mistaken.confirm()).status).toBe(409)
  await (await fill(path, { credential: '["VerifiedEmailCredential","json-ld",""]' })).confirm()
  await (await fill(path, { credentialId: 'Diploma', format: 'jwt' })).confirm({
    acknowledged: 'yes',
  })
  expect(
    (await registry.must('GET', `/issuers/${ACME}`)).authorizations.map(
      ({ credentialId, format }) => [credentialId, format],
    ),
  ).toEqual([
    ['VerifiedEmailCredential', 'json-ld'],
    ['Diploma', 'jwt'],
  ])
})

test('the renew form shows the current end, and takes no blank for "no end"', async () => {
  const registry = await testRegistry()
  const { id } = await registry.add(ACME, { validUntil: '2090-02-01' })
  const { open, fill } = await signedIn(registry)
  const path = `/authorizations/${id}/renew`
  expect((await open(path)).words).toContain('Current end 1 February 2090')
  expect((await fill(path, { validUntil: '' })).words).toContain('Give a date or tick "no end"')
  expect((await fill(path, { validUntil: '2095-01-01', noEnd: 'yes' })).words).toContain(
    'but not both',
  )
  await (await fill(path, { noEnd: 'yes' })).confirm()
  expect(await registry.statusOf(ACME, 'Email', '2200-01-01')).toBe('valid')
})

test('a change to many acts on what was shown, and says what it leaves valid', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME, {}, { name: 'Acme' })
  await registry.must('POST', `/issuers/${ACME}/authorizations`, {
    credentialId: 'Email',
    format: 'jwt',
  })
  const { tick } = await signedIn(registry)
  expect((await tick('/authorizations', '/authorizations/revoke', {})).status).toBe(303)
  const one = await (
    await tick('/authorizations', '/authorizations/revoke', { 'tick-0': held.id })
  ).confirm({ reason: 'Breach' })
  expect(one.words).toContain('Acme stays valid for Email as JWT')

  const form = await tick('/issuers?q=example', '/issuers/revoke', { all: '1' })
  await registry.add('did:example:later')
  await registry.add(BC)
  await (await form.confirm({ reason: 'Breach' })).confirm()
  expect(
    await Promise.all([ACME, 'did:example:later', BC].map((did) => registry.statusOf(did))),
  ).toEqual(['revoked', 'valid', 'valid'])
})

test('the audit log reads as sentences, and filters by person, issuer, kind and date', async () => {
  const registry = await testRegistry()
  registry.clock.set('2030-01-05')
  const { token } = await registry.must('POST', '/tokens', { name: 'Ann', role: 'editor' })
  const held = await registry.add(ACME, { validUntil: '2031-01-01' }, { name: 'Acme' })
  await registry.add(BC, {}, { name: 'British Columbia' })
  registry.clock.set('2030-02-28T17:00:00Z')
  await registry.api('POST', `/issuers/${ACME}/revoke`, { reason: 'Key stolen' }, token)
  registry.clock.set('2030-03-01')
  await registry.must('PATCH', `/issuers/${BC}`, { name: 'BC' })
  await registry.change(held, 'void', { reason: 'Wrong file' })
  const { open } = await signedIn(registry)
  const wordsAt = async (path) => (await open(path)).words.replace(/ ([.,:])/g, '$1')

  const all = await wordsAt('/audit')
  for (const sentence of [
    'admin made the token Ann, with the role editor.',
    'admin authorized Acme to issue Email (JSON-LD), until 1 January 2031.',
    'Ann revoked Acme as a whole. Reason: Key stolen',
    'admin edited BC: name from “British Columbia” to “BC”.',
    'admin voided the authorization of Acme to issue Email (JSON-LD), as entered in error.',
  ])
    expect(all).toContain(sentence)
  const counts = {
    '': 9,
    'actor=ann': 2,
    'issuer=acm': 5,
    [`issuer=did:sov:${BC}`]: 3,
    'type=issuer.added': 2,
    'from=1 Feb 2030&to=2030-02-28': 2,
  }
  for (const [query, count] of Object.entries(counts))
    expect(await wordsAt(`/audit?${query}`)).toContain(` ${count} events`)
  expect(await wordsAt('/audit?from=soon')).toContain('From is not a date')
  expect(await wordsAt(`/issuers/${ACME}`)).toContain(
    'Ann revoked Acme as a whole. Reason: Key stolen',
  )
  expect((await registry.get(`/issuers/${ACME}`)).text).not.toMatch(/Key stolen|Ann/)
})

test('a recognition is made and revoked in the console, and the public sees it', async () => {
  const registry = await testRegistry()
  const { fill } = await signedIn(registry)
  const shown = await fill('/recognitions/new', {
    entityId: ACME,
    action: 'govern',
    resource: 'Email',
  })
  expect((await registry.must('GET', '/recognitions')).items).toEqual([])
  await shown.confirm()
  const [{ id }] = (await registry.must('GET', '/recognitions')).items
  await (await fill(`/recognitions/${id}/revoke`, {})).confirm()
  expect((await registry.get('/recognitions')).text).toMatch(/did:example:acme.*govern.*Revoked/)
})

test('signing in returns to the page asked for, and never to another site', async () => {
  const registry = await testRegistry()
  const after = async (path) =>
    (await postForm(registry, path, { token: TOKEN })).headers.get('location')
  const asked = '/admin/audit?actor=ann&type=revoked'
  expect(await after((await registry.get(asked)).headers.get('location'))).toBe(asked)
  for (const next of [
    '//evil.example/admin',
    'https://evil.example/admin',
    '/\\evil.example/admin',
    '/admin/../apply',
    '/administrator',
  ])
    expect(await after(`/admin/sign-in?${new URLSearchParams({ next })}`)).toBe('/admin')
})
