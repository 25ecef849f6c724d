import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { mirror } from '../../src/client/index.js'
import { claimablePort } from '../../src/runtime/ports.js'
import { command, launch, MAIN, ROOT, serve } from '../support/command.js'
import { checkpointOf, grow, relayOf, statusIn } from '../support/log.js'
import { ACME, freshDatabaseUrl, scratchFolder, testRegistry } from '../support/registry.js'
import { tlsProxy } from '../support/tls.js'

const didOf = async (registry) => (await registry.get('/health')).body.did

async function follow(url, options) {
  const copy = await mirror(url, options)
  onTestFinished(copy.close)
  return copy
}

test('with the registry killed it answers until maxAgeMs, then is stale, and recovers by itself', async () => {
  const registry = await serve()
  const held = await registry.add(ACME)
  const copy = await follow(registry.url, { registry: await didOf(registry), maxAgeMs: 6000 })
  await registry.kill()
  await expect(copy.refresh()).rejects.toMatchObject({ code: 'unreachable' })
  expect(await statusIn(copy)).toBe('valid')
  await expect.poll(() => statusIn(copy)).toBe('stale')
  await (await registry.again()).change(held, 'revoke')
  await expect.poll(() => statusIn(copy)).toBe('revoked')
})

test('a restore that lost changes is a shorter log and then a fork, to a mirror and to an auditor', async () => {
  const [registry, folder] = [await serve(), scratchFolder()]
  const [did, held, relay] = [
    await didOf(registry),
    await registry.add(ACME),
    await relayOf(registry),
  ]
  await command(['backup', join(folder, 'backup'), ...registry.storage])
  const state = join(folder, 'state')
  const audit = (...more) => command(['log', 'verify', relay.url, '--registry', did, ...more], {})
  expect(await audit('--state', state)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(
      /^1 .* issuer\.added +did:example:acme\n2 .*\nThe log is intact: 2 entries.*no saved state/,
    ),
  })
  await registry.change(held, 'revoke', { reason: 'Fraud' })
  const args = [MAIN, 'log', 'verify', relay.url, '--registry', did, '--state', state]
  expect(
    (await launch('sh', ['-c', '"$@" > /dev/full', 'sh', process.execPath, ...args]).ended).code,
  ).toBe(2)
  expect((await audit('--state', state)).stdout).toMatch(
    /^3 {2}\S+ {2}authorization\.revoked {2}did:example:acme Email \(json-ld, issuance\) from \S+\nThe log is intact: 3 entries.*from the saved 2\.\n$/,
  )
  const [copy, seen] = [await follow(relay.url, { registry: did }), join(folder, 'checkpoint')]
  writeFileSync(seen, (await checkpointOf(registry)).note)
  const kept = readFileSync(state, 'utf8')

  const [dataDir, databaseUrl] = [scratchFolder(), await freshDatabaseUrl()]
  const storage = ['--data-dir', dataDir, ...(databaseUrl ? ['--database-url', databaseUrl] : [])]
  await command(['restore', join(folder, 'backup'), ...storage])
  relay.target = await serve({
    dataDir,
    databaseUrl,
    flags: ['--public-url', registry.url.replace('127.0.0.1', 'localhost')],
  })
  await expect(copy.refresh()).rejects.toThrow('it has 2 entries, and had 3')
  expect(await statusIn(copy)).toBe('inconsistent-log')
  await relay.target.add('did:example:other')
  await expect(copy.refresh()).rejects.toThrow('it has forked')
  expect(await audit('--state', state)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('FAILED'),
  })
  expect(readFileSync(state, 'utf8')).toBe(kept)
  expect((await audit('--checkpoint', seen)).code).toBe(1)
  expect((await command(['audit', 'verify', ...storage, '--checkpoint', seen])).code).toBe(1)
  expect((await command(['audit', 'verify', ...registry.storage, '--checkpoint', seen])).code).toBe(
    0,
  )

  const signedBy = (signer) =>
    command(['audit', 'verify', ...registry.storage, '--checkpoint', seen, '--registry', signer])
  expect([(await signedBy(did)).code, (await signedBy((await testRegistry()).did)).code]).toEqual([
    0, 1,
  ])

  // Having seen both, it believes neither.
  const restored = relay.target
  relay.target = registry
  await grow(registry, 5)
  await expect(copy.refresh()).rejects.toThrow('it has forked')
  expect(await statusIn(copy)).toBe('inconsistent-log')
  await restored.change(held, 'revoke')
  expect(await statusIn(await follow(restored.url, { registry: did }))).toBe('revoked')
})

test('it follows a rotation of a did:web, and refuses a compromised key and a copy under another name', async () => {
  const port = await claimablePort('127.0.0.1', 0)
  const { url: publicUrl, caFile } = await tlsProxy(port)
  const registry = await testRegistry({ port, publicUrl })
  const [held, relay] = [await registry.add(ACME), await relayOf(registry)]
  const script = `import { mirror } from '${ROOT}dist/src/client/index.js'
    const copies = [await mirror('${registry.did}'), await mirror('${relay.url}', { registry: '${registry.did}', maxAgeMs: 4000 })]
    const statusIn = (copy) => copy.query({ issuer: '${ACME}', credentialId: 'Email' }).then((it) => it.results[0].status, (it) => it.code)
    setInterval(async () => console.log((await Promise.all(copies.map(statusIn))).join(' ')), 100)`
  const { printed, output } = launch(process.execPath, ['--input-type=module', '-e', script], {
    env: { NODE_EXTRA_CA_CERTS: caFile },
  })
  await printed(/valid valid/)
  await registry.must('POST', '/keys/rotate')
  await registry.change(held, 'revoke')
  await printed(/revoked revoked/)
  expect(output.stdout).not.toMatch(/wrong|stale|inconsistent/)

  const { publicLog, identity } = registry.services
  const { origin, size, root } = await checkpointOf(registry)
  const signed = async (name) =>
    publicLog.sign.call(
      { origin: name },
      await identity.current(),
      `${name}\n${size}\n${root}\n`,
      Math.floor(Date.now() / 1000) + 9,
    )
  const [elsewhere, stolen] = [await signed('trial.example/log'), await signed(origin)]
  relay.edit = (path, body) => (path === 'checkpoint' ? elsewhere : body)
  await printed(/revoked wrong-registry/)
  relay.edit = (path, body) => (path === 'checkpoint' ? stolen : body)
  await printed(/wrong-registry\nrevoked revoked/)
  await registry.must('POST', '/keys/rotate', { compromised: true })
  await printed(/wrong-registry\nrevoked revoked[\s\S]*revoked wrong-registry/)
  expect((await registry.get('/log/key')).text.trim().split('\n')).toHaveLength(4)
})

test('a registry with a long history makes its log on a thread, and again if it is lost', async () => {
  const registry = await testRegistry()
  await grow(registry, 5000)
  const { root } = await checkpointOf(registry)
  await registry.services.registry.database.writer.deleteFrom('log_bundles').execute()
  expect(await checkpointOf(await registry.restart())).toMatchObject({ size: 5000, root })
})
