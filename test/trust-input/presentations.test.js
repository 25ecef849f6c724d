import { JsonTransformer } from '@credo-ts/core'
import { UnsecuredJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { verifyReceipt } from '../../src/client/index.js'
import { ACME, BC, BC_SCHEMA, clientOf, testRegistry } from '../support/registry.js'
import { signingWallet, TERMS, V1 } from '../support/wallet.js'

/** An issuer that is valid for Email and revoked for Passport, in one format. */
async function stage(format) {
  const [registry, wallet] = [await testRegistry(), await signingWallet()]
  const issuer = await wallet.newDid()
  await registry.add(issuer, { format })
  await registry.change(
    await registry.must('POST', `/issuers/${issuer}/authorizations`, {
      credentialId: 'Passport',
      format,
    }),
    'revoke',
  )
  const client = await clientOf(registry)
  const outcome = (presentation, options) =>
    client.checkPresentation(presentation, options).then(
      ({ results }) => results.map((each) => each.status).join(),
      (error) => error.code,
    )
  return { registry, wallet, issuer, client, outcome }
}

describe('JSON-LD', () => {
  test('is answered by each type, as an object of Credo or as JSON', async () => {
    const { wallet, issuer, outcome } = await stage('json-ld')
    const honest = await wallet.present('ldp_vp', await wallet.jsonLd(issuer, 'Email'))
    expect([await outcome(honest), await outcome(JsonTransformer.toJSON(honest))]).toEqual([
      'valid',
      'valid',
    ])
    expect(
      await outcome(
        await wallet.present('ldp_vp', await wallet.jsonLd(issuer, ['Email', 'Passport'])),
      ),
    ).toBe('valid,revoked')
    expect(await outcome(honest, { contexts: [V1] })).toBe('valid')
    expect(await outcome(honest, { contexts: ['https://example.org/v1'] })).toBe('invalid-question')
  })

  test('cannot hide a revoked type behind a signature that still holds', async () => {
    const { wallet, issuer, outcome } = await stage('json-ld')
    const id = 'urn:example:credential'
    const signed = async (types) =>
      JsonTransformer.toJSON(await wallet.jsonLd(issuer, types, { id }))
    const [both, passport] = [await signed(['Email', 'Passport']), await signed('Passport')]
    const shown = { ...both, type: ['VerifiableCredential', 'Email'] }
    const within = (context) => ({ '@context': [V1, TERMS, context] })
    const edits = {
      '@type': { ...shown, '@type': 'Passport' },
      'an alias of @type': { ...shown, ...within({ kind: '@type' }), kind: 'Passport' },
      'rdf:type': {
        ...shown,
        'http://www.w3.org/1999/02/22-rdf-syntax-ns#type': { '@id': TERMS.Passport },
      },
      'a renamed type': { ...passport, ...within({ Email: TERMS.Passport }), type: shown.type },
      'a type renamed by a prefix': {
        ...passport,
        ...within({ p: 'https://example.org/', Email: 'p:Passport' }),
        type: shown.type,
      },
      'rdf:type under a vocabulary': {
        ...shown,
        ...within({ '@vocab': 'http://www.w3.org/1999/02/' }),
        '22-rdf-syntax-ns#type': { '@id': TERMS.Passport },
      },
      'rdf:type under two prefixes': {
        ...shown,
        ...within({ a: 'http://www.w3.org/1999/02/', b: 'a:22-rdf-syntax-ns#' }),
        'b:type': { '@id': TERMS.Passport },
      },
      'an included node': { ...shown, '@included': [{ id, type: 'Passport' }] },
    }
    for (const [edit, credential] of Object.entries(edits)) {
      const presentation = {
        '@context': [V1],
        type: 'VerifiablePresentation',
        verifiableCredential: [credential],
      }
      expect([edit, await wallet.verifies(credential), await outcome(presentation)]).toEqual([
        edit,
        true,
        'invalid-question',
      ])
    }
  })
})

describe('a JWT', () => {
  test('of VC 1.1 is answered as it is sent, as Credo holds it, and decoded', async () => {
    const { wallet, issuer, outcome } = await stage('jwt')
    const credential = await wallet.jwt(issuer, 'Email')
    const presentation = await wallet.present('jwt_vp', credential)
    const decoded = (signed) => ({
      ...signed.jsonCredential,
      proof: { type: 'JwtProof2020', jwt: signed.serializedJwt },
    })
    for (const form of [
      presentation,
      presentation.serializedJwt,
      decoded(credential),
      { verifiableCredential: [decoded(credential)] },
    ]) {
      expect(await outcome(form)).toBe('valid')
    }
    const passport = decoded(await wallet.jwt(issuer, 'Passport'))
    expect(await outcome(passport)).toBe('revoked')
    expect(await outcome({ ...passport, type: ['VerifiableCredential', 'Email'] })).toBe(
      'invalid-question',
    )
    expect(
      await outcome(await wallet.present('ldp_vp', await wallet.jsonLd(issuer, 'Email'))),
    ).toBe('not-found')
  })

  test('of VC 2.0 is answered in each envelope', async () => {
    const { wallet, issuer, outcome } = await stage('jwt')
    const { signed, enveloped } = await wallet.presentV2(issuer, 'Email')
    const wrapped = {
      '@context': enveloped['@context'],
      type: 'EnvelopedVerifiablePresentation',
      id: `data:application/vp+jwt,${signed.encoded}`,
    }
    for (const form of [signed, signed.encoded, enveloped, wrapped])
      expect(await outcome(form)).toBe('valid')
    expect(await outcome((await wallet.presentV2(issuer, 'Passport')).signed)).toBe('revoked')
  })

  test('that could be read two ways is refused', async () => {
    const { issuer, outcome } = await stage('jwt')
    const jwt = (claims) => new UnsecuredJWT(claims).encode()
    const type = ['VerifiableCredential', 'Email']
    const good = jwt({ iss: `${issuer}#key-1`, vc: { issuer, type } })
    expect(await outcome(good)).toBe('valid')
    for (const claims of [
      { iss: issuer, vc: { type }, type: ['VerifiableCredential', 'Passport'] },
      { vp: { verifiableCredential: [good] }, verifiableCredential: [good] },
      { iss: ACME, vc: { issuer, type } },
      { iss: ACME, vc: { type }, verifiableCredential: [good] },
    ]) {
      expect(await outcome(jwt(claims))).toBe('invalid-question')
    }
  })
})

test('an SD-JWT VC is answered by its iss and vct alone, with or without key binding', async () => {
  const { registry, wallet, issuer, client, outcome } = await stage('dc+sd-jwt')
  const { sdJwtVc } = wallet.agent
  const honest = await wallet.sdJwt(
    issuer,
    'Email',
    { email: 'ann@example.org' },
    { _sd: ['email'] },
  )
  const verifierMetadata = {
    audience: 'verifier',
    nonce: 'nonce',
    issuedAt: Math.floor(Date.now() / 1000),
  }
  const bound = await sdJwtVc.present({ sdJwtVc: honest.compact, verifierMetadata })
  for (const form of [honest, honest.compact, bound]) expect(await outcome(form)).toBe('valid')

  expect(
    await outcome(
      await wallet.sdJwt(issuer, 'Email', { about: { iss: 'x' } }, { about: { _sd: ['iss'] } }),
    ),
  ).toBe('valid')
  const alsoW3c = {
    '@context': ['https://www.w3.org/ns/credentials/v2'],
    type: ['VerifiableCredential', 'Passport'],
    iss: issuer,
    vct: 'Email',
  }
  const encoded = [{ typ: 'vc+sd-jwt' }, alsoW3c].map((part) =>
    Buffer.from(JSON.stringify(part)).toString('base64url'),
  )
  expect(await outcome(`${encoded.join('.')}.signature~`)).toBe('invalid-question')
  const { proof } = await client.list(
    { issuer, credentialId: 'E*', format: 'dc+sd-jwt' },
    { includeProof: true },
  )
  const wild = { registry: registry.did, presentation: await wallet.sdJwt(issuer, 'E*') }
  await expect(verifyReceipt(proof, wild)).rejects.toMatchObject({ code: 'invalid-question' })

  await registry.add(ACME)
  const verifiableCredential = [{ issuer: ACME, type: ['VerifiableCredential', 'Email'] }]
  const { compact } = await wallet.sdJwt(await wallet.newDid(), 'Email', { verifiableCredential })
  expect((await sdJwtVc.verify({ compactSdJwtVc: compact })).isValid).toBe(true)
  expect([await outcome(compact), await outcome(compact.replace(/~$/, ''))]).toEqual([
    'not-found',
    'not-found',
  ])
})

// The acapy suite does this with real proofs.
test("a definition is answered by its schema's grant, and a receipt says the same", async () => {
  const registry = await testRegistry()
  await registry.add(BC, { credentialId: BC_SCHEMA, format: 'anoncreds' })
  const client = await clientOf(registry)
  const id = `${BC}:3:CL:12:new`
  const presentation = { identifiers: [{ schema_id: BC_SCHEMA, cred_def_id: id }] }
  const { proof, results } = await client.checkPresentation(presentation, { includeProof: true })
  expect(results).toMatchObject([{ credentialId: id, schemaId: BC_SCHEMA, status: 'valid' }])
  expect((await verifyReceipt(proof, { registry: registry.did, presentation })).results).toEqual(
    results,
  )
  await expect(
    verifyReceipt(proof, {
      registry: registry.did,
      questions: { issuer: BC, credentialId: id, format: 'anoncreds' },
    }),
  ).rejects.toMatchObject({ code: 'invalid-receipt' })

  const old = { credentialId: `${BC}:2:verified-email:1.0`, format: 'anoncreds' }
  await registry.change(await registry.must('POST', `/issuers/${BC}/authorizations`, old), 'revoke')
  const statusIf = async (schemaId) =>
    (
      await client.checkPresentation(presentation, {
        definitions: schemaId && { [id]: { schemaId } },
      })
    ).results[0].status
  expect([await statusIf(), await statusIf(BC_SCHEMA), await statusIf(old.credentialId)]).toEqual([
    'not-found',
    'valid',
    'revoked',
  ])
})

test.each([
  [
    'expired',
    'did:cheqd:testnet:a',
    'did:cheqd:testnet:a/resources/1',
    'did:cheqd:testnet:a?resourceName=one',
  ],
  ['revoked', BC, `${BC}:3:CL:${BC_SCHEMA}:old`, `${BC}:3:CL:12:old`],
])(
  'a valid schema does not answer for another spelling of a definition that is %s',
  async (status, did, granted, presented) => {
    const registry = await testRegistry()
    await registry.add(did, { credentialId: BC_SCHEMA, format: 'anoncreds' })
    const term = { validFrom: '2020-01-01', validUntil: status === 'expired' ? '2021-01-01' : null }
    const held = await registry.must('POST', `/issuers/${did}/authorizations`, {
      credentialId: granted,
      format: 'anoncreds',
      ...term,
    })
    if (status === 'revoked') await registry.change(held, 'revoke')
    const presentation = { identifiers: [{ schema_id: BC_SCHEMA, cred_def_id: presented }] }
    const { results } = await (await clientOf(registry)).checkPresentation(presentation, {
      definitions: { [presented]: { schemaId: BC_SCHEMA } },
    })
    expect(results[0].status).toBe('not-found')
  },
)
