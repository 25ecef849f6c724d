import { expect, test, vi } from 'vitest'
import { attest } from '../../src/email/anoncreds/attested-resources.js'
import { claimablePort } from '../../src/runtime/ports.js'
import {
  fetchResource,
  Holder,
  listIssuer,
  listsOf,
  testVerifier,
  verifyBy,
} from '../support/anoncreds.js'
import { testIssuer } from '../support/email-issuer.js'
import { encoded, withStatusOf, withValues } from '../support/forgeries.js'
import { mockServer, testRegistry } from '../support/registry.js'
import { webvhHost } from '../support/webvh.js'

const DAY = 86_400_000
const withoutInterval = ({ non_revoked, ...request }) => request

async function scene(overrides) {
  const [issuer, registry] = [
    await testIssuer({ format: 'anoncreds', ...overrides }),
    await testRegistry(),
  ]
  await listIssuer(registry, issuer)
  const [holder, verifier] = [new Holder(), await testVerifier(registry)]
  const honestly = (held, list) => async (request) =>
    holder.prove(request, await holder.entry(held, list))
  const revoke = (address) => issuer.must('POST', '/revocations', { address })
  return { issuer, registry, holder, verifier, honestly, revoke }
}

test('a revoked credential is refused, however it is presented', async () => {
  const { issuer, holder, verifier, honestly, revoke } = await scene()
  const held = await holder.obtain(issuer, 'ann@example.org')
  expect(await verifyBy(verifier, honestly(held))).toBe('ann@example.org')
  await revoke('ann@example.org')
  const [good, { timestamp }] = [
    await holder.obtain(issuer, 'thief@example.org'),
    (await listsOf(held.registryId)).at(-1),
  ]
  expect(await verifyBy(verifier, honestly(good))).toBe('thief@example.org')

  const elsewhere = await webvhHost()
  const { content } = await fetchResource(held.registryId)
  const [first] = await listsOf(held.registryId)
  const copy = await elsewhere.publishRegistry(content, first)
  const naming = (identifier, answer) => async (request) => {
    const presentation = await answer(request)
    Object.assign(presentation.identifiers[0], identifier)
    return presentation
  }
  const [older, unproven] = [
    honestly(held, (lists) => lists[0]),
    async (request) =>
      holder.prove(withoutInterval(request), await holder.entry(held, () => undefined)),
  ]
  const ways = {
    'against the newest list': honestly(held),
    'with no proof of non-revocation': unproven,
    'with none, but naming the newest list': naming(
      { rev_reg_id: held.registryId, timestamp },
      unproven,
    ),
    'against an older list': older,
    'against an older list, named as the newest': naming({ timestamp }, older),
    "with another credential's status": honestly(await withStatusOf(held, good)),
    "against another DID's copy of the registry": naming({ rev_reg_id: copy }, older),
  }
  for (const [how, answer] of Object.entries(ways))
    expect([how, await verifyBy(verifier, answer)]).toEqual([how, 'credential-revoked'])
  const renamed = await withValues(held, holder.linkSecret, {
    revocation_id: good.json.values.revocation_id.raw,
  })
  expect(await verifyBy(verifier, honestly(renamed))).toBe('malformed-credential')
  expect(elsewhere.requests).toEqual([])
  const mixed = async (request) =>
    holder.prove(request, await holder.entry(held, (lists) => lists[0]), await holder.entry(good))
  expect(await verifyBy(verifier, mixed)).toBe('malformed-credential')
})

test('a list that is published while a wallet answers refuses it only if it revokes that very credential', async () => {
  const { issuer, holder, verifier, honestly, revoke } = await scene()
  const [ann, bob] = [
    await holder.obtain(issuer, 'ann@example.org'),
    await holder.obtain(issuer, 'bob@example.org'),
  ]
  await holder.obtain(issuer, 'cy@example.org')
  const overtaken = (held, address) => async (request) => {
    const presentation = await honestly(held)(request)
    await revoke(address)
    return presentation
  }
  expect(await verifyBy(verifier, overtaken(ann, 'cy@example.org'))).toBe('ann@example.org')
  expect(await verifyBy(verifier, overtaken(bob, 'bob@example.org'))).toBe('credential-revoked')
})

test('a forged signature, and a proof of other values, of a weaker predicate or for another request, are refused', async () => {
  const { issuer, holder, verifier, honestly } = await scene()
  const held = await holder.obtain(issuer, 'ann@example.org')
  const raw = 'boss@example.org'
  const forged = await withValues(held, holder.linkSecret, { email: raw })
  expect(await verifyBy(verifier, honestly(forged))).toBe('malformed-credential')
  const unproven = async (request) =>
    holder.prove(withoutInterval(request), await holder.entry(held, () => undefined))
  expect(await verifyBy(verifier, unproven)).toBe('malformed-credential')

  const stranger = await webvhHost()
  const copied = await stranger.publish(
    'anonCredsCredDef',
    (await fetchResource(held.json.cred_def_id)).content,
  )
  const unlisted = async (request) => {
    const presentation = await honestly(held)(request)
    presentation.identifiers[0].cred_def_id = copied
    return presentation
  }
  expect([await verifyBy(verifier, unlisted), stranger.requests]).toEqual(['issuer-not-found', []])

  const edited = (edit) => async (request) => {
    const presentation = await honestly(held)(request)
    edit(
      presentation.requested_proof.revealed_attr_groups.email.values,
      presentation.proof.proofs[0].primary_proof,
    )
    return presentation
  }
  expect(
    await verifyBy(
      verifier,
      edited((values) => Object.assign(values.email, { raw })),
    ),
  ).toBe('malformed-credential')
  const throughout = edited((values, { eq_proof: proof }) => {
    values.email = { raw, encoded: encoded(raw) }
    proof.revealed_attrs.email = encoded(raw)
  })
  expect(await verifyBy(verifier, throughout)).toBe('bad-signature')
  expect(await verifyBy(verifier, (request) => honestly(held)({ ...request, nonce: '1234' }))).toBe(
    'bad-signature',
  )
  for (const nonsense of [null, 'text', {}, { identifiers: [] }])
    expect(await verifyBy(verifier, () => nonsense)).toBe('malformed-credential')

  vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 181 * DAY)
  const weaker = (request) => {
    request.requested_predicates.unexpired.p_value = 20_200_101
    return honestly(held)(request)
  }
  expect(await verifyBy(verifier, weaker).finally(() => vi.restoreAllMocks())).toBe(
    'malformed-credential',
  )
})

test("a revocation registry that another DID has signed, without the issuer's newest list, is refused", async () => {
  const [port, forger] = [await claimablePort('127.0.0.1', 0), await webvhHost()]
  const forged = new Map()
  const front = await mockServer(async ({ url }, response) => {
    if (forged.has(url)) return response.end(JSON.stringify(forged.get(url)))
    const reply = await fetch(`http://127.0.0.1:${port}${url}`)
    response.writeHead(reply.status).end(Buffer.from(await reply.arrayBuffer()))
  })
  const publicUrl = front.url.replace('127.0.0.1', 'localhost')
  const { issuer, holder, verifier, honestly, revoke } = await scene({ port, publicUrl })
  const held = await holder.obtain(issuer, 'ann@example.org')
  const before = await fetchResource(held.registryId)
  expect(await verifyBy(verifier, honestly(held))).toBe('ann@example.org')
  await revoke('ann@example.org')

  const asIssuer = { ...forger.signer, did: issuer.did }
  forged.set(
    held.registryId.slice(issuer.did.length),
    await attest(asIssuer, 'anonCredsRevocRegDef', before.content, before.links),
  )
  expect(await verifyBy(verifier, honestly(held))).toBe('bad-signature')
})
