import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { launch, ROOT } from '../support/command.js'
import { blocks, npm, projectIn, QUICK_BUILD } from '../support/installs.js'

const SLOW = { timeout: 600_000 }
const folder = mkdtempSync(join(tmpdir(), 'registry-package-'))
afterAll(() => rmSync(folder, { recursive: true }))

const project = (...args) => projectIn(folder, ...args)

/** Starts the installed registry, and plays the README's first screen against it. */
async function playReadme(cwd, node = process.execPath) {
  const port = await claimablePort('127.0.0.1', 0)
  const env = {
    PATH: dirname(node) + delimiter + process.env.PATH,
    TRUST_REGISTRY_PORT: String(port),
  }
  const local = (code) => code.replaceAll('localhost:3000', `localhost:${port}`)
  const run = (program, ...args) => launch(program, args, { cwd, env }).ended
  rmSync(join(cwd, 'data'), { recursive: true, force: true })
  await launch(node, ['node_modules/.bin/trust-registry', 'serve'], { cwd, env }).printed(
    /Next, in another terminal/,
  )
  const { stdout, code } = await run('bash', '-c', local(blocks('README.md', 'sh')[1]))
  expect([code, stdout.match(/default {2}(valid|revoked)/g)]).toEqual([
    1,
    ['default  valid', 'default  revoked'],
  ])
  return { run, local }
}

/** What a Credo project has already: here Askar for a wallet, and Node's own transports. */
const MY_AGENT = `
import { nodeDependencies } from './node_modules/trust-input-registry/dist/src/agent/node-dependencies.js'
import { loadAskar } from './node_modules/trust-input-registry/dist/src/agent/askar.js'
export const dependencies = { ...nodeDependencies(), fetch }
export const wallet = (await loadAskar())(\`verifier-\${process.pid}.db\`, 'key').modules.askar`

async function playDocs(cwd, node = process.execPath) {
  const { run, local } = await playReadme(cwd, node)
  await run('npx', 'trust-registry', 'issuer', 'reinstate', 'MTYqmTBoLT7KLP5RNfgK3b')
  writeFileSync(join(cwd, 'my-agent.js'), MY_AGENT)
  const examples = blocks('docs/verifiers.md', 'js')
  expect(examples).toHaveLength(3)
  for (const example of examples) {
    writeFileSync(
      join(cwd, 'example.js'),
      local(example).replace('trust-input-client', 'trust-input-registry'),
    )
    expect(await run(node, 'example.js')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^true valid/),
    })
  }
  expect(await run(node, 'node_modules/.bin/trust-registry', 'demo')).toMatchObject({ code: 0 })
}

describe('the tarball', () => {
  let cwd

  test(
    "installs outside the checkout, and runs the README, the docs' examples and the demo",
    SLOW,
    async () => {
      const tarball = join(
        folder,
        npm(ROOT, 'pack', '--ignore-scripts', '--silent', '--pack-destination', folder).trim(),
      )
      cwd = project(
        'tarball',
        [tarball],
        ['--ignore-scripts', '@openwallet-foundation/askar-nodejs@0.6.0'],
      )
      await playDocs(cwd)
    },
  )

  test('gives verifiers a module that loads no database driver and no Fastify', async () => {
    const script = `await import('trust-input-registry/trust-input')
      await import('trust-input-registry/email')
      const { createRequire } = await import('node:module')
      console.log(Object.keys(createRequire(import.meta.url).cache).join('\\n'))`
    const { stdout } = await launch(process.execPath, ['--input-type=module', '-e', script], {
      cwd,
    }).ended
    expect(stdout).toContain('node_modules/tsyringe')
    expect(stdout).not.toMatch(/node_modules\/(better-sqlite3|pg|fastify|sodium-native)\//)
  })

  test.each([22, 24])('runs on Node %i', SLOW, async (major) => {
    const home = join(
      project(`node-${major}`, [`node-linux-${process.arch}@${major}`]),
      'node_modules',
      `node-linux-${process.arch}`,
    )
    const node = join(home, 'bin/node')
    expect(execFileSync(node, ['--version'], { encoding: 'utf8' })).toMatch(`v${major}.`)
    const env = {
      ...QUICK_BUILD,
      PATH: dirname(node) + delimiter + process.env.PATH,
      npm_config_nodedir: home,
    }
    execFileSync('npm', ['rebuild', 'better-sqlite3'], { cwd, env, stdio: 'pipe' })
    await playDocs(cwd, node)
  })
})

test('a git URL installs outside the checkout, and answers a query', SLOW, async () => {
  await playReadme(project('git', [`git+file://${ROOT}`]))
})
