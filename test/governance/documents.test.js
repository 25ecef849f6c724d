import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { importJWK, jwtVerify } from 'jose'
import { expect, test } from 'vitest'
import { ROOT } from '../support/command.js'
import {
  ACME,
  BC,
  BC_DEFINITION,
  BC_SCHEMA,
  scratchFolder,
  testRegistry,
} from '../support/registry.js'
import { newSigner, SIGNERS } from '../support/signers.js'

test('governance.json has a rule for each issuer valid now, and no contact address', async () => {
  const registry = await testRegistry()
  await registry.add(ACME, {}, { email: 'private@acme.example' })
  await registry.change(await registry.add(BC), 'revoke')
  const { body, text } = await registry.get('/governance.json')
  expect(body).toMatchObject({
    name: 'Email Access',
    goal_codes: ['aries.receive.verifiable.identifier'],
    rules: [
      {
        when: { id: ACME },
        thus: 'issuer',
        duties: ['verify-email-access', 'expire-within-six-months'],
      },
    ],
  })
  expect(text + (await registry.get('/governance/cte.json')).text).not.toContain('private@')
  const page = (await registry.get('/governance')).text
  for (const { uri } of [...body.duties, ...body.privileges])
    expect(page).toContain(`id="${uri.split('#')[1]}"`)
})

test('it has an ETag that moves with the content, and CORS', async () => {
  const registry = await testRegistry()
  const { headers } = await registry.get('/governance.json')
  const again = () =>
    registry.get('/governance.json', { 'if-none-match': `W/${headers.get('etag')}` })
  expect([headers.get('access-control-allow-origin'), (await again()).status]).toEqual(['*', 304])
  expect(
    (await registry.call('OPTIONS', '/governance.json')).headers.get(
      'access-control-allow-headers',
    ),
  ).toContain('if-none-match')
  await registry.add(ACME)
  expect((await again()).status).toBe(200)
})

test('the version moves with the content, by a major step when trust is lost, and old ones stay', async () => {
  const registry = await testRegistry()
  const published = []
  const version = async () => {
    const [rfc, jwt] = [
      await registry.get('/governance.json'),
      await registry.get('/governance/cte.jwt'),
    ]
    published.push([rfc.body.version, rfc.text, jwt.text])
    return rfc.body.version
  }
  registry.clock.set('2030-01-01')
  expect(await version()).toBe('1.0.0')
  await registry.add(ACME, { validUntil: '2030-06-01' })
  const held = await registry.add(BC)
  expect(await version()).toBe('1.1.0')
  await registry.must('PATCH', `/issuers/${ACME}`, { email: 'unpublished@acme.example' })
  expect(await version()).toBe('1.1.0')
  await registry.must('PATCH', `/issuers/${ACME}`, { name: 'Acme Ltd' })
  expect(await version()).toBe('1.1.1')
  registry.clock.set('2030-06-01')
  expect(await version()).toBe('2.0.0')
  await registry.change(held, 'revoke')
  await registry.add('did:example:new')
  expect(await version()).toBe('3.0.0')

  const later = await registry.restart({ publicUrl: 'https://moved.example' })
  expect((await later.get('/governance.json')).body.version).toBe('3.1.0')
  for (const [number, rfc, jwt] of published) {
    const at = async (name) => (await later.get(`/governance/versions/${number}/${name}`)).text
    expect([await at('governance.json'), await at('cte.jwt')]).toEqual([rfc, jwt])
  }
  expect((await later.get('/governance/versions/9.0.0/cte.json')).status).toBe(404)
})

test('jose verifies the signed CTE from the DID document alone', async () => {
  const registry = await testRegistry({ publicUrl: 'https://registry.example' })
  await registry.add(ACME)
  const { body: document } = await registry.get('/.well-known/did.json')
  const keyFor = ({ kid, alg }) =>
    importJWK(document.verificationMethod.find(({ id }) => id === kid).publicKeyJwk, alg)
  const { payload } = await jwtVerify((await registry.get('/governance/cte.jwt')).text, keyFor)
  expect(payload).toEqual({
    ...(await registry.get('/governance/cte.json')).body,
    author: 'did:web:registry.example',
  })
})

test.each(['/governance/cte.jwt', '/governance/cte.json', '/governance.json'])(
  '%s imports into an empty registry as the same valid set',
  async (path) => {
    const [source, target] = [await testRegistry(), await testRegistry()]
    await source.add(
      `did:indy:candy:${BC}`,
      { credentialId: BC_DEFINITION, schemaId: BC_SCHEMA, format: 'anoncreds' },
      { aliases: [BC] },
    )
    await source.add(ACME, { task: 'verification', format: 'jwt' })
    await source.change(await source.add('did:example:revoked'), 'revoke')
    const { text } = await source.get(path)
    await target.must('POST', '/import', text)
    expect((await target.get('/governance.json')).body.rules).toEqual(
      (await source.get('/governance.json')).body.rules,
    )
    expect((await target.must('POST', '/import', text)).changeCount).toBe(0)
  },
)

test('a signed CTE that was altered is refused', async () => {
  const [source, target] = [await testRegistry(), await testRegistry()]
  await source.add(ACME)
  const [header, payload, signature] = (await source.get('/governance/cte.jwt')).text.split('.')
  const forged = Buffer.from(
    Buffer.from(payload, 'base64url').toString().replaceAll('acme', 'evil'),
  ).toString('base64url')
  expect(
    (await target.api('POST', '/import', [header, forged, signature].join('.'))).body.detail,
  ).toContain('signature does not hold')
})

test('a CTE is imported if its author signed it, as a did:key or did:jwk of any usual curve', async () => {
  const [source, target] = [await testRegistry(), await testRegistry()]
  await source.add(ACME)
  const { body: cte } = await source.get('/governance/cte.json')
  for (const kind of SIGNERS) {
    const [author, other] = [newSigner(...kind), newSigner(...kind)]
    const text = JSON.stringify({ ...cte, author: author.did })
    const upload = (jws) => target.api('POST', '/import?dryRun=true', jws)
    expect((await upload(author.jwsOf(text))).body.changeCount, String(kind)).toBe(2)
    expect((await upload(other.jwsOf(text, author.kid))).body.detail).toContain('does not hold')
  }
})

test('another framework can be served, and a change of its terms is a major step', async () => {
  const framework = scratchFolder()
  cpSync(`${ROOT}examples/food-safety`, framework, { recursive: true })
  const registry = await testRegistry({ framework })
  await registry.add(ACME)
  expect((await registry.get('/governance.json')).body).toMatchObject({
    name: 'Food Handler Training',
    rules: [{ grant: ['certify-food-handlers'] }],
  })
  writeFileSync(join(framework, 'framework.md'), '\ufeff## New terms\r\n<script>alert(1)</script>')
  const changed = await registry.restart()
  expect((await changed.get('/governance.json')).body.version).toBe('2.0.0')
  expect((await changed.get('/governance')).text).toContain('New terms</h2>\n<p>&lt;script&gt;')

  const template = join(framework, 'framework.json')
  writeFileSync(
    template,
    readFileSync(template, 'utf8').replace('["examine-in-person"]', '["typo"]'),
  )
  await expect(changed.restart()).rejects.toThrow('roles.issuer names "typo"')
})
