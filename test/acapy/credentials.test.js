import { describe, expect, test } from 'vitest'
import { verifyEmail } from '../../src/email/index.js'
import { accept, invite, must, RELEASES, startAcapy, VERIFIER, WALLET } from '../support/acapy.js'
import { testVerifier } from '../support/anoncreds.js'
import { credentialAgent } from '../support/email.js'
import { testIssuer } from '../support/email-issuer.js'
import { clientOf, testRegistry } from '../support/registry.js'
import { signingWallet } from '../support/wallet.js'

const newDid = async (acapy) =>
  (
    await must(acapy, 'POST', '/wallet/did/create', {
      method: 'key',
      options: { key_type: 'ed25519' },
    })
  ).result.did

describe.each(RELEASES.slice(0, 2))(
  'ACA-Py %s',
  { timeout: 240_000 },
  (_version, variable, module) => {
    test('as a wallet gets the email credential, and passes verifyEmail and the website', async () => {
      const [issuer, registry, verifier] = [
        await testIssuer(),
        await testRegistry(),
        await credentialAgent(),
      ]
      const wallet = await startAcapy(variable, module, { flags: WALLET })
      const held = await registry.add(issuer.did, { credentialId: 'VerifiedEmailCredential' })
      const id = await accept(wallet, await (await fetch(`${issuer.url}/invitation`)).json())
      const say = (content) => must(wallet, 'POST', `/connections/${id}/send-message`, { content })
      await say('ann@example.org')
      await expect.poll(() => issuer.mailbox.received).toHaveLength(1)
      await say(await newDid(wallet))
      await say(issuer.secrets().code)
      await expect
        .poll(async () => (await wallet('POST', '/credentials/w3c', {})).body.results)
        .toHaveLength(1)

      // ACA-Py cannot finish a handshake with stock Credo as the inviter.
      const { invitation_url: url } = await invite(wallet)
      const { connectionRecord } = await verifier.didcomm.oob.receiveInvitationFromUrl(url, {
        label: 'Verifier',
      })
      const { id: connectionId } = await verifier.didcomm.connections.returnWhenIsConnected(
        connectionRecord.id,
      )
      const check = { connectionId, registry: await clientOf(registry), timeoutMs: 30_000 }
      expect(await verifyEmail(verifier, check)).toMatchObject({
        accepted: true,
        email: 'ann@example.org',
      })
      const website = await testVerifier(registry)
      const started = await website.start()
      await must(wallet, 'POST', '/out-of-band/receive-invitation', started.invitation)
      expect(await website.outcomeOf(started)).toMatchObject({
        accepted: true,
        email: 'ann@example.org',
      })
      await registry.change(held, 'revoke')
      expect((await verifyEmail(verifier, check)).reason).toBe('issuer-revoked')
    })

    test('offers and verifies, under our definition, the valid issuers and no others', async () => {
      const [registry, signer] = [await testRegistry(), await signingWallet()]
      const [wallet, verifier] = await Promise.all(
        [WALLET, VERIFIER].map((flags) => startAcapy(variable, module, { flags })),
      )
      const [valid, revoked, inJwt, stranger] = await Promise.all([1, 2, 3, 4].map(signer.newDid))
      await registry.add(valid)
      await registry.change(await registry.add(revoked), 'revoke')
      await registry.add(inJwt, { format: 'jwt' })
      const credentialSubject = { id: await newDid(wallet) }
      const issued = [
        [valid, 'Email'],
        [valid, 'Passport'],
        [revoked, 'Email'],
        [inJwt, 'Email'],
        [stranger, 'Email'],
      ]
      for (const [issuer, type] of issued) {
        const { encoded } = await signer.jsonLd(issuer, type, {
          credentialSubject,
          id: `urn:uuid:${crypto.randomUUID()}`,
        })
        await must(wallet, 'POST', '/vc/credentials/store', { verifiableCredential: encoded })
      }

      const { invitation } = await invite(verifier)
      await accept(wallet, invitation)
      const connections = async () =>
        (await verifier('GET', '/connections?state=active')).body.results
      await expect.poll(connections).toHaveLength(1)
      const { acapy: definition } = (await registry.get('/restrictions?credentialId=Email')).body
      const { pres_ex_id: exchange } = await must(
        verifier,
        'POST',
        '/present-proof-2.0/send-request',
        {
          connection_id: (await connections())[0].connection_id,
          presentation_request: {
            dif: {
              presentation_definition: definition,
              options: { challenge: crypto.randomUUID() },
            },
          },
        },
      )
      const record = async () =>
        (await verifier('GET', `/present-proof-2.0/records/${exchange}`)).body
      await expect.poll(async () => (await record()).verified).toBe('true')
      const presentation = (await record()).by_format.pres.dif
      expect(
        (await (await clientOf(registry)).checkPresentation(presentation)).results,
      ).toMatchObject([{ issuer: valid, credentialId: 'Email', status: 'valid' }])
    })
  },
)
