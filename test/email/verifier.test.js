import { JsonTransformer, W3cCredential, W3cPresentation } from '@credo-ts/core'
import { expect, test, vi } from 'vitest'
import { verifyEmail } from '../../src/email/index.js'
import { JSON_LD } from '../../src/email/json-ld.js'
import { sixMonthsAfter } from '../../src/email/outcomes.js'
import { replyTo } from '../../src/trust-input/credo/messages.js'
import { credentialAgent, introduce } from '../support/email.js'
import { testRegistry } from '../support/registry.js'

const DAY = 86_400_000
const keyOf = (did) => `${did}#${did.slice(8)}`

/** Credo refuses to sign what has expired, so this signs at the time the test names. */
async function at(time, sign) {
  vi.setSystemTime(time)
  return sign().finally(() => vi.useRealTimers())
}

/** A wallet that holds every key, and presents exactly what the test tells it to. */
async function stage() {
  const [registry, wallet, verifier] = [
    await testRegistry(),
    await credentialAgent(),
    await credentialAgent(),
  ]
  const newDid = async () =>
    (
      await wallet.dids.create({
        method: 'key',
        options: { createKey: { type: { kty: 'OKP', crv: 'Ed25519' } } },
      })
    ).didState.did
  const [issuer, holder] = [await newDid(), await newDid()]
  const listed = (did, grant) =>
    registry.add(did, {
      credentialId: 'VerifiedEmailCredential',
      validFrom: '2020-01-01',
      ...grant,
    })
  await listed(issuer)
  const check = {
    connectionId: await introduce(wallet, verifier),
    registry: await verifier.modules.trustInput.connect(registry.invitationUrl),
  }

  let script
  wallet.didcomm.registerMessageHandlerMiddleware(async (inbound, next) => {
    if (!inbound.message.type.endsWith('/request-presentation')) return
    if (!script) return next()
    const {
      options: { challenge },
      presentation_definition: definition,
    } = inbound.message.requestAttachments[0].getDataAsJson()
    const presentation = JsonTransformer.fromJSON(
      {
        '@context': [
          'https://www.w3.org/2018/credentials/v1',
          'https://identity.foundation/presentation-exchange/submission/v1',
        ],
        type: ['VerifiablePresentation', 'PresentationSubmission'],
        verifiableCredential: [script.credential],
        presentation_submission: {
          id: 's',
          definition_id: definition.id,
          descriptor_map: [
            { id: 'verified-email', format: 'ldp_vc', path: '$.verifiableCredential[0]' },
          ],
        },
      },
      W3cPresentation,
    )
    const signing = {
      format: 'ldp_vp',
      proofType: 'Ed25519Signature2018',
      verificationMethod: keyOf(script.presenter ?? holder),
      presentation,
    }
    const signed = await wallet.w3cCredentials.signPresentation({
      ...signing,
      challenge: script.challenge ?? challenge,
    })
    const fields = {
      formats: [{ attach_id: 'a', format: 'dif/presentation-exchange/submission@v1.0' }],
      'presentations~attach': [{ '@id': 'a', data: { json: JsonTransformer.toJSON(signed) } }],
    }
    inbound.setResponseMessage(
      replyTo(inbound, { type: 'https://didcomm.org/present-proof/2.0/presentation', fields }),
    )
  })

  async function issue(more = {}, signer = more.issuer ?? issuer) {
    const claim = {
      issuer,
      holder,
      email: 'ann@example.org',
      issuedAt: Date.now() - DAY,
      expiresAt: Date.now() + DAY,
      ...more,
    }
    const credential = JsonTransformer.fromJSON(
      JSON_LD.offer(claim).content.credential,
      W3cCredential,
    )
    const signing = {
      format: 'ldp_vc',
      proofType: 'Ed25519Signature2018',
      verificationMethod: keyOf(signer),
      credential,
    }
    return JsonTransformer.toJSON(
      await at(claim.issuedAt, () => wallet.w3cCredentials.signCredential(signing)),
    )
  }
  async function present(credential, more, timeoutMs) {
    script = credential && { credential, ...more }
    const outcome = await verifyEmail(verifier, { ...check, timeoutMs })
    return outcome.accepted ? outcome.email : outcome.reason
  }
  return { registry, newDid, listed, issue, present }
}

test('an unlisted, expired, terminated or revoked issuer, and an unreachable registry, each have their reason', async () => {
  const { registry, newDid, listed, issue, present } = await stage()
  const [unlisted, expired, terminated, revoked] = [
    await newDid(),
    await newDid(),
    await newDid(),
    await newDid(),
  ]
  await listed(expired, { validUntil: '2021-01-01' })
  await registry.change(await listed(terminated), 'terminate')
  await registry.change(await listed(revoked), 'revoke')
  const reasons = []
  for (const issuer of [unlisted, expired, terminated, revoked])
    reasons.push(await present(await issue({ issuer })))
  expect(reasons).toEqual([
    'issuer-not-found',
    'issuer-expired',
    'issuer-terminated',
    'issuer-revoked',
  ])

  const good = await issue()
  expect(await present(good)).toBe('ann@example.org')
  await registry.services.stop()
  expect(await present(good)).toBe('registry-unreachable')
})

test("an expired, over-long, altered, forged or someone else's credential each has its reason", async () => {
  const { newDid, issue, present } = await stage()
  const [good, stranger] = [await issue(), await newDid()]
  const withSubject = (subject) => ({
    ...good,
    credentialSubject: { ...good.credentialSubject, ...subject },
  })
  expect(
    await present(await issue({ issuedAt: Date.now() - 9 * DAY, expiresAt: Date.now() - DAY })),
  ).toBe('credential-expired')
  expect(await present(await issue({ expiresAt: Date.now() + 190 * DAY }))).toBe(
    'lifetime-too-long',
  )
  expect(
    await present(
      await issue({ issuedAt: Date.now() + 300 * DAY, expiresAt: Date.now() + 400 * DAY }),
    ),
  ).toBe('malformed-credential')
  expect(await present(withSubject({ email: 'boss@example.org' }))).toBe('bad-signature')
  expect(await present(withSubject({ id: stranger }), { presenter: stranger })).toBe(
    'bad-signature',
  )
  expect(await present(await issue({}, stranger))).toBe('bad-signature')
  expect(await present(good, { presenter: stranger })).toBe('wrong-holder')
  expect(await present(good, { challenge: 'from an earlier request' })).toBe('wrong-holder')
  expect(await present(undefined, {}, 200)).toBe('no-presentation')
})

test('a context that makes "email" read as something unsigned is refused', async () => {
  const { issue, present } = await stage()
  const good = await issue()
  const [base, terms] = good['@context']
  const credentialSubject = {
    id: good.credentialSubject.id,
    email: 'boss@example.org',
    signed: 'ann@example.org',
  }
  expect(
    await present({
      ...good,
      '@context': [base, { ...terms, email: '@index', signed: terms.email }],
      credentialSubject,
    }),
  ).toBe('malformed-credential')
})

test('six months end on the same day, or the last of a shorter month', () => {
  const after = (day) => new Date(sixMonthsAfter(Date.parse(day))).toISOString().slice(0, 10)
  expect(['2027-01-15', '2026-08-31', '2027-08-31'].map(after)).toEqual([
    '2027-07-15',
    '2027-02-28',
    '2028-02-29',
  ])
})
