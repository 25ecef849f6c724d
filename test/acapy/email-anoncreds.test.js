import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { presentEvenIfRevoked } from '../../src/demo/holder.js'
import { proofRequest } from '../../src/email/anoncreds/presentation.js'
import { createDid } from '../../src/email/anoncreds/webvh.js'
import { accept, invite, must, RELEASES, startAcapy, VERIFIER, WALLET } from '../support/acapy.js'
import { listIssuer, testVerifier } from '../support/anoncreds.js'
import { anonCredsWallet, issueTo } from '../support/anoncreds-wallet.js'
import { post, testIssuer } from '../support/email-issuer.js'
import { clientOf, mockServer, scratchFolder, testRegistry } from '../support/registry.js'
import { newSigningKey } from '../support/webvh.js'

const [[, variable, module]] = RELEASES
const start = (flags) =>
  startAcapy(variable, module, {
    flags: `${flags} --plugin webvh_resolver`,
    walletType: 'askar-anoncreds',
  })

describe('ACA-Py 1.7.0, in AnonCreds', { timeout: 300_000 }, () => {
  test("as a wallet gets the credential, passes the website's verifier, and hears of its revocation", async () => {
    const [registry, hooks] = [await testRegistry(), await mockServer()]
    const [issuer, wallet] = await Promise.all([
      testIssuer({ format: 'anoncreds' }),
      start(`${WALLET} --monitor-revocation-notification --webhook-url ${hooks.url}`),
    ])
    const [held, verifier] = [await listIssuer(registry, issuer), await testVerifier(registry)]
    const id = await accept(wallet, (await issuer.get('/invitation')).body)
    await must(wallet, 'POST', `/connections/${id}/send-message`, { content: 'ann@example.org' })
    await expect.poll(() => issuer.mailbox.received).toHaveLength(1)
    await post(issuer.secrets().link)
    await expect
      .poll(async () => (await wallet('GET', '/credentials')).body.results)
      .toHaveLength(1)

    const verify = async (format) => {
      const started = await verifier.start({ format })
      await must(wallet, 'POST', '/out-of-band/receive-invitation', started.invitation)
      return verifier.outcomeOf(started)
    }
    expect(await verify('either')).toMatchObject({ accepted: true, email: 'ann@example.org' })
    await registry.change(held, 'revoke')
    expect((await verify('anoncreds')).reason).toBe('issuer-revoked')
    await registry.change(held, 'reinstate')
    await issuer.must('POST', '/revocations', { address: 'ann@example.org' })
    expect((await verify('anoncreds')).reason).toBe('credential-revoked')
    await expect
      .poll(() => hooks.requests.map(({ url }) => url).join())
      .toContain('revocation-notification')
  })

  test("as a verifier accepts a Credo wallet's credential under the registry's filter, until it is revoked", async () => {
    const [registry, wallet] = [
      await testRegistry(),
      await anonCredsWallet({ autoAcceptProofs: 'never' }),
    ]
    presentEvenIfRevoked(wallet.context, console.error)
    const [issuer, verifier] = await Promise.all([
      testIssuer({ format: 'anoncreds' }),
      start(VERIFIER),
    ])
    await listIssuer(registry, issuer)
    const { credentialId } = await issueTo(wallet, issuer, 'ann@example.org')
    await wallet.didcomm.oob.receiveInvitationFromUrl((await invite(verifier)).invitation_url, {
      label: 'Wallet',
    })
    const connections = async () =>
      (await verifier('GET', '/connections?state=active')).body.results
    await expect.poll(connections).toHaveLength(1)

    const { anoncreds: restrictions } = (
      await registry.get('/restrictions?credentialId=VerifiedEmailAnonCreds')
    ).body
    async function verify() {
      const { json: anoncreds } = proofRequest(Date.now())
      anoncreds.requested_attributes.email.restrictions = restrictions
      const { pres_ex_id: id } = await must(verifier, 'POST', '/present-proof-2.0/send-request', {
        connection_id: (await connections())[0].connection_id,
        presentation_request: { anoncreds },
      })
      const record = async () => (await verifier('GET', `/present-proof-2.0/records/${id}`)).body
      await expect.poll(async () => (await record()).verified).toBeDefined()
      return record()
    }
    const { verified, by_format: formats } = await verify()
    expect(verified).toBe('true')
    expect((await (await clientOf(registry)).checkPresentation(formats.pres.anoncreds)).valid).toBe(
      true,
    )
    await issuer.must('POST', '/revocations', { id: credentialId })
    expect((await verify()).verified).toBe('false')
  })

  test("Python's did-webvh takes the issuer's log", async () => {
    const { key, sign } = newSigningKey()
    const [{ did, log }, file] = [
      await createDid('https://email.example:8443/a', key, sign),
      join(scratchFolder(), 'did.jsonl'),
    ]
    writeFileSync(file, log)
    const script = `import asyncio, pathlib, sys
from did_webvh.resolver import resolve_did
result = asyncio.run(resolve_did(sys.argv[1], local_history=pathlib.Path(sys.argv[2])))
print(result.document["assertionMethod"][0] if result.document else result.resolution_metadata)`
    expect(
      execFileSync(process.env[variable], ['-c', script, did, file], { encoding: 'utf8' }),
    ).toBe(`${did}#${key}\n`)
  })
})
