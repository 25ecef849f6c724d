import { decodeProtectedHeader } from 'jose'
import { expect, test } from 'vitest'
import { verifyHead } from '../../src/registry/history/signed-head.js'
import { dying, SECRETS, serve } from '../support/command.js'
import { testRegistry } from '../support/registry.js'

const SLOW = { timeout: 600_000 }

test(
  'kill -9 at each step of a rotation leaves one key that signs, and is the one on record',
  SLOW,
  async () => {
    const flags = ['--public-url', 'https://registry.example']
    let registry = await serve({ flags })
    let [killed, isWhole] = [0, false]
    for (let at = 1; !isWhole; at += at < 12 ? 1 : at) {
      const before = (await registry.get('/audit/head')).body
      await registry.kill()
      registry = await registry.again({ env: { ...SECRETS, ...dying('into "agent_keys"', at) } })
      isWhole = await registry.must('POST', '/keys/rotate').then(
        () => true,
        () => false,
      )
      await registry.kill()
      if (!isWhole) killed++

      const opened = await testRegistry({
        dataDir: registry.dataDir,
        databaseUrl: registry.databaseUrl,
        publicUrl: flags[1],
      })
      const [head, document] = [
        (await opened.get('/audit/head')).body,
        (await opened.get('/.well-known/did.json')).body,
      ]
      const [{ items: keys }, { items: events }] = [
        await opened.must('GET', '/keys'),
        await opened.must('GET', '/audit'),
      ]
      for (const each of [before, head]) await verifyHead(each, document)
      expect([decodeProtectedHeader(head.proof).kid.split('#')[1], keys.length]).toEqual([
        events.at(-1)?.data.key ?? keys[0].key,
        events.length + 1,
      ])
      registry = { ...registry, get: async () => ({ body: head }) }
      await opened.services.stop()
    }
    expect(killed).toBeGreaterThan(6)
  },
)
