import { randomUUID } from 'node:crypto'
import { DidCommMessageSender, DidCommOutboundMessageContext } from '@credo-ts/didcomm'
import { UnsecuredJWT } from 'jose'
import { describe, expect, test } from 'vitest'
import { connect, ProblemReportError, verifyReceipt } from '../../src/client/index.js'
import { messageFrom, QueryMessage, replyTo } from '../../src/trust-input/credo/messages.js'
import { PROBLEM_REPORT, RESPONSE } from '../../src/trust-input/wire.js'
import { stockAgent } from '../support/credo.js'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, clientOf, testRegistry } from '../support/registry.js'

const EMAIL = { issuer: ACME, credentialId: 'Email' }
const VALID = { 'credential-id': 'Email', status: '2' }

/** A real agent that replies to each query with whatever `script.reply` makes of it. */
async function scriptedRegistry() {
  const [agent, verifier, script] = [
    await stockAgent({ listens: true }),
    await stockAgent({ listens: true }),
    {},
  ]
  const handle = async (inbound) => {
    const reply = await script.reply(inbound.message.query, inbound)
    return reply && replyTo(inbound, { type: RESPONSE, ...reply })
  }
  agent.didcomm.registerMessageHandlers([{ supportedMessages: [QueryMessage], handle }])
  const invite = async () => {
    const { outOfBandInvitation, id } = await agent.didcomm.oob.createInvitation()
    const ours = await verifier.modules.trustInput.connect(
      outOfBandInvitation.toUrl({ domain: agent.endpoint.url }),
    )
    return { ours, theirs: (await agent.didcomm.connections.findAllByOutOfBandId(id))[0] }
  }
  const { ours } = await invite()
  const ask = (reply, questions = EMAIL, options = {}) => {
    script.reply = typeof reply === 'function' ? reply : () => ({ fields: { response: reply } })
    return verifier.modules.trustInput.query(ours, questions, options)
  }
  return { agent, ask, invite }
}

describe('against our registry', () => {
  test('a program with no agent connects, gets typed results, and leaves no connection behind', async () => {
    const registry = await testRegistry()
    await registry.add(ACME, { validFrom: '2020-01-01' })
    const client = await clientOf(registry)
    expect(await client.query([EMAIL, { issuer: BC, credentialId: 'Email' }])).toEqual({
      valid: false,
      results: [
        { ...EMAIL, format: 'json-ld', status: 'valid', statusDate: new Date('2020-01-01') },
        { issuer: BC, credentialId: 'Email', status: 'not-found' },
      ],
    })
    expect((await client.list({ issuer: '*', credentialId: 'Em*' })).results).toMatchObject([EMAIL])
    await client.close()
    expect((await registry.must('GET', '/connections')).items).toEqual([])
  })

  test('connecting twice reuses the connection, but not for a copied invitation id', async () => {
    const [registry, impostor, agent] = [
      await testRegistry(),
      await testRegistry(),
      await stockAgent(),
    ]
    await impostor.add(ACME)
    const copied = {
      ...(await impostor.get('/invitation')).body,
      '@id': (await registry.get('/invitation')).body['@id'],
    }
    const { trustInput } = agent.modules
    const first = await trustInput.connect(registry.invitationUrl)
    expect(await trustInput.connect(registry.invitationUrl)).toBe(first)
    const url = `${impostor.url}?oob=${Buffer.from(JSON.stringify(copied)).toString('base64url')}`
    await expect(trustInput.connect(url)).rejects.toMatchObject({
      code: 'unreachable',
      message: expect.stringContaining('it refused'),
    })
  })

  test('granted, revoked and reinstated: right just before, at and just after each', async () => {
    const registry = await testRegistry()
    const times = ['2021-01-01', '2022-01-01', '2023-01-01']
    const held = await registry.add(ACME, { validFrom: times[0] })
    await registry.change(held, 'revoke', { effectiveAt: times[1] })
    await registry.change(held, 'reinstate', { effectiveAt: times[2] })
    const questions = times.flatMap((time) =>
      [-1, 0, 1].map((step) => ({ ...EMAIL, asOf: new Date(Date.parse(time) + step) })),
    )
    const { results } = await (await clientOf(registry)).query(questions)
    expect(results.map((each) => `${each.status} ${each.statusDate?.getUTCFullYear()}`)).toEqual([
      'not-found undefined',
      'valid 2021',
      'valid 2021',
      'valid 2021',
      'revoked 2022',
      'revoked 2022',
      'revoked 2022',
      'valid 2023',
      'valid 2023',
    ])
  })

  test('a receipt holds for its question alone, and fails with any one character changed', async () => {
    const [registry, other] = [await testRegistry(), await testRegistry()]
    await registry.add(ACME)
    const { proof } = await (await clientOf(registry)).query(EMAIL, { includeProof: true })
    const check = { registry: registry.did, questions: EMAIL }
    expect(await verifyReceipt(proof, check)).toMatchObject({ valid: true, registry: registry.did })
    expect(
      (
        await verifyReceipt(proof, {
          ...check,
          registry: (await registry.get('/.well-known/did.json')).body,
        })
      ).valid,
    ).toBe(true)

    const refused = (text, more) =>
      expect(verifyReceipt(text, { ...check, ...more })).rejects.toMatchObject({
        code: 'invalid-receipt',
      })
    for (let at = 0; at < proof.length; at++) {
      await refused(
        proof.slice(0, at) + String.fromCharCode(proof.charCodeAt(at) + 1) + proof.slice(at + 1),
      )
    }
    const others = [
      { questions: { ...EMAIL, issuer: BC } },
      { questions: [EMAIL, EMAIL] },
      { task: 'verification' },
      { asOf: new Date(0) },
    ]
    for (const more of [...others, { registry: other.did }, { threadId: randomUUID() }])
      await refused(proof, more)
    await refused((await registry.get('/audit/head')).body.proof)
  })

  test('every issuer and type of a presentation is checked', async () => {
    const registry = await testRegistry()
    await registry.add(ACME)
    await registry.add('https://jwt.example', { format: 'jwt' })
    await registry.add(BC, { credentialId: BC_SCHEMA, format: 'anoncreds' })
    const client = await clientOf(registry)
    const statuses = async (presentation) =>
      (await client.checkPresentation(presentation)).results.map((each) => each.status)
    const type = ['VerifiableCredential', 'Email']
    const jwt = (claims) => new UnsecuredJWT(claims).encode()

    const credentials = [
      { issuer: { id: ACME }, type },
      jwt({ iss: 'https://jwt.example', vc: { type } }),
    ]
    expect(await statuses({ verifiableCredential: credentials })).toEqual(['valid', 'valid'])
    expect(await statuses(jwt({ vp: { verifiableCredential: [credentials[1]] } }))).toEqual([
      'valid',
    ])
    expect(
      await statuses({ verifiableCredential: { issuer: ACME, type: [...type, 'Passport'] } }),
    ).toEqual(['valid', 'not-found'])

    const anoncreds = { identifiers: [{ schema_id: BC_SCHEMA, cred_def_id: BC_DEFINITION }] }
    expect(await statuses(anoncreds)).toEqual(['valid'])
    await registry.change(
      await registry.must('POST', `/issuers/${BC}/authorizations`, {
        credentialId: BC_DEFINITION,
        format: 'anoncreds',
      }),
      'revoke',
    )
    expect(await statuses(anoncreds)).toEqual(['revoked'])

    const unaskable = [
      { verifiableCredential: [] },
      { identifiers: [] },
      { verifiableCredential: [{ issuer: '*', type }] },
      { verifiableCredential: [{ issuer: ACME, type: ['*'] }] },
      { verifiableCredential: [jwt({ iss: 'did:example:other', vc: { issuer: ACME, type } })] },
      { ...anoncreds, verifiableCredential: credentials },
      'not a JWT',
    ]
    for (const each of unaskable)
      await expect(client.checkPresentation(each)).rejects.toMatchObject({
        code: 'invalid-question',
      })
  })

  test('a registry that has gone is an error, never an answer', async () => {
    const registry = await testRegistry()
    const client = await clientOf(registry)
    await registry.services.stop()
    await expect(client.query(EMAIL)).rejects.toMatchObject({ code: 'unreachable' })
    await expect(connect(registry.invitationUrl)).rejects.toMatchObject({ code: 'unreachable' })
  })
})

describe('against another registry', () => {
  test("the RFC's fields alone are enough, and an ambiguous batch is asked again one by one", async () => {
    const { ask } = await scriptedRegistry()
    expect(await ask([{ ...VALID, status: 2 }])).toEqual({
      valid: true,
      results: [{ ...EMAIL, status: 'valid' }],
    })
    const backwards = ({ credentialmetadata }) => ({
      fields: {
        response: credentialmetadata
          .map((each) => ({ ...VALID, status: each['issuer-did'] === ACME ? '5' : '2' }))
          .reverse(),
      },
    })
    const { results } = await ask(backwards, [EMAIL, { ...EMAIL, issuer: BC }])
    expect(results.map((each) => each.status)).toEqual(['revoked', 'valid'])
  })

  test('a response that does not fit the question is never valid', async () => {
    const { ask } = await scriptedRegistry()
    const asOf = new Date('2020-01-01')
    const cases = [
      [[]],
      [[VALID, VALID]],
      ['2'],
      [[{ ...VALID, 'credential-id': 'Other' }]],
      [[{ ...VALID, 'issuer-did': BC }]],
      [[{ ...VALID, status: '6' }]],
      [[{ ...VALID, 'credential-format': '1' }], { ...EMAIL, format: 'jwt' }],
      [[VALID], EMAIL, { asOf }],
      [[{ ...VALID, 'as-of': '2021-01-01T00:00:00Z' }], EMAIL, { asOf }],
      [[{ ...VALID, 'as-of': '2021-01-01T00:00:00Z' }]],
      [[VALID], EMAIL, { includeProof: true }],
    ]
    for (const each of cases)
      await expect(ask(...each)).rejects.toMatchObject({ code: 'invalid-response' })
  })

  test('a problem report is a typed error, and silence a time-out', async () => {
    const { ask } = await scriptedRegistry()
    const fields = {
      description: { code: 'too-many-items', en: 'Fewer' },
      problem_items: [{ field: 'query' }],
    }
    const error = await ask(() => ({ type: PROBLEM_REPORT, fields })).catch((thrown) => thrown)
    expect(error).toBeInstanceOf(ProblemReportError)
    expect(error).toMatchObject({
      code: 'problem-report',
      problemCode: 'too-many-items',
      field: 'query',
    })
    await expect(ask(() => undefined, EMAIL, { timeoutMs: 100 })).rejects.toMatchObject({
      code: 'timeout',
    })
  })

  test('a response on another connection or thread is ignored', async () => {
    const { agent, ask, invite } = await scriptedRegistry()
    const { theirs: other } = await invite()
    const answer = await ask(async (_query, { message, connection }) => {
      const stray = messageFrom({ type: RESPONSE, fields: { response: [VALID] } }, message.threadId)
      stray.setReturnRouting('all')
      await agent.context.resolve(DidCommMessageSender).sendMessage(
        new DidCommOutboundMessageContext(stray, {
          agentContext: agent.context,
          connection: other,
        }),
      )
      const astray = messageFrom({ type: RESPONSE, fields: { response: [VALID] } }, randomUUID())
      await agent.context
        .resolve(DidCommMessageSender)
        .sendMessage(
          new DidCommOutboundMessageContext(astray, { agentContext: agent.context, connection }),
        )
      return { fields: { response: [{ ...VALID, status: '5' }] } }
    })
    expect(answer.results[0].status).toBe('revoked')
  })
})
