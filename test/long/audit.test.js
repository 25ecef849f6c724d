import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { sql } from 'kysely'
import { expect, test } from 'vitest'
import { verifyDatabase } from '../../src/registry/history/audit.js'
import { command } from '../support/command.js'
import { ACME, BC, scratchFolder, testRegistry } from '../support/registry.js'

async function withFiveEvents() {
  const registry = await testRegistry()
  await registry.add(BC)
  await registry.change(await registry.add(ACME), 'revoke', { reason: 'Key stolen' })
  const { database } = registry.services.registry
  const run = async (...statements) => {
    for (const statement of statements) await sql.raw(statement).execute(database.writer)
  }
  const { dataDir, databaseUrl } = registry.settings
  const verify = (...more) =>
    command([
      'audit',
      'verify',
      '--data-dir',
      dataDir,
      ...(databaseUrl ? ['--database-url', databaseUrl] : []),
      ...more,
    ])
  return { registry, database, run, verify }
}

function saved(name, text) {
  const file = join(scratchFolder(), name)
  writeFileSync(file, text)
  return file
}

test.each([
  ['changed', ["update events set reason = 'Routine' where seq = 5"], 'event 5 was changed'],
  ['made unreadable', ["update events set data = '{' where seq = 2"], 'event 2 was changed'],
  ['removed', ['delete from events where seq = 3'], 'event 3 is missing'],
  ['removed from the end', ['delete from events where seq = 5'], 'event 5 is missing'],
  [
    'reordered',
    [
      'update events set seq = 9 where seq = 2',
      'update events set seq = 2 where seq = 3',
      'update events set seq = 3 where seq = 9',
    ],
    'event 2 was changed or moved',
  ],
  [
    'left alone while its effect is undone',
    [
      'update authorizations set changes = (select changes from authorizations where seq = 2) where seq = 4',
    ],
    'table authorizations',
  ],
  [
    'left alone while an alias is slipped in',
    ["insert into identifiers (key, issuer_seq) values ('did:example:evil', 1)"],
    'did:example:evil',
  ],
])('an event %s with SQL fails the check, by name', async (_what, statements, named) => {
  const { database, run } = await withFiveEvents()
  expect((await verifyDatabase(database)).seq).toBe(5)
  await run(...statements)
  await expect(verifyDatabase(database)).rejects.toThrow(named)
})

test('the command passes a history that has grown since a saved head, and exits 1 for an altered one', async () => {
  const { registry, run, verify } = await withFiveEvents()
  const head = saved('head.json', (await registry.get('/audit/head')).text)
  await registry.add('did:example:later')
  expect(await verify('--head', head)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('intact: 7 events'),
  })
  await run("update events set actor = 'someone else' where seq = 4")
  expect(await verify()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('event 4 was changed'),
  })
})

test('a saved head shows a history that was shortened or rewritten, though it is whole in itself', async () => {
  const [{ registry }, rewritten] = [await withFiveEvents(), await testRegistry()]
  const { text: headText } = await registry.get('/audit/head')
  const head = saved('head.json', headText)
  const check = async (source, headFile = head) =>
    command([
      'audit',
      'verify',
      saved('export.json', (await source.api('GET', '/export?as=json')).text),
      '--head',
      headFile,
    ])
  expect((await check(registry)).code).toBe(0)
  expect(
    (await check(registry, saved('forged.json', headText.replace('"seq":5', '"seq":0')))).code,
  ).toBe(1)

  await rewritten.add(BC)
  await rewritten.add(ACME)
  expect(await check(rewritten)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('shortened'),
  })
  await rewritten.add('did:example:padding')
  expect(await check(rewritten)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('rewritten'),
  })
})
