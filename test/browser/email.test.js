import { DidCommProofEventTypes } from '@credo-ts/didcomm'
import jsQR from 'jsqr'
import { PNG } from 'pngjs'
import { expect, test } from 'vitest'
import { listIssuer, testVerifier } from '../support/anoncreds.js'
import { anonCredsWallet, issueTo } from '../support/anoncreds-wallet.js'
import { follow, inspect, submit, textOf, useBrowser } from '../support/browser.js'
import { nextEvent } from '../support/credo.js'
import { testIssuer } from '../support/email-issuer.js'
import { testRegistry } from '../support/registry.js'

const open = useBrowser()

test("the verifier's page goes from its QR code to the outcome, and the issuer's revokes by a link", {
  timeout: 240_000,
}, async () => {
  const [issuer, registry] = [await testIssuer({ format: 'anoncreds' }), await testRegistry()]
  const [wallet, verifier] = [
    await anonCredsWallet({ autoAcceptProofs: 'never' }),
    await testVerifier(registry, { format: 'anoncreds' }),
  ]
  await listIssuer(registry, issuer)
  await issueTo(wallet, issuer, 'ann@example.org')
  const page = await open(issuer)
  const headed = (name) => page.getByRole('heading', { name, exact: true }).waitFor()

  async function verify() {
    await page.goto((await verifier.start({ returnUrl: 'https://shop.example/back' })).pageUrl)
    await inspect(page, 'verifier/waiting')
    const picture = PNG.sync.read(await page.locator('img.qr').screenshot())
    const asked = nextEvent(
      wallet,
      DidCommProofEventTypes.ProofStateChanged,
      ({ proofRecord }) => proofRecord.state === 'request-received',
    )
    const { data } = jsQR(new Uint8ClampedArray(picture.data), picture.width, picture.height)
    await wallet.didcomm.oob.receiveInvitationFromUrl(data, { label: 'Phone' })
    await headed('Answer in your wallet')
    await inspect(page, 'verifier/connected')
    const proofExchangeRecordId = (await asked).proofRecord.id
    const { proofFormats } = await wallet.didcomm.proofs.selectCredentialsForRequest({
      proofExchangeRecordId,
      proofFormats: { anoncreds: { filterByNonRevocationRequirements: false } },
    })
    await wallet.didcomm.proofs.acceptRequest({ proofExchangeRecordId, proofFormats })
  }
  await verify()
  await headed('Your address is verified')
  expect(await textOf(page)).toContain('ann@example.org')
  expect(
    await page.getByRole('link', { name: 'Go back to the website' }).getAttribute('href'),
  ).toBe('https://shop.example/back')
  await inspect(page, 'verifier/accepted')

  await page.goto('/')
  await inspect(page, 'issuer/first')
  await follow(page, 'revoke your credentials')
  await submit(page, 'Mail me a link', { 'Email address': 'ann' })
  await inspect(page, 'issuer/revoke')
  await submit(page, 'Mail me a link', { 'Email address': 'ann@example.org' })
  await expect.poll(() => issuer.mailbox.received).toHaveLength(2)
  await page.goto(/http\S+\/revoke\/\S+/.exec(issuer.mailbox.received[1].raw)[0])
  await inspect(page, 'issuer/revoke-link')
  await submit(page, 'Revoke')
  await inspect(page, 'issuer/revoked')

  await verify()
  await headed('Your address is not verified')
  expect(await textOf(page)).toContain('credential-revoked')
  await inspect(page, 'verifier/refused')
})
