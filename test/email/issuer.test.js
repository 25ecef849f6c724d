import { randomUUID } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { adoptConnectionKey } from '../../src/demo/holder.js'
import { parseAddress } from '../../src/email/address.js'
import { verifyEmail } from '../../src/email/index.js'
import { credentialAgent, introduce } from '../support/email.js'
import { bareWallet, contentOf, isOffer, post, testIssuer } from '../support/email-issuer.js'
import { testRegistry } from '../support/registry.js'
import { newSigner } from '../support/signers.js'

const ADDRESS = 'Ann.Lee@example.org'
const MINUTE = 60_000

test('a stock wallet gets a credential by mail, and a verifier accepts it until the issuer is revoked', async () => {
  const [issuer, registry, wallet, verifier] = [
    await testIssuer(),
    await testRegistry(),
    await credentialAgent(),
    await credentialAgent(),
  ]
  const held = await registry.add(issuer.did, { credentialId: 'VerifiedEmailCredential' })
  const id = await wallet.modules.trustInput.connect(`${issuer.url}/invitation`)
  await adoptConnectionKey(wallet.context, (await wallet.didcomm.connections.getById(id)).did)
  await expect
    .poll(async () => (await wallet.didcomm.basicMessages.findAllByQuery({}))[0]?.content)
    .toContain('Which email address')
  const mail = issuer.mailbox.next()
  await wallet.didcomm.basicMessages.sendMessage(id, ADDRESS)
  expect((await mail).recipients).toEqual([ADDRESS])
  await post(issuer.secrets().link)
  await expect.poll(async () => (await wallet.didcomm.credentials.getAll())[0]?.state).toBe('done')

  const check = {
    connectionId: await introduce(wallet, verifier),
    registry: await verifier.modules.trustInput.connect(registry.invitationUrl),
  }
  expect(await verifyEmail(verifier, check)).toMatchObject({
    accepted: true,
    email: ADDRESS,
    issuer: issuer.did,
    allowedUses: ['display-to-recipient', 'check-against-address-book'],
  })
  const [{ id: proofId }] = await wallet.didcomm.proofs.getAll()
  expect((await wallet.didcomm.proofs.findRequestMessage(proofId)).goalCode).toBe(
    'aries.receive.verifiable.identifier',
  )
  const { statusDate } = await registry.change(held, 'revoke')
  expect(await verifyEmail(verifier, check)).toMatchObject({
    reason: 'issuer-revoked',
    statusDate: new Date(statusDate),
  })
  expect(await verifier.didcomm.proofs.getAll()).toEqual([])
})

test('opening a link shows the address and the wallet, confirms nothing, and the button works once', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer, '<b>Phone</b>')
  const reference = /reference is (\w+)/.exec((await wallet.type(ADDRESS)).content)[1]
  const { link, code } = issuer.secrets()
  const page = await (await fetch(link)).text()
  for (const text of [ADDRESS, '&lt;b>Phone&lt;/b>', reference]) expect(page).toContain(text)
  expect(wallet.offers()).toEqual([])

  expect((await Promise.all([link, link, link].map(post))).sort()).toEqual([200, 404, 404])
  expect((await wallet.type(code)).content).toContain('No code is awaited')
  expect(wallet.offers()).toHaveLength(1)
})

test("a replaced, expired or other connection's link or code issues nothing", async () => {
  const issuer = await testIssuer()
  const [ann, bob] = [await bareWallet(issuer), await bareWallet(issuer)]
  await bob.type('bob@example.org')
  await ann.type('first@example.org')
  const replaced = issuer.secrets()
  await ann.type(ADDRESS)
  const { link, code } = issuer.secrets()
  expect([await post(replaced.link), (await ann.type(replaced.code)).content]).toEqual([
    404,
    expect.stringContaining('not the code'),
  ])
  expect((await bob.type(code)).content).toContain('not the code')
  issuer.clock.ahead = 15 * MINUTE
  expect([await post(link), (await ann.type(code)).content]).toEqual([
    404,
    expect.stringContaining('No code is awaited'),
  ])
  expect([...ann.offers(), ...bob.offers()]).toEqual([])
})

test('five wrong codes end the attempt, link and all', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer)
  await wallet.type(ADDRESS)
  const { link, code } = issuer.secrets()
  await Promise.all(Array.from({ length: 5 }, (_, at) => wallet.type(`123${at}`)))
  expect([isOffer(await wallet.type(code)), await post(link)]).toEqual([false, 404])
})

test('a wallet gets what was offered to it, once, and the address is then gone', async () => {
  const issuer = await testIssuer()
  const [wallet, other] = [await bareWallet(issuer), await bareWallet(issuer)]
  expect((await wallet.request(randomUUID())).description.code).toBe('issuance-abandoned')
  await wallet.type(ADDRESS)
  const { code, link } = issuer.secrets()
  const offer = await wallet.type(` ${code.slice(0, 4)} ${code.slice(4)} `)
  const [{ thid }, detail] = [offer['~thread'], contentOf(offer['offers~attach'])]
  expect((await other.request(thid)).description.code).toBe('issuance-abandoned')

  const greedy = Buffer.from(JSON.stringify(detail).replace(ADDRESS, 'boss@example.org')).toString(
    'base64',
  )
  const credential = contentOf(
    (await wallet.request(thid, { 'requests~attach': [{ '@id': '1', data: { base64: greedy } }] }))[
      'credentials~attach'
    ],
  )
  expect(credential).toMatchObject({ ...detail.credential, credentialSubject: { email: ADDRESS } })
  expect(Date.parse(credential.expirationDate) - Date.parse(credential.issuanceDate)).toBe(
    180 * 86_400_000,
  )
  expect((await wallet.request(thid)).description.code).toBe('issuance-abandoned')

  const { dataDir } = issuer.settings
  const stored =
    readdirSync(dataDir)
      .map((name) => readFileSync(join(dataDir, name), 'latin1'))
      .join() + issuer.logs.join()
  for (const text of [ADDRESS, link.split('/').at(-1), 'GenericRecord/exchange:'])
    expect(stored.includes(text), text).toBe(false)
})

test('line breaks or a second address reach no mail; spaces and capitals in the domain change nothing', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer)
  const bad = [
    'a@example.org\r\nBcc: b@example.org',
    'a@example.org, b@example.org',
    'a@example.org b@example.org',
    'Ann <a@example.org>',
    '"a,b"@example.org',
    'a@b@example.org',
    'a%b.example@example.org',
    'hello',
    '',
  ]
  for (const text of bad) expect((await wallet.type(text)).content).toContain('Which email address')
  expect(issuer.mailbox.received).toEqual([])
  await wallet.type('  Ann.Lee@EXAMPLE.Org \n')
  expect(issuer.mailbox.received).toMatchObject([
    { recipients: [ADDRESS], raw: expect.stringContaining(`To: ${ADDRESS}\r\n`) },
  ])
  expect(parseAddress('ann@bücher.example')).toBe('ann@xn--bcher-kva.example')
})

test('mail is limited by address and by connection, across a restart', async () => {
  const issuer = await testIssuer()
  const [first, second] = [await bareWallet(issuer), await bareWallet(issuer)]
  for (const text of [ADDRESS, 'annlee@example.org', 'ann.lee+2@example.org'])
    await first.type(text)
  await issuer.restart()
  expect((await second.type(ADDRESS)).content).toContain('Too many mails')
  expect((await first.type('other@example.org')).content).toContain('Too many mails')
  issuer.clock.ahead = 61 * MINUTE
  await first.type(ADDRESS)
  expect(issuer.mailbox.received).toHaveLength(4)
})

test('a restart at any step loses nothing', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer)
  await wallet.type(ADDRESS)
  await issuer.restart()
  wallet.state.isUp = false
  expect(await post(issuer.secrets().link)).toBe(200)
  await issuer.restart()
  wallet.state.isUp = true
  await expect.poll(wallet.offers).toHaveLength(1)
  await issuer.restart()
  expect((await wallet.request(wallet.offers()[0]['~thread'].thid))['@type']).toMatch(
    /issue-credential$/,
  )
})

test('an SMTP failure is told to the user, and logged without the address', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer)
  await issuer.mailbox.close()
  expect((await wallet.type(ADDRESS)).content).toContain('could not be sent')
  expect(issuer.logs.join()).toContain('a mail could not be sent')
  expect(issuer.logs.join()).not.toContain('example.org')
})

test('a wallet may name a did:key as the subject, before the code or after the offer', async () => {
  const issuer = await testIssuer()
  const wallet = await bareWallet(issuer)
  const [first, second] = [1, 2].map(() => newSigner('key', 'Ed25519').did)
  const subjectOf = (offer) => contentOf(offer['offers~attach']).credential.credentialSubject
  expect((await wallet.type(first)).content).toContain('after the address')
  await wallet.type(ADDRESS)
  await wallet.type(first)
  expect(subjectOf(await wallet.type(issuer.secrets().code))).toEqual({ id: first, email: ADDRESS })
  expect(subjectOf(await wallet.type(second))).toEqual({ id: second, email: ADDRESS })
})
