import { expect, test } from 'vitest'
import { adoptConnectionKey } from '../../src/demo/holder.js'
import { guardedLoader } from '../../src/email/website/json-ld-contexts.js'
import {
  isOfType,
  listeningPeer,
  listIssuer,
  testVerifier,
  verifyBy,
} from '../support/anoncreds.js'
import { command, ROOT } from '../support/command.js'
import { stockAgent } from '../support/credo.js'
import { credentialAgent } from '../support/email.js'
import { isOffer, post, testIssuer } from '../support/email-issuer.js'
import { Peer } from '../support/peer.js'
import { mockServer, scratchFolder, testRegistry } from '../support/registry.js'

test('the API starts an issuance, a website verifies its JSON-LD credential, and then forgets', async () => {
  const [issuer, registry, wallet] = [
    await testIssuer(),
    await testRegistry(),
    await credentialAgent(),
  ]
  const verifier = await testVerifier(registry, { format: 'json-ld' })
  await listIssuer(registry, issuer)
  const connectionId = await wallet.modules.trustInput.connect(`${issuer.url}/invitation`, {
    label: 'Phone',
  })
  await adoptConnectionKey(
    wallet.context,
    (await wallet.didcomm.connections.getById(connectionId)).did,
  )
  const [connection] = (await issuer.must('GET', '/connections')).items
  const { id, state } = await issuer.must('POST', '/issuances', {
    address: 'ann@example.org',
    connectionId: connection.id,
  })
  expect([connection.label, state, issuer.mailbox.received[0].recipients]).toEqual([
    'Phone',
    'mailed',
    ['ann@example.org'],
  ])
  await post(issuer.secrets().link)
  await expect.poll(async () => (await issuer.must('GET', `/issuances/${id}`)).state).toBe('issued')
  const [issued] = (await issuer.must('GET', '/credentials')).items
  expect((await issuer.api('POST', '/revocations', { id: issued.id })).body.code).toBe(
    'not-revocable',
  )

  const started = await verifier.start({ returnUrl: 'https://shop.example/back' })
  const path = `/verifications/${started.id}`
  expect((await verifier.must('GET', `${path}?wait=0.1`)).state).toBe('waiting')
  expect(started.pageUrl).not.toContain(started.id)
  await wallet.didcomm.oob.receiveInvitationFromUrl(started.invitationUrl, { label: 'Phone' })
  expect(await verifier.outcomeOf(started)).toMatchObject({
    accepted: true,
    email: 'ann@example.org',
    issuer: issuer.did,
  })
  expect(registry.logs.join() + issuer.logs.join()).not.toContain('ann@')

  registry.clock.now = Date.now() + 5 * 60_000
  await expect.poll(async () => (await verifier.api('GET', path)).status).toBe(404)
  expect((await fetch(started.pageUrl)).status).toBe(404)
})

test('a verification takes one wallet, for ten minutes, and both APIs need their token', async () => {
  const [registry, issuer] = [await testRegistry(), await testIssuer()]
  const verifier = await testVerifier(registry, { format: 'json-ld' })
  const [taken, unused] = [await verifier.start(), await verifier.start()]
  const first = await listeningPeer(verifier.url, taken.invitation)
  const request = await first.next(isOfType('request-presentation'))
  expect((await Peer.request(verifier.url, { invitation: taken.invitation })).peer).toBeUndefined()
  expect(await verifier.must('GET', `/verifications/${taken.id}`)).toEqual({
    id: taken.id,
    state: 'connected',
    pageUrl: taken.pageUrl,
  })
  await first.send('present-proof/2.0/problem-report', request['~thread'].thid, {
    description: { code: 'abandoned', en: 'No' },
  })
  expect((await verifier.outcomeOf(taken)).reason).toBe('no-presentation')
  registry.clock.now = Date.now() + 10 * 60_000
  expect((await verifier.outcomeOf(unused)).message).toBe('no wallet connected in time')
  for (const body of [{ format: 'anoncreds' }, { returnUrl: 'javascript:alert(1)' }])
    expect((await verifier.api('POST', '/verifications', body)).status).toBe(400)

  const routes = []
  for (const server of [issuer, verifier]) {
    const { paths } = (await server.get('/openapi.json')).body
    for (const [path, methods] of Object.entries(paths).filter(([path]) =>
      path.startsWith('/api/'),
    ))
      for (const method of Object.keys(methods))
        routes.push([
          path,
          (await server.api(method.toUpperCase(), path.slice('/api/v1'.length), undefined, 'wrong'))
            .status,
        ])
  }
  expect(routes.map(([, status]) => status)).toEqual(Array(9).fill(401))
})

test("an issuance's invitation mails its address, for one wallet, and a replaced one is abandoned", async () => {
  const issuer = await testIssuer()
  const { id, invitation } = await issuer.must('POST', '/issuances', { address: 'ann@example.org' })
  const state = async () => (await issuer.must('GET', `/issuances/${id}`)).state
  expect([await state(), issuer.mailbox.received]).toEqual(['invited', []])
  await issuer.restart()
  const peer = await listeningPeer(issuer.url, invitation)
  await expect.poll(state).toBe('mailed')
  await expect(Peer.connect(issuer.url, { invitation })).rejects.toThrow('no connection')
  await post(issuer.secrets().link)
  await peer.next(isOffer)
  expect(await state()).toBe('confirmed')
  await peer.send('basicmessage/1.0/message', undefined, { content: 'other@example.org' })
  await expect.poll(state).toBe('abandoned')
})

test("the website's verifier fetches no context, also none that a DID document names", async () => {
  const [agent, stranger] = [await stockAgent(), await mockServer()]
  const load = guardedLoader(agent.context)
  const did = 'did:example:holder'
  const { DidDocument, DidResolverService } = await import('@credo-ts/core')
  agent.context.resolve(DidResolverService).resolve = async () => ({
    didDocument: new DidDocument({ id: did, context: [`${stranger.url}/context`] }),
  })
  for (const url of [`${stranger.url}/context`, did]) await expect(load(url)).rejects.toThrow()
  expect(stranger.requests).toEqual([])
})

test('a presentation that would be slow to canonicalize is refused first', async () => {
  const verifier = await testVerifier(await testRegistry(), { format: 'json-ld' })
  const ids = Array.from({ length: 11 }, (_, at) => `_:b${at}`)
  const graphs = [
    { '@context': [{ p: { '@id': 'urn:p', '@type': '@id' } }] },
    { 'urn:q': ids.map((id) => ({ id, type: ids })) },
    { 'urn:q': Array(2).fill({ 'urn:p': Array(11).fill({}) }) },
    { '@context': Array(1100).fill('https://www.w3.org/2018/credentials/v1') },
    { proof: Array(7).fill({}) },
    { 'urn:q': { '@list': Array(40).fill('a') } },
  ]
  for (const graph of graphs)
    expect(
      await verifyBy(verifier, () => ({ type: 'VerifiablePresentation', ...graph }), 'json-ld'),
    ).toBe('malformed-credential')
})

test('without the native library, AnonCreds stops the start with one line that says how to get it', async () => {
  const env = { NODE_OPTIONS: `--require ${ROOT}test/support/without-libraries.cjs` }
  expect(
    await command(
      ['email-issuer', '--format', 'anoncreds', '--port', '0', '--data-dir', scratchFolder()],
      env,
    ),
  ).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringMatching(
      /^error: AnonCreds needs its native library: run "npm install .*LIB_ANONCREDS_PATH.*\n$/,
    ),
  })
})
