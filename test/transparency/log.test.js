import { hash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { parseNote } from '../../src/rules/checkpoints.js'
import { verifyLog } from '../../src/transparency/log-check.js'
import { rechained } from '../support/histories.js'
import { bundled, checkpointOf, fileOf, grow, mirrorOf, unbundled } from '../support/log.js'
import { ACME, BC, BC_DEFINITION, BC_SCHEMA, testRegistry } from '../support/registry.js'

/** RFC 6962, section 2.1, as it is written. */
function treeHash(entries) {
  const sha = (...parts) => hash('sha256', Buffer.concat(parts), 'buffer')
  if (entries.length === 0) return sha()
  if (entries.length === 1) return sha(Buffer.of(0), Buffer.from(entries[0]))
  const split = 2 ** Math.floor(Math.log2(entries.length - 1))
  return sha(Buffer.of(1), treeHash(entries.slice(0, split)), treeHash(entries.slice(split)))
}

test('each event has an entry with what decides a status, and with nothing about people', async () => {
  const registry = await testRegistry({ indyNamespace: 'sovrin' })
  registry.clock.set('2030-01-01')
  const { token } = await registry.must('POST', '/tokens', { name: 'Secret-Actor', role: 'owner' })
  const act = async (path, body, method = 'POST') => {
    const reply = await registry.api(method, path, body, token)
    expect(reply.status, reply.text).toBeLessThan(300)
    return reply.body
  }
  const reason = 'Secret reason'
  const people = {
    name: 'Secret Name',
    email: 'secret@mail.example',
    website: 'https://secret.example',
  }
  await act('/issuers', { did: BC, ...people, aliases: [ACME] })
  const grant = { credentialId: BC_DEFINITION, schemaId: BC_SCHEMA, format: 'anoncreds' }
  const { id } = await act(`/issuers/${BC}/authorizations`, { ...grant, validUntil: '2031-01-01' })
  await act(`/authorizations/${id}/renew`, { validUntil: '2032-01-01', reason })
  await act(`/issuers/${BC}/revoke`, { reason })
  const { id: despite } = await act(`/issuers/${BC}/authorizations`, {
    credentialId: 'Email',
    format: 'jwt',
  })
  await act(`/authorizations/${id}/void`, { reason })
  const recognition = { entityId: 'did:example:other', action: 'govern', resource: 'Email' }
  const { id: recognized } = await act('/recognitions', recognition)
  await act(`/recognitions/${recognized}/terminate`, { reason })

  const { size, root } = await checkpointOf(registry)
  const entries = unbundled(await fileOf(registry, `tile/entries/000.p/${size}`))
  const [recordedAt, effectiveAt] = Array(2).fill('2030-01-01T00:00:00.000Z')
  const task = 'issuance'
  const expected = [
    { type: 'settings.indy-namespace', recordedAt, namespace: 'sovrin' },
    {},
    { type: 'issuer.added', recordedAt, issuer: BC, aliases: [ACME] },
    {
      type: 'authorization.granted',
      recordedAt,
      id,
      issuer: BC,
      ...grant,
      task,
      effectiveAt,
      validUntil: '2031-01-01T00:00:00.000Z',
    },
    {
      type: 'authorization.renewed',
      recordedAt,
      id,
      effectiveAt,
      validUntil: '2032-01-01T00:00:00.000Z',
    },
    { type: 'issuer.revoked', recordedAt, issuer: BC, effectiveAt },
    {},
    {
      type: 'authorization.granted',
      recordedAt,
      id: despite,
      issuer: BC,
      credentialId: 'Email',
      format: 'jwt',
      task,
      effectiveAt,
      despite: true,
    },
    { type: 'authorization.voided', recordedAt, id },
    { type: 'recognition.granted', recordedAt, id: recognized, ...recognition, effectiveAt },
    { type: 'recognition.terminated', recordedAt, id: recognized, effectiveAt },
  ]
  expect(entries).toEqual(expected.map((entry) => JSON.stringify(entry)))
  expect(root).toBe(treeHash(entries).toString('base64'))
  const others = [await fileOf(registry, 'checkpoint'), await fileOf(registry, 'key')]
  expect([...entries, ...others].join()).not.toMatch(/secret|Test Authority/i)
})

test('every instance serves the same files, which caches may keep, to any origin', async () => {
  const first = await testRegistry({ publicUrl: 'http://registry.example/a+b' })
  const second = await testRegistry(first.settings)
  first.clock.set('2030-01-01')
  expect(await checkpointOf(second)).toMatchObject({
    origin: 'registry.example/a%2Bb/log',
    size: 0,
    root: '47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=',
  })
  await grow(first, 600)
  const { root } = await checkpointOf(first)
  const bundles = ['000', '001', '002.p/88'].map((name) => `tile/entries/${name}`)
  const hashes = ['tile/0/000', 'tile/0/001.p/7', 'tile/0/002.p/88', 'tile/1/000.p/2']
  for (const path of [...bundles, ...hashes, 'checkpoint', 'key'])
    expect(await fileOf(second, path), path).toEqual(await fileOf(first, path))
  const entries = (await Promise.all(bundles.map((path) => fileOf(second, path)))).flatMap(
    unbundled,
  )
  expect(root).toBe(treeHash(entries).toString('base64'))

  const headersOf = async (path, headers) =>
    Object.fromEntries((await first.get(`/log/${path}`, headers)).headers)
  expect(await headersOf(bundles[0])).toMatchObject({
    'access-control-allow-origin': '*',
    'cache-control': 'public, max-age=31536000, immutable',
    'content-encoding': 'gzip',
    'content-type': 'application/octet-stream',
  })
  const plain = await first.get(`/log/${bundles[2]}`, { 'accept-encoding': 'identity' })
  expect([plain.headers.get('content-encoding'), plain.text.includes('Credential598')]).toEqual([
    null,
    true,
  ])
  expect(await headersOf('checkpoint')).toMatchObject({
    'cache-control': 'public, max-age=1',
    'content-type': 'text/plain; charset=utf-8',
  })
  const absent = [
    'entries/002',
    'entries/002.p/89',
    '1/000.p/3',
    '2/000.p/1',
    '0/000.p/256',
    '0/000.p/0',
    '0/0',
    '0/x000/001',
    '00/000',
    '63/000',
    '',
  ]
  for (const path of absent) {
    const { status, headers } = await first.get(`/log/tile/${path}`)
    expect([path, status, headers.get('cache-control')]).toEqual([path, 404, 'no-cache'])
  }
})

test('an issuer with the longest aliases there can be does not stop the log', async () => {
  const registry = await testRegistry()
  const [did, ...aliases] = Array.from({ length: 21 }, (_, at) =>
    `https://a.example/${at}`.padEnd(2048, '"'),
  )
  await registry.add(did, {}, { aliases })
  const { valid } = await (await mirrorOf(registry)).query({
    issuer: aliases[19],
    credentialId: 'Email',
  })
  expect(valid).toBe(true)
})

test('a history cannot bring in a namespace that is too long for an entry', async () => {
  const registry = await testRegistry()
  const time = '2020-01-01T00:00:00.000Z'
  const blank = {
    actor: 'settings',
    recordedAt: time,
    effectiveAt: time,
    issuer: null,
    subject: null,
    reason: null,
  }
  const event = {
    ...blank,
    type: 'settings.indy-namespace',
    data: { namespace: 'a'.repeat(70_000) },
  }
  const history = {
    format: 'trust-input-registry/history',
    version: 1,
    ...rechained([event], time),
  }
  expect((await registry.api('POST', '/import', history)).status).toBe(400)
  expect((await checkpointOf(registry)).size).toBe(0)
})

test('no checkpoint is signed for a history that went back, or went another way', async () => {
  const registry = await testRegistry()
  const { writer } = registry.services.registry.database
  await grow(registry, 255)
  const { seq, hash } = (await registry.get('/audit/head')).body
  await registry.must('POST', '/tokens', { name: 'lost', role: 'reader' })
  expect((await checkpointOf(registry)).size).toBe(256)

  await writer.deleteFrom('events').where('seq', '>', seq).execute()
  await writer
    .updateTable('meta')
    .set({ value: `${seq}:${hash}` })
    .where('name', '=', 'head')
    .execute()
  const refusal = { status: 503, body: { code: 'history-altered' } }
  expect(await registry.get('/log/checkpoint')).toMatchObject(refusal)
  await registry.add(ACME)
  expect(await registry.get('/log/checkpoint')).toMatchObject(refusal)
  expect(await (await registry.restart()).get('/log/checkpoint')).toMatchObject(refusal)
})

test('an instance does not sign a fork of entries that are in no stored bundle yet', async () => {
  const registry = await testRegistry()
  const { writer } = registry.services.registry.database
  await registry.must('POST', '/tokens', { name: 'lost', role: 'reader' })
  expect((await checkpointOf(registry)).size).toBe(1)
  await writer.deleteFrom('events').execute()
  await writer.updateTable('meta').set({ value: '0:' }).where('name', '=', 'head').execute()
  await registry.add(ACME)
  expect((await registry.get('/log/checkpoint')).body.code).toBe('history-altered')
})

test('an audit finds a stored bundle, or a saved checkpoint, that does not follow from the history', async () => {
  const [registry, other] = [await testRegistry(), await testRegistry()]
  const { database } = registry.services.registry
  await grow(registry, 300)
  const saved = parseNote((await checkpointOf(registry)).note)
  await grow(registry, 300)
  await checkpointOf(registry)
  await verifyLog(database, saved)
  await grow(other, 20)
  await expect(verifyLog(other.services.registry.database, saved)).rejects.toThrow('was shortened')
  await expect(verifyLog(database, parseNote((await checkpointOf(other)).note))).rejects.toThrow(
    'the first 20 events do not give the saved checkpoint',
  )

  const entries = unbundled(await fileOf(registry, 'tile/entries/001'))
  const gzip = gzipSync(bundled(entries.with(9, '{}'))).toString('base64')
  await database.writer.updateTable('log_bundles').set({ gzip }).where('number', '=', 1).execute()
  await expect(verifyLog(database)).rejects.toThrow('bundle 1 of the public log does not follow')
})
