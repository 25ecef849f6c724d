import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { loadAskar } from '../../src/agent/askar.js'
import { verifyReceipt } from '../../src/client/index.js'
import { command, serve } from '../support/command.js'
import { stockAgent } from '../support/credo.js'
import { Peer } from '../support/peer.js'
import { startPostgres } from '../support/postgres.js'
import { ACME, scratchFolder, testRegistry, WALLET_KEY } from '../support/registry.js'

const EMAIL = { issuer: ACME, credentialId: 'Email' }
const flags = ['--wallet', 'askar']

test.each([
  ['builtin', 'askar'],
  ['askar', 'builtin'],
])("a registry on %s and a verifier on %s open each other's envelopes", async (ours, theirs) => {
  const registry = await testRegistry({ wallet: ours })
  await registry.add(ACME)
  const wallet =
    theirs === 'askar'
      ? (await loadAskar())(join(scratchFolder(), 'verifier.db'), WALLET_KEY)
      : undefined
  const { trustInput } = (await stockAgent({ wallet })).modules
  const id = await trustInput.connect(registry.invitationUrl)
  for (let round = 0; round < 2; round++) {
    const { proof } = await trustInput.query(id, EMAIL, { includeProof: true })
    expect((await verifyReceipt(proof, { registry: registry.did, questions: EMAIL })).valid).toBe(
      true,
    )
  }
  const keys = await registry.services.registry.database.reader
    .selectFrom('agent_keys')
    .select('id')
    .execute()
  expect(keys.length > 0).toBe(ours === 'builtin')
})

test('a backup of an Askar registry keeps its connections', async () => {
  const first = await serve({ flags })
  await first.add(ACME)
  const [peer, backup] = [await Peer.connect(first.url), join(scratchFolder(), 'backup')]
  await command(['backup', backup, ...first.storage])
  await first.kill()
  await first.again({ dataDir: backup })
  expect(await peer.status(ACME)).toBe('2')
})

test('on PostgreSQL, two instances share one Askar store', async () => {
  const postgres = await startPostgres()
  onTestFinished(postgres.remove)
  const shared = {
    flags: [...flags, '--public-url', 'http://localhost:1'],
    databaseUrl: postgres.url,
  }
  const [a, b] = await Promise.all([serve(shared), serve(shared)])
  await a.add(ACME)
  expect(await (await Peer.connect(a.url)).at(b.url).status(ACME)).toBe('2')
})
