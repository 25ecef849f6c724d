import { execFileSync } from 'node:child_process'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { launch } from '../support/command.js'
import { checkpointOf, grow, mirrorOf, relayOf } from '../support/log.js'
import { scratchFolder, testRegistry } from '../support/registry.js'

test("Go's note and tlog verify checkpoints, inclusion and consistency across 256 and 65,536 entries", {
  timeout: 600_000,
}, async () => {
  const [registry, folder] = [await testRegistry(), scratchFolder()]
  const program = join(folder, 'verify')
  execFileSync('go', ['build', '-buildvcs=false', '-o', program], {
    cwd: join(import.meta.dirname, 'verify'),
  })
  const [files, copy] = [[], await mirrorOf(registry, { timeoutMs: 120_000 })]
  let size = 0
  for (const next of [1, 255, 256, 257, 65_535, 65_536, 65_537, 65_800]) {
    if (next - size > 1) await grow(registry, next - size)
    else await registry.must('POST', '/issuers', { did: `did:example:${next}`, name: 'One more' })
    size = next
    files.push(join(folder, String(size)))
    writeFileSync(files.at(-1), (await checkpointOf(registry)).note)
    await copy.refresh()
  }
  const verify = ({ url }) => launch(program, [`${url}/log`, ...files]).ended
  expect(await verify(registry)).toEqual({
    code: 0,
    stderr: '',
    stdout: `size 1: 2 included, 0 consistent
size 255: 3 included, 1 consistent
size 256: 4 included, 2 consistent
size 257: 5 included, 3 consistent
size 65535: 7 included, 4 consistent
size 65536: 8 included, 5 consistent
size 65537: 9 included, 6 consistent
size 65800: 9 included, 7 consistent
`,
  })

  const relay = await relayOf(registry)
  relay.edit = (path, body) =>
    path === 'tile/entries/255' ? body.fill('!', body.length - 1) : body
  expect(await verify(relay)).toMatchObject({ code: 1, stderr: expect.stringContaining('invalid') })
})
