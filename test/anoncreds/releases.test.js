import { expect, test } from 'vitest'
import { Resolver } from '../../src/email/anoncreds/resolver.js'
import { claimablePort } from '../../src/runtime/ports.js'
import { revokedIn } from '../support/anoncreds.js'
import { testIssuer } from '../support/email-issuer.js'
import { WALLET_KEY } from '../support/registry.js'
import { released } from '../support/releases.js'

test("the email issuer's data of release 0.2.0 opens whole, and its credentials can still be revoked", async () => {
  const then = released('0.2.0-email-issuer', 'issuer.db')
  const { dataDir, publicUrl, credentials } = then
  // A day after they were issued, so that they have not expired.
  const ahead = Date.parse(credentials[0].issuedAt) + 86_400_000 - Date.now()
  const port = await claimablePort('127.0.0.1', 0)
  const issuer = await testIssuer({
    dataDir,
    publicUrl,
    port,
    walletKey: WALLET_KEY,
    clock: () => Date.now() + ahead,
  })
  expect([
    issuer.did,
    issuer.credential.credentialId,
    (await issuer.get('/invitation')).body['@id'],
  ]).toEqual([then.did, then.definitionId, then.invitationId])
  expect((await issuer.must('GET', '/credentials')).items).toEqual(credentials)

  const resolver = new Resolver(async ({ url }) => {
    const { status, text } = await issuer.get(new URL(url).pathname)
    return { status, body: Buffer.from(text) }
  })
  const revoked = async () =>
    revokedIn((await resolver.statusList(await resolver.resource(then.registryId))).content)
  expect(await revoked()).toEqual([1])
  await issuer.must('POST', '/revocations', { address: 'bob@example.org' })
  expect(await revoked()).toEqual([1, 2])
})
