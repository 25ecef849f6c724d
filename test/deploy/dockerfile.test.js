import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { claimablePort } from '../../src/runtime/ports.js'
import { launch, ROOT } from '../support/command.js'
import { QUICK_BUILD } from '../support/installs.js'
import { scratchFolder } from '../support/registry.js'

const linesOf = (name) =>
  readFileSync(join(ROOT, 'deploy', name), 'utf8')
    .split('\n')
    .filter((line) => /^[^#]/.test(line))
const isRoot = process.getuid() === 0

/** With no container engine, each stage is a folder, and its steps run on this machine's Node. */
function build(folder) {
  const context = linesOf('Dockerfile.dockerignore').flatMap(
    (line) => /^!(.*)/.exec(line)?.[1] ?? [],
  )
  const image = { env: {}, output: '', stages: [] }
  const inStage = (text, stage = image.stages.at(-1)) =>
    text.replace(/(?<=^|[ =])\/(?=app|data|usr\/local)/g, `${stage}/`)
  const steps = {
    FROM() {
      image.stages.push(join(folder, `stage-${image.stages.length}`))
      mkdirSync(inStage('/usr/local/bin'), { recursive: true })
    },
    WORKDIR(path) {
      image.cwd = inStage(path)
      mkdirSync(image.cwd)
    },
    COPY(args) {
      const [, from, to] = /^--from=build (\S+) (\S+)$/.exec(args) ?? []
      const pairs = from
        ? [[inStage(from, image.stages[0]), to]]
        : context.map((name) => [join(ROOT, name), name])
      for (const [source, name] of pairs)
        cpSync(source, join(image.cwd, name), { recursive: true, verbatimSymlinks: true })
    },
    RUN(script) {
      const runnable = inStage(isRoot ? script : script.replace(/ -[og] \d+/g, ''))
      image.output += execFileSync('sh', ['-c', `(${runnable}) 2>&1`], {
        cwd: image.cwd,
        env: QUICK_BUILD,
        encoding: 'utf8',
      })
    },
    ENV: (pairs) =>
      Object.assign(
        image.env,
        Object.fromEntries(
          inStage(pairs)
            .split(' ')
            .map((pair) => pair.split('=')),
        ),
      ),
  }
  for (const line of linesOf('Dockerfile')) {
    const [, instruction, args] = /^(\w+) (.*)$/.exec(line)
    if (steps[instruction]) steps[instruction](args)
    else image[instruction] = [...(image[instruction] ?? []), args]
  }
  return { ...image, inStage }
}

test("the Dockerfile's steps install with no warning of an engine, and serve as a user that is not root, from one volume", {
  timeout: 900_000,
}, async () => {
  const folder = scratchFolder()
  chmodSync(folder, 0o755)
  const image = build(folder)
  expect([image.output.match(/EBADENGINE.*/g), image.VOLUME]).toEqual([null, ['/data']])

  const [uid, gid] = image.USER[0].split(':').map(Number)
  const port = String(await claimablePort('127.0.0.1', 0))
  const PATH = [
    image.inStage('/usr/local/bin'),
    dirname(process.execPath),
    '/usr/bin',
    '/bin',
  ].join(':')
  const env = { ...image.env, PATH, TRUST_REGISTRY_HOST: '127.0.0.1', TRUST_REGISTRY_PORT: port }
  const asUser = { cwd: image.cwd, env, ...(isRoot && { uid, gid }) }
  const [program, ...args] = [...JSON.parse(image.ENTRYPOINT[0]), ...JSON.parse(image.CMD[0])]
  const healthCheck = async () =>
    (await launch('sh', ['-c', image.HEALTHCHECK[0].split(' CMD ')[1]], asUser).ended).code

  const server = launch(program, args, asUser)
  await server.printed(/Next, in another terminal/)
  const added = await launch(
    program,
    ['issuer', 'add', 'did:example:acme', '--name', 'Acme'],
    asUser,
  ).ended
  expect([uid > 0, added.code, await healthCheck()]).toEqual([true, 0, 0])
  expect(readdirSync(image.env.TRUST_REGISTRY_DATA_DIR)).toContain('registry.db')
  expect(statSync(image.env.TRUST_REGISTRY_DATA_DIR).mode & 0o777).toBe(0o700)
  expect([(await server.kill('SIGTERM')).code, await healthCheck()]).toEqual([0, 1])
})
