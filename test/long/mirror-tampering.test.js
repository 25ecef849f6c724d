import { describe, expect, test } from 'vitest'
import { checkpointText } from '../../src/rules/checkpoints.js'
import { leafHash, rootOf } from '../../src/rules/merkle.js'
import {
  bundled,
  checkpointOf,
  fileOf,
  grow,
  mirrorOf,
  relayOf,
  statusIn,
  unbundled,
} from '../support/log.js'
import { ACME, testRegistry } from '../support/registry.js'

const refreshed = (source) =>
  source.refresh().then(
    () => 'refreshed',
    ({ code }) => code,
  )

describe('what is not the signed log gives no answer', () => {
  /** A mirror that has seen ACME valid. The revocation is then in a full bundle, or after the last. */
  async function beforeRevocation(more) {
    const registry = await testRegistry()
    registry.clock.set('2030-01-01')
    const [held, relay] = [await registry.add(ACME), await relayOf(registry)]
    const copy = await mirrorOf(registry, {}, relay.url)
    const { note } = await checkpointOf(registry)
    expect(await statusIn(copy)).toBe('valid')
    relay.edit = (path, body) => (path === 'checkpoint' ? note : body)
    await registry.change(held, 'revoke')
    if (more) await grow(registry, more)
    registry.clock.now += 5000
    return { registry, relay, copy, note }
  }

  const EDITS = {
    altered: (entries) =>
      bundled(entries.with(2, entries[2].replace('"effectiveAt":"20', '"effectiveAt":"29'))),
    blanked: (entries) => bundled(entries.with(2, '{}')),
    missing: (entries) => bundled(entries.toSpliced(2, 1)),
    reordered: (entries) => bundled(entries.with(1, entries[2]).with(2, entries[1])),
    'in a missing file': () => null,
  }
  test.for(
    Object.keys(EDITS).flatMap((how) => [
      [how, 0],
      [how, 300],
    ]),
  )('an entry that is %s, with %i after it, until the true one is served', async ([how, more]) => {
    const { registry, relay, copy } = await beforeRevocation(more)
    relay.edit = (path, body) =>
      path.startsWith('tile/entries/000') ? EDITS[how](unbundled(body)) : body
    expect([await refreshed(copy), await statusIn(copy)]).toEqual(Array(2).fill('inconsistent-log'))
    await expect(mirrorOf(registry, {}, relay.url)).rejects.toMatchObject({
      code: 'inconsistent-log',
    })
    const state = copy.state()
    expect(await statusIn(await mirrorOf(registry, { state }, 'http://127.0.0.1:1'))).toBe(
      'inconsistent-log',
    )
    relay.edit = (_path, body) => body
    expect([await refreshed(copy), await statusIn(copy)]).toEqual(['refreshed', 'revoked'])
  })

  test('an altered bundle with hashes to match it', async () => {
    const { relay, copy } = await beforeRevocation(300)
    const honest = await (await fetch(`${relay.url}/log/tile/entries/000`)).arrayBuffer()
    const entries = unbundled(Buffer.from(honest)).with(2, '{}')
    const forged = {
      'tile/entries/000': bundled(entries),
      'tile/1/000.p/1': rootOf(entries.map((entry) => leafHash(Buffer.from(entry)))),
    }
    relay.edit = (path, body) => forged[path] ?? body
    expect([await refreshed(copy), await statusIn(copy)]).toEqual(Array(2).fill('inconsistent-log'))
  })

  test('an old checkpoint, replayed to a mirror that has not seen a later one, once it is too old', async () => {
    const { registry, relay, copy } = await beforeRevocation()
    registry.clock.now += 55_001
    expect([await refreshed(copy), await statusIn(copy)]).toEqual(['stale', 'stale'])
    await expect(mirrorOf(registry, {}, relay.url)).rejects.toMatchObject({ code: 'stale' })
    registry.clock.set('2029-12-31T23:59:49Z')
    await expect(mirrorOf(registry, {}, relay.url)).rejects.toThrow('in the future')
  })

  test('an old checkpoint, replayed to a mirror that has seen a later one and not its entries', async () => {
    const { relay, copy, note } = await beforeRevocation()
    relay.edit = (path, body) => (path === 'checkpoint' ? body : null)
    await refreshed(copy)
    relay.edit = (path, body) => (path === 'checkpoint' ? note : body)
    expect([await refreshed(copy), await statusIn(copy)]).toEqual(Array(2).fill('inconsistent-log'))
  })

  test("a checkpoint with another's key, with no cosignature, or with its time changed", async () => {
    const { relay, copy, note } = await beforeRevocation()
    const other = await testRegistry()
    await other.add(ACME)
    const lines = note.split('\n')
    const [dash, name, stamped] = lines[5].split(' ')
    const later = Buffer.from(stamped, 'base64')
    later[11]++
    for (const forged of [
      (await checkpointOf(other)).note,
      lines.toSpliced(5, 1).join('\n'),
      lines.with(5, `${dash} ${name} ${later.toString('base64')}`).join('\n'),
    ]) {
      relay.edit = (path, body) => (path === 'checkpoint' ? forged : body)
      expect([await refreshed(copy), await statusIn(copy)]).toEqual(Array(2).fill('wrong-registry'))
    }
  })

  /** Has the relay serve these entries, under a checkpoint that the registry's own key has signed. */
  async function serveSigned(
    { registry, relay },
    entries,
    origin = registry.services.publicLog.origin,
  ) {
    const { publicLog, identity } = registry.services
    const root = rootOf(entries.map((entry) => leafHash(Buffer.from(entry))))
    const text = checkpointText({ origin, size: entries.length, root })
    registry.clock.now += 1000
    const note = await publicLog.sign.call(
      { origin },
      await identity.current(),
      text,
      registry.clock.now / 1000,
    )
    relay.edit = (path) => (path === 'checkpoint' ? note : bundled(entries))
  }

  test('a copy of a did:key registry under another URL', async () => {
    const scene = await beforeRevocation()
    await serveSigned(
      scene,
      unbundled(await fileOf(scene.registry, 'tile/entries/000.p/2')),
      'trial.example/log',
    )
    expect([await refreshed(scene.copy), await statusIn(scene.copy)]).toEqual(
      Array(2).fill('wrong-registry'),
    )
  })

  test.for(['shorter', 'as long', 'longer'])(
    'a fork that is %s, for good, and after a restart too',
    async (length) => {
      const scene = await beforeRevocation()
      const { registry, relay, copy } = scene
      const revoked = unbundled(await fileOf(registry, 'tile/entries/000.p/3'))
      const valid = (count) => [...revoked.slice(0, 2), ...Array(count).fill('{}')]
      await serveSigned(scene, valid(2))
      expect([await refreshed(copy), await statusIn(copy)]).toEqual(['refreshed', 'valid'])
      await serveSigned(scene, [
        ...revoked,
        ...Array(['shorter', 'as long', 'longer'].indexOf(length)).fill('{}'),
      ])
      expect(await refreshed(copy)).toBe('inconsistent-log')
      for (const count of [4, 5]) {
        await serveSigned(scene, valid(count))
        expect([await refreshed(copy), await statusIn(copy)]).toEqual(
          Array(2).fill('inconsistent-log'),
        )
      }
      await expect(mirrorOf(registry, { state: copy.state() }, relay.url)).rejects.toThrow(
        'it has forked',
      )
    },
  )

  test.for([{ type: 'issuer.suspended' }, { type: 'issuer.added', onlyIn: 'EU' }])(
    'the entry %j, about any issuer',
    async (unknown) => {
      const scene = await beforeRevocation()
      const entry = {
        ...unknown,
        recordedAt: '2030-01-01T00:00:00.000Z',
        issuer: 'did:example:other',
      }
      await serveSigned(scene, [
        ...unbundled(await fileOf(scene.registry, 'tile/entries/000.p/2')),
        JSON.stringify(entry),
      ])
      expect([await refreshed(scene.copy), await statusIn(scene.copy)]).toEqual(
        Array(2).fill('unsupported-entry'),
      )
    },
  )
})
