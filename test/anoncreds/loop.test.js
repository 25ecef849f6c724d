import { DidCommCredentialEventTypes } from '@credo-ts/didcomm'
import { expect, test } from 'vitest'
import { presentEvenIfRevoked } from '../../src/demo/holder.js'
import { verifyEmail } from '../../src/email/index.js'
import { listIssuer, testVerifier } from '../support/anoncreds.js'
import { anonCredsWallet, issueTo } from '../support/anoncreds-wallet.js'
import { command } from '../support/command.js'
import { nextEvent, stockAgent } from '../support/credo.js'
import { introduce } from '../support/email.js'
import { testIssuer } from '../support/email-issuer.js'
import { clientOf, testRegistry } from '../support/registry.js'

const DAY = 86_400_000

test('a stock Credo wallet gets the credential, passes verifyEmail across a restart, and hears of its revocation', async () => {
  const [issuer, registry] = [await testIssuer({ format: 'anoncreds' }), await testRegistry()]
  const wallet = await anonCredsWallet({ autoAcceptProofs: 'never' })
  presentEvenIfRevoked(wallet.context, console.error)
  const { credentialId } = await issueTo(wallet, issuer, 'Ann@example.org')
  await issuer.restart()

  // It has no AnonCreds module, and none for proofs.
  const verifier = await stockAgent({ listens: true, didcomm: { proofs: false } })
  const check = {
    connectionId: await introduce(wallet, verifier),
    registry: await clientOf(registry),
    format: 'anoncreds',
    outboundAllow: ['127.0.0.0/8', '::1/128'],
  }
  expect((await verifyEmail(verifier, check)).reason).toBe('issuer-not-found')
  const held = await listIssuer(registry, issuer)
  const outcome = await verifyEmail(verifier, check)
  expect(outcome).toMatchObject({ accepted: true, email: 'Ann@example.org', issuer: issuer.did })
  expect(outcome.expiresAt.toISOString()).toBe(
    (await issuer.must('GET', `/credentials/${credentialId}`)).expiresAt,
  )
  expect(Math.ceil((outcome.expiresAt - Date.now()) / DAY)).toBeOneOf([179, 180])
  expect(await verifyEmail(verifier, { ...check, outboundAllow: [] })).toMatchObject({
    reason: 'issuer-unreachable',
    message: expect.stringContaining('is not a public address'),
  })
  await registry.change(held, 'revoke')
  expect((await verifyEmail(verifier, check)).reason).toBe('issuer-revoked')
  await registry.change(held, 'reinstate')

  const told = nextEvent(wallet, DidCommCredentialEventTypes.DidCommRevocationNotificationReceived)
  const revoked = await command([
    'email-issuer',
    'revoke',
    'ann@EXAMPLE.org',
    '--data-dir',
    issuer.settings.dataDir,
  ])
  expect(revoked.stdout).toMatch(new RegExp(`^${credentialId} +revoked `, 'm'))
  expect((await verifyEmail(verifier, check)).reason).toBe('credential-revoked')
  await told
})

test('a website that takes either format hears the outcome for an AnonCreds wallet', async () => {
  const [issuer, registry] = [await testIssuer({ format: 'anoncreds' }), await testRegistry()]
  const [wallet, verifier] = [await anonCredsWallet(), await testVerifier(registry)]
  await listIssuer(registry, issuer)
  await issueTo(wallet, issuer, 'ann@example.org')
  const started = await verifier.start()
  await wallet.didcomm.oob.receiveInvitationFromUrl(started.invitationUrl, { label: 'Wallet' })
  expect([verifier.format, await verifier.outcomeOf(started)]).toMatchObject([
    'either',
    { accepted: true, email: 'ann@example.org' },
  ])
  expect(registry.logs.join()).not.toContain('ann@')
  const { anoncreds } = (await registry.get('/restrictions?credentialId=VerifiedEmailAnonCreds'))
    .body
  expect(anoncreds).toEqual([{ cred_def_id: issuer.credential.credentialId }])
})

test('the demo accepts a credential, and refuses it and then its issuer as revoked', async () => {
  expect(await command(['demo', '--format', 'anoncreds'])).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(
      /accepted: holder@[\s\S]*\(credential-revoked\)[\s\S]*second credential[\s\S]*\(issuer-revoked\)\n$/,
    ),
  })
})
