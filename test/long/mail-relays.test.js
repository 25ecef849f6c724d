import { setTimeout } from 'node:timers/promises'
import { expect, onTestFinished, test } from 'vitest'
import { startMailbox } from '../../src/demo/mailbox.js'
import { readSmtpUrl } from '../../src/email/smtp-url.js'
import { command, serveEmailIssuer } from '../support/command.js'
import { bareWallet, isOffer, post, testIssuer } from '../support/email-issuer.js'
import { scratchFolder } from '../support/registry.js'
import { privateCertificate } from '../support/tls.js'

const ADDRESS = 'ann@example.org'
const LOGIN = 'relay:100%25%20s%23cret'

/** An SMTP server that takes a login only over TLS, and mail only after a login. */
async function relay(options, scan) {
  const { caFile, ...certificate } = await privateCertificate()
  const onAuth = ({ username, password }, _session, done) =>
    password === '100% s#cret' ? done(null, { user: username }) : done(new Error('no'))
  const mailbox = await startMailbox({ ...certificate, onAuth, closeTimeout: 10, ...options }, scan)
  const { host } = new URL(mailbox.url)
  return { mailbox, caFile, url: `smtp${options?.secure ? 's' : ''}://${LOGIN}@${host}` }
}

async function tryMail(settings) {
  const issuer = await testIssuer(settings)
  const { content } = await (await bareWallet(issuer)).type(ADDRESS)
  expect(issuer.logs.join()).not.toMatch(/example\.org|cret/)
  const why = issuer.logs.map((line) => JSON.parse(line).why).find(Boolean)
  return { content, why, mails: issuer.mailbox.received.length }
}

const SENT = { content: expect.stringContaining('on its way'), mails: 1 }
const failed = (why) => ({
  content: expect.stringContaining('could not be sent'),
  why: expect.stringMatching(why),
  mails: 0,
})

test.each(['', '?requireTLS=true'])(
  'a relay on loopback that needs STARTTLS before AUTH takes the mail %s',
  async (query) => {
    const { mailbox, url } = await relay()
    expect(await tryMail({ mailbox, url: url + query })).toMatchObject(SENT)
  },
)

test('with requireTLS, a relay without STARTTLS is sent nothing', async () => {
  const mailbox = await startMailbox()
  const url = `${mailbox.url}?requireTLS=true`
  expect(await tryMail({ mailbox, url })).toEqual(failed(/answered STARTTLS with 500/))
})

test('a failure of TLS or of the login is logged with its cause and cure', async () => {
  expect(await tryMail(await relay({ secure: true }))).toEqual(
    failed(/unable to verify the first certificate; .*NODE_EXTRA_CA_CERTS/),
  )
  const plain = await relay()
  expect(await tryMail({ ...plain, url: plain.url.replace('smtp', 'smtps') })).toEqual(
    failed(/does not start with TLS on this port; use smtp:/),
  )
  const strict = await relay()
  expect(await tryMail({ ...strict, url: strict.url.replace('100', '99') })).toEqual(
    failed(/answered AUTH with 535; check the user name and password/),
  )
})

test("the command sends over TLS once it knows the relay's authority", async () => {
  const { mailbox, url, caFile } = await relay({ secure: true })
  onTestFinished(mailbox.close)
  const issuer = await serveEmailIssuer({
    flags: ['--mail-from', '\u200eissuer@example.org'],
    env: { TRUST_REGISTRY_SMTP_URL: url, NODE_EXTRA_CA_CERTS: caFile },
  })
  await (await bareWallet(issuer)).type(ADDRESS)
  await expect.poll(() => mailbox.received).toMatchObject([{ recipients: [ADDRESS] }])
})

test('a relay that greets after 6 seconds, or accepts after 11, delivers a link that works', async () => {
  const late = await relay({ onConnect: (_session, done) => setTimeout(6000).then(done) })
  const accepted = late.mailbox.next()
  const scans = []
  const slow = await relay({}, () => scans[scans.push(setTimeout(11_000)) - 1])
  const issuers = [await testIssuer(late), await testIssuer(slow)]
  const wallets = await Promise.all(issuers.map((issuer) => bareWallet(issuer)))
  for (const { content } of await Promise.all(wallets.map((wallet) => wallet.type(ADDRESS))))
    expect(content).toContain('on its way')
  await Promise.all([accepted, ...scans])
  for (const issuer of issuers) {
    expect([await post(issuer.secrets().link), issuer.logs]).toEqual([200, []])
  }
})

test('a slow refusal is told to the wallet afterwards, and ends the link', async () => {
  const gate = {}
  const scan = () => new Promise((_resolve, refuse) => Object.assign(gate, { refuse }))
  const issuer = await testIssuer(await relay({}, scan))
  const wallet = await bareWallet(issuer)
  expect((await wallet.type(ADDRESS)).content).toContain('on its way')
  gate.refuse(new Error(`${ADDRESS} is spam`))
  await expect.poll(() => wallet.pushed().at(-1).content).toContain('could not be sent')
  expect(await post(issuer.secrets().link)).toBe(404)
  expect(issuer.logs.join()).not.toContain('ann')
})

test('a refused mail leaves the code of an earlier one working', async () => {
  const outcomes = [() => Promise.resolve(), () => Promise.reject(new Error('greylisted'))]
  const issuer = await testIssuer(await relay({}, () => outcomes.shift()()))
  const wallet = await bareWallet(issuer)
  await wallet.type(ADDRESS)
  const { code } = issuer.secrets()
  expect((await wallet.type(ADDRESS)).content).toContain('could not be sent')
  expect(isOffer(await wallet.type(code))).toBe(true)
})

test('a bare % in the password stops the start with one line that says how to write it', async () => {
  const args = [
    'email-issuer',
    '--port',
    '0',
    '--data-dir',
    scratchFolder(),
    '--mail-from',
    ADDRESS,
  ]
  expect(
    await command(args, { TRUST_REGISTRY_SMTP_URL: 'smtp://a:50%off@127.0.0.1:1' }),
  ).toMatchObject({
    code: 2,
    stderr:
      'error: TRUST_REGISTRY_SMTP_URL has a bare % in its user name or password; write it as %25\n',
  })
  for (const login of ['user:25#x', 'me@corp.example:2024/x'])
    expect(() => readSmtpUrl(`smtp://${login}@relay.example`)).toThrow('%23')
})

test('off loopback, no option turns TLS or its checks off', () => {
  const lax = 'requireTLS=false&ignoreTLS=true&tls.rejectUnauthorized=false'
  expect(readSmtpUrl(`smtp://relay.example?${lax}`)).toMatchObject({
    options: { requireTLS: true, ignoreTLS: false, tls: { rejectUnauthorized: true } },
    ignored: [expect.stringContaining('ignoreTLS'), expect.stringContaining('rejectUnauthorized')],
  })
})

test('an address or a code pasted with invisible characters round it is read as the clean one', async () => {
  const issuer = await testIssuer()
  const marks = [
    ['\u202a', '\u202c'],
    ['\u2066\u200b', '\u2069\ufeff'],
    ['\u200f ', '\u00a0\u2060\u200e'],
  ]
  for (const [before, after] of marks) {
    const wallet = await bareWallet(issuer)
    await wallet.type(before + ADDRESS + after)
    expect(issuer.mailbox.received.at(-1).recipients).toEqual([ADDRESS])
    expect(isOffer(await wallet.type(before + issuer.secrets().code + after))).toBe(true)
  }
  expect(issuer.mailbox.received).toHaveLength(3)
})
