import {
  DcqlService,
  DifPresentationExchangeService,
  SdJwtVcRecord,
  W3cCredentialRecord,
} from '@credo-ts/core'
import { expect, test } from 'vitest'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, testRegistry } from '../support/registry.js'
import { signingWallet, TERMS, V1 } from '../support/wallet.js'

const filtersOf = async (registry, credentialId) =>
  (await registry.get(`/restrictions?${new URLSearchParams({ credentialId })}`)).body

test('they name only valid issuers, and are never an empty list', async () => {
  const registry = await testRegistry()
  const held = await registry.add(BC, {
    credentialId: BC_DEFINITION,
    schemaId: BC_SCHEMA,
    format: 'anoncreds',
  })
  await registry.add(ACME, { credentialId: BC_SCHEMA, format: 'anoncreds' })
  await registry.add('did:example:ld', {}, { aliases: ['did:example:alias'] })
  const issuersIn = (definition) =>
    definition.input_descriptors[0].constraints.fields[0].filter.enum

  const ofSchema = await filtersOf(registry, BC_SCHEMA)
  expect(ofSchema.anoncreds).toEqual([
    { cred_def_id: BC_DEFINITION },
    { schema_id: BC_SCHEMA, issuer_id: ACME },
  ])
  for (const definition of [ofSchema.presentationExchange, ofSchema.acapy]) {
    expect(issuersIn(definition)).toEqual(['urn:trust-input-registry:no-issuer'])
  }
  const { anoncreds, presentationExchange } = await filtersOf(registry, 'Email')
  expect(anoncreds).toEqual([{ cred_def_id: 'urn:trust-input-registry:no-issuer' }])
  expect(issuersIn(presentationExchange)).toEqual(['did:example:ld', 'did:example:alias'])

  await registry.change(held, 'revoke')
  expect(await filtersOf(registry, BC_DEFINITION)).toMatchObject({
    status: 404,
    code: 'no-valid-issuer',
  })
})

test('an Indy id is given as each ledger spells it, and issuer_did is never beside issuer_id', async () => {
  const registry = await testRegistry()
  const [written, onLedger] = [`did:sov:${BC}:2:my%20card:1.0`, `${BC}:2:my card:1.0`]
  await registry.add(`did:sov:${BC}`, { credentialId: written, format: 'anoncreds' })
  expect((await filtersOf(registry, written)).anoncreds).toEqual(
    [onLedger, written].map((id) => ({ schema_id: id, issuer_did: BC })),
  )

  await registry.must('PATCH', `/issuers/${BC}`, { aliases: [`did:indy:bcovrin:test:${BC}`] })
  const { anoncreds } = await filtersOf(registry, written)
  expect(anoncreds.filter((each) => 'issuer_did' in each)).toEqual([])
  for (const name of ['my card', 'my%20card']) {
    const did = `did:indy:bcovrin:test:${BC}`
    expect(anoncreds).toContainEqual({
      schema_id: `${did}/anoncreds/v0/SCHEMA/${name}/1.0`,
      issuer_id: did,
    })
  }
})

test.each([
  ['revoked, and names no schema', {}],
  ['expired', { schemaId: BC_SCHEMA, validFrom: '2020-01-01', validUntil: '2021-01-01' }],
])('no filter on a schema lets in a definition that is %s', async (_how, more) => {
  const registry = await testRegistry()
  await registry.add(BC, { credentialId: BC_SCHEMA, format: 'anoncreds' })
  const held = await registry.must('POST', `/issuers/${BC}/authorizations`, {
    credentialId: BC_DEFINITION,
    format: 'anoncreds',
    ...more,
  })
  if (held.status === 'valid') await registry.change(held, 'revoke')
  expect((await filtersOf(registry, BC_SCHEMA)).code).toBe('no-valid-issuer')
})

test('Credo picks each issuer in its valid formats alone, by Presentation Exchange and by DCQL', async () => {
  const [registry, wallet] = [await testRegistry(), await signingWallet()]
  const { agent } = wallet
  const issuers = {}
  for (const name of ['json-ld', 'jwt', 'dc+sd-jwt', 'stranger'])
    issuers[name] = await wallet.newDid()
  for (const format of ['json-ld', 'jwt', 'dc+sd-jwt'])
    await registry.add(issuers[format], { format })
  const left = await registry.must('POST', `/issuers/${issuers['json-ld']}/authorizations`, {
    credentialId: 'Email',
    format: 'jwt',
  })
  await registry.change(left, 'revoke')

  const labels = new Map()
  async function keep(label, signed) {
    const isW3c = !('compact' in signed)
    const record = isW3c
      ? W3cCredentialRecord.fromCredential(signed)
      : SdJwtVcRecord.fromSdJwtVc(signed)
    await (isW3c ? agent.w3cCredentials : agent.sdJwtVc).store({ record })
    labels.set(record.id, label)
  }
  for (const [name, did] of Object.entries(issuers)) {
    for (const type of ['Email', 'Passport']) {
      await keep(`${name} ${type} json-ld`, await wallet.jsonLd(did, type))
      await keep(`${name} ${type} jwt`, await wallet.jwt(did, type))
      await keep(`${name} ${type} dc+sd-jwt`, await wallet.sdJwt(did, type))
    }
  }
  const type = ['VerifiableCredential', 'Email']
  await keep(
    'posing',
    await wallet.sdJwt(issuers.stranger, 'Email', { issuer: issuers['json-ld'], type }),
  )
  await keep('posing', await wallet.sdJwt(issuers.jwt, 'Other', { vc: { type } }))
  const context = [V1, { ...TERMS, iss: 'https://example.org/iss' }]
  await keep(
    'posing',
    await wallet.jsonLd(issuers.stranger, 'Email', { '@context': context, iss: issuers.jwt }),
  )

  const [exchange, queries] = [DifPresentationExchangeService, DcqlService].map((each) =>
    agent.context.resolve(each),
  )
  async function expectToPick(formats, query) {
    const { presentationExchange, dcql } = (
      await registry.get(`/restrictions?credentialId=Email${query}`)
    ).body
    exchange.validatePresentationDefinition(presentationExchange)
    const { requirements } = await exchange.getCredentialsForRequest(
      agent.context,
      presentationExchange,
    )
    const offered = requirements
      .flatMap((each) => each.submissionEntry)
      .flatMap((each) => each.verifiableCredentials)
    const { credential_matches: matches } = await queries.getCredentialsForRequest(
      agent.context,
      queries.validateDcqlQuery(dcql),
    )
    const matched = Object.values(matches).flatMap((each) => each.valid_credentials ?? [])
    for (const records of [
      offered.map((each) => each.credentialRecord),
      matched.map((each) => each.record),
    ]) {
      expect(records.map(({ id }) => labels.get(id)).sort()).toEqual(
        formats.map((format) => `${format} Email ${format}`),
      )
    }
  }
  const formats = ['dc+sd-jwt', 'json-ld', 'jwt']
  await expectToPick(formats, '')
  for (const format of formats)
    await expectToPick([format], `&format=${encodeURIComponent(format)}`)
})
