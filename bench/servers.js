import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { request } from 'node:http'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { createInterface } from 'node:readline'
import { Peer } from '../test/support/peer.js'

const TOKEN = 'token-for-the-benchmark'
export const HEADERS = { authorization: `Bearer ${TOKEN}` }
export const folder = mkdtempSync(join(tmpdir(), 'registry-bench-'))
const children = new Set()
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
  rmSync(folder, { recursive: true, force: true })
})
process.on('SIGINT', () => process.exit(130))

async function start(script, args, more) {
  const env = {
    ...process.env,
    ...more,
    TRUST_REGISTRY_ADMIN_TOKEN: TOKEN,
    TRUST_REGISTRY_LOG_LEVEL: 'warn',
  }
  const child = spawn(process.execPath, [resolve(import.meta.dirname, script), ...args], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  children.add(child)
  for await (const line of createInterface({ input: child.stdout })) {
    const port = /Directory +\S+:(\d+)/.exec(line)?.[1]
    if (!port) continue
    const url = `http://127.0.0.1:${port}`
    /** Megabytes, from Linux: `VmRSS` is now and `VmHWM` the peak. */
    const memory = (field) =>
      Number(
        new RegExp(`${field}:\\s+(\\d+)`).exec(
          readFileSync(`/proc/${child.pid}/status`, 'utf8'),
        )[1],
      ) / 976.5625
    const stop = () => child.kill() && once(child, 'exit')
    return { url, memory, stop }
  }
  throw new Error(`${script} ${args.join(' ')} did not start`)
}

export async function startRegistry(
  name,
  flags = [],
  { env, main = '../dist/src/cli/main.js' } = {},
) {
  const dataDir = join(folder, name)
  const server = await start(
    main,
    ['serve', '--port', '0', '--rate-limit', '0', '--data-dir', dataDir, ...flags],
    env,
  )
  return { ...server, dataDir, did: (await (await fetch(`${server.url}/health`)).json()).did }
}

export const startBaseline = (...args) => start('baselines.js', args)

/** Sends one request and reads the reply to its end. fetch would give up after five minutes. */
export async function call({ url }, path, body, { mayFail, type } = {}) {
  const headers = { ...HEADERS, ...(type && { 'content-type': type }) }
  const [response] = await once(
    request(url + path, { method: body ? 'POST' : 'GET', headers }).end(body),
    'response',
  )
  if (response.statusCode !== 200 && !mayFail)
    throw new Error(`${path} answered ${response.statusCode}`)
  await once(response.resume(), 'end')
  return response.statusCode
}

export async function connectPeers({ url }, count = 16) {
  const invitation = await (await fetch(`${url}/invitation`)).json()
  const peers = []
  let started = 0
  const connect = async () => {
    while (started++ < count) peers.push(await Peer.connect(url, { invitation }))
  }
  await Promise.all([connect(), connect(), connect(), connect()])
  return peers
}
