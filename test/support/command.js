import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { onTestFinished } from 'vitest'
import { callsTo, freshDatabaseUrl, scratchFolder, TOKEN, WALLET_KEY } from './registry.js'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
export const MAIN = `${ROOT}dist/src/cli/main.js`
export const SECRETS = {
  TRUST_REGISTRY_ADMIN_TOKEN: TOKEN,
  TRUST_REGISTRY_ISSUER_TOKEN: TOKEN,
  TRUST_REGISTRY_WALLET_KEY: WALLET_KEY,
}

export function launch(program, args, { env, ...options } = {}) {
  const child = spawn(program, args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    ...options,
  })
  const output = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text
    })
  }
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }))
  const kill = (signal = 'SIGKILL') => {
    child.kill(signal)
    return ended
  }
  onTestFinished(() => kill())
  const printed = (pattern) =>
    new Promise((resolve, reject) => {
      const look = () => pattern.test(output.stdout) && resolve(pattern.exec(output.stdout))
      child.stdout.on('data', look)
      look()
      ended.then(() => reject(new Error(`it ended first: ${output.stdout}${output.stderr}`)))
    })
  return { child, output, ended, kill, printed }
}

/** Runs the built command to its end. */
export function command(args, env = SECRETS) {
  return launch(process.execPath, [MAIN, ...args], { env }).ended
}

/** `trust-registry email-issuer` as a process. */
export async function serveEmailIssuer({
  flags = [],
  env,
  dataDir = scratchFolder(),
  port: wanted = '0',
} = {}) {
  const args = [
    'email-issuer',
    '--port',
    wanted,
    '--rate-limit',
    '0',
    '--data-dir',
    dataDir,
    ...flags,
  ]
  const running = launch(process.execPath, [MAIN, ...args], { env })
  const [, port] = await running.printed(/Page +http:\/\/localhost:(\d+)[\s\S]*Next, list it/)
  const again = (env) => serveEmailIssuer({ flags, env, dataDir, port })
  return { ...callsTo(`http://127.0.0.1:${port}`), ...running, dataDir, again }
}

/** `trust-registry serve` as a process. `again` starts it once more on the same port and data. */
export async function serve({
  dataDir = scratchFolder(),
  port = 0,
  flags = [],
  env = SECRETS,
  ...given
} = {}) {
  const databaseUrl = 'databaseUrl' in given ? given.databaseUrl : await freshDatabaseUrl()
  const storage = ['--data-dir', dataDir, ...(databaseUrl ? ['--database-url', databaseUrl] : [])]
  const args = [MAIN, 'serve', '--port', String(port), '--rate-limit', '0', ...storage, ...flags]
  const running = launch(process.execPath, args, { env })
  await running.printed(/Next, in another terminal/)
  const url = readFileSync(`${dataDir}/server-url`, 'utf8')
  const again = (more) =>
    serve({ dataDir, port: new URL(url).port, flags, env, databaseUrl, ...more })
  return { ...callsTo(url), ...running, dataDir, databaseUrl, storage, again }
}

/** The environment in which a process kills itself; dying.cjs says when. */
export const dying = (after, at) => ({
  NODE_OPTIONS: `--require ${ROOT}test/support/dying.cjs`,
  DIE_AFTER: after,
  DIE_AT: String(at),
})
