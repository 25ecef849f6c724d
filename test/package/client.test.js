import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { useBrowser } from '../support/browser.js'
import { launch, ROOT } from '../support/command.js'
import { blocks, bundled, projectWithClient } from '../support/installs.js'
import { grow } from '../support/log.js'
import { ACME, BC, BC_DEFINITION, mockServer, testRegistry } from '../support/registry.js'
import { tlsProxy } from '../support/tls.js'

const open = useBrowser()
const folder = mkdtempSync(join(tmpdir(), 'registry-client-'))
let cwd
beforeAll(() => {
  cwd = projectWithClient(folder)
}, 300_000)
afterAll(() => rmSync(folder, { recursive: true }))

function run(script, env) {
  writeFileSync(join(cwd, 'script.js'), script)
  return launch(process.execPath, ['script.js'], { cwd, env }).ended
}

test("it installs nothing native, and runs the manual's examples", async () => {
  const installed = readdirSync(join(cwd, 'node_modules'), { recursive: true })
  expect(installed.filter((name) => /\.node$|binding\.gyp$|credo/.test(name))).toEqual([])
  const registry = await testRegistry()
  await registry.add(BC, { credentialId: BC_DEFINITION, format: 'anoncreds' })
  const examples = ['verifiers', 'mirror']
    .flatMap((page) => blocks(`docs/${page}.md`, 'js'))
    .filter((code) => code.includes("'trust-input-client'"))
  expect(examples).toHaveLength(3)
  for (const example of examples) {
    expect(
      await run(
        example
          .replaceAll('http://localhost:3000', registry.url)
          .replace('did:key:z6Mk…', registry.did),
      ),
    ).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^true valid/),
    })
  }
})

test('it finds a registry by its did:web, and checks its receipt', async () => {
  const port = await claimablePort('127.0.0.1', 0)
  const { url: publicUrl, caFile } = await tlsProxy(port)
  const registry = await testRegistry({ port, publicUrl })
  await registry.add(ACME)
  const script = `import { connect } from 'trust-input-client'
    const client = await connect('${registry.did}')
    const { valid } = await client.query({ issuer: '${ACME}', credentialId: 'Email' }, { includeProof: true })
    console.log(client.did, valid)`
  expect(registry.did).toMatch(/^did:web:/)
  expect(await run(script, { NODE_EXTRA_CA_CERTS: caFile })).toMatchObject({
    stdout: `${registry.did} true\n`,
  })
})

test('bundled, it answers in Chromium from another origin, connects again, and mirrors', async () => {
  const registry = await testRegistry()
  const held = await registry.add(ACME)
  const bundle = bundled(
    cwd,
    "import * as trust from 'trust-input-client'; globalThis.trust = trust",
  )
  const site = await mockServer((_request, response) =>
    response.setHeader('content-type', 'text/html').end('<title>Verifier</title>'),
  )
  const page = await open(site)
  await page.goto('/')
  await page.addScriptTag({ content: bundle, type: 'module' })
  const ask = () =>
    page.evaluate(
      async ([url, registry, issuer]) => {
        globalThis.client ??= await globalThis.trust.connect(url, { registry })
        return (
          await globalThis.client.query({ issuer, credentialId: 'Email' }, { includeProof: true })
        ).results[0].status
      },
      [registry.url, registry.did, ACME],
    )
  expect(await ask()).toBe('valid')
  await registry.change(held, 'revoke')
  await registry.must(
    'DELETE',
    `/connections/${(await registry.must('GET', '/connections')).items[0].id}`,
  )
  expect(await ask()).toBe('revoked')

  await grow(registry, 300)
  const mirrored = () =>
    page.evaluate(
      async ([url, registry, issuer]) => {
        const state = localStorage.state
        globalThis.copy ??= await globalThis.trust.mirror(url, { registry, maxAgeMs: 4000, state })
        localStorage.state = globalThis.copy.state()
        return globalThis.copy.query({ issuer, credentialId: 'Email' }).then(
          ({ results }) => results[0].status,
          ({ code }) => code,
        )
      },
      [registry.url, registry.did, ACME],
    )
  expect(await mirrored()).toBe('revoked')
  await page.reload()
  await page.addScriptTag({ content: bundle, type: 'module' })
  expect(await mirrored()).toBe('revoked')
  await registry.change(held, 'reinstate')
  await expect.poll(mirrored).toBe('valid')
  await registry.services.stop()
  await expect.poll(mirrored).toBe('stale')
})

test("its types pass a strict compiler that checks libraries, and has none of Node's", async () => {
  const source = `import { connect, type Status, TrustInputError } from 'trust-input-client'
    const { results } = await (await connect('url', { registry: 'did' })).query({ issuer: 'a', credentialId: 'b' })
    export const status: Status | undefined = results[0]?.status
    export const isWrong = (error: TrustInputError): boolean => error.code === 'wrong-registry'
    // @ts-expect-error
    await connect('url', { registy: 'did' })`
  writeFileSync(join(cwd, 'typed.ts'), source)
  const compilerOptions = {
    strict: true,
    skipLibCheck: false,
    noEmit: true,
    module: 'nodenext',
    target: 'es2022',
    types: [],
  }
  writeFileSync(
    join(cwd, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: ['typed.ts'] }),
  )
  expect(await launch(`${ROOT}node_modules/.bin/tsc`, [], { cwd }).ended).toMatchObject({
    code: 0,
    stdout: '',
  })
})

test('the Credo module bundles for a browser, with nothing of Node', () => {
  expect(
    bundled(ROOT, "export * from 'trust-input-registry/trust-input'", ['@credo-ts/*']),
  ).not.toMatch(/\bBuffer\.|\bprocess\./)
})
