import { once } from 'node:events'
import { get } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import { item, Peer } from '../test/support/peer.js'
import { csvOf } from './data.js'
import { didcommRequests, drive } from './load.js'
import { heading, row } from './report.js'
import { call, connectPeers, HEADERS, startRegistry } from './servers.js'

const MIB = 1024 * 1024
const HEAP = { NODE_OPTIONS: '--max-old-space-size=512' }

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => make(at)))
const statusOf = async (...request) => {
  const reply = await fetch(...request)
  for await (const _chunk of reply.body ?? []);
  return reply.status
}

/** As many lines as fit in `bytes`, about issuers that the registry does not have. */
function filled(bytes, start, lineOf, end = '') {
  const lines = []
  for (let size = start.length + 100; size < bytes; size += lines.at(-1).length)
    lines.push(lineOf(lines.length))
  return Buffer.from(start + lines.join('') + end)
}

/** Each gives the statuses of its replies. */
function disturbances(server, scale) {
  const upload = (body, query = '') =>
    call(server, `/api/v1/import${query}`, body, { mayFail: true })
  const table = (name, bytes) =>
    filled(
      bytes / scale,
      'did,credential_id,format,valid_from\n',
      (at) => `did:web:${name}${Math.floor(at / 10)}.example,Credential${at % 10},jwt,2020-01-01\n`,
    )
  const [usual, largest] = [table('usual', 2.5e6), table('largest', 64 * MIB)]
  const dids = filled(
    (64 * MIB) / scale,
    '[',
    (at) => `"did:web:listed${at}.example",`,
    '"did:web:last.example"]',
  )
  const brackets = Buffer.alloc((64 * MIB) / scale, '[')
  return {
    'An import of 50,000 rows': () => upload(usual),
    'A dry run of 64 MiB': () => upload(largest, '?dryRun=true'),
    '200 directory searches': () => times(200, (at) => statusOf(`${server.url}/?q=nothing-${at}`)),
    async 'A wildcard of 2,000 `*`'() {
      const [peer] = await connectPeers(server, 1)
      return (await peer.ask([item('*', `${'*'.repeat(2000)}x`)])).description?.code ?? 200
    },
    async '`HEAD` and `GET` of two `cte.jwt` versions in turn'() {
      const versions = []
      for (const name of ['one', 'two']) {
        await upload(`did,credential_id,format\ndid:web:${name}.example,Email,jwt`)
        const { headers } = await fetch(`${server.url}/governance.json`, { method: 'HEAD' })
        versions.push(/[\d.]+/.exec(headers.get('etag'))[0])
      }
      return times(40, (at) =>
        statusOf(`${server.url}/governance/versions/${versions[at % 2]}/cte.jwt`, {
          method: at < 4 ? 'GET' : 'HEAD',
        }),
      )
    },
    'A 64 MiB JSON list of DIDs, as a dry run': () =>
      upload(dids, '?dryRun=true&credentialId=Email&format=jwt'),
    '64 MiB of nested brackets': () => upload(brackets),
    async '200 connections with 60 KB labels'() {
      for (let made = 0; made < 200 / scale; made++)
        await Peer.connect(server.url, { label: 'x'.repeat(60_000) })
      return 200
    },
    async 'Four stalled exports, and `governance.json`'() {
      const stalled = await times(4, () =>
        once(get(`${server.url}/api/v1/export`, { headers: HEADERS }), 'response'),
      )
      const status = await statusOf(`${server.url}/governance.json`)
      for (const [response] of stalled) response.destroy()
      return status
    },
    'An import of 64 MiB': () => upload(largest),
  }
}

/** Runs each disturbance while one verifier keeps asking, and an admin revokes issuers. */
export async function measureDisturbances(scale, flags = []) {
  const server = await startRegistry(`disturbed-${flags.length}`, flags, { env: HEAP })
  const issuers = 100_000 / scale
  await call(server, '/api/v1/import', csvOf(100))
  const rows = Array.from({ length: issuers }, (_, at) => `did:web:r${at}.example,Email,jwt\n`)
  await call(server, '/api/v1/import', `did,credential_id,format\n${rows.join('')}`)
  const asking = didcommRequests(await connectPeers(server, 1), 100, { count: 100 })
  await drive(server.url, asking, (sent) => sent > 100, 1)

  heading(
    'During',
    'Replies',
    'Took, s',
    'Revocations',
    'Slowest, ms',
    'Slowest query, ms',
    'Peak memory so far, MB',
  )
  let revoked = 0
  for (const [name, disturb] of Object.entries(disturbances(server, scale))) {
    // On PostgreSQL, the longest would add little but time.
    if (flags.length > 0 && name.includes('64 MiB')) continue
    const done = new AbortController()
    const waits = []
    // The pause doubles, since an import that is overtaken starts its writing again.
    const revoking = async () => {
      for (let pause = 100; !done.signal.aborted; pause *= 2) {
        const before = performance.now()
        await call(server, `/api/v1/issuers/did:web:r${revoked++}.example/revoke`, '{}', {
          type: 'application/json',
        })
        waits.push(performance.now() - before)
        await setTimeout(pause, undefined, { signal: done.signal }).catch(() => {})
      }
    }
    const startedAt = performance.now()
    const [{ slowestMs }, replies] = await Promise.all([
      drive(server.url, asking, () => done.signal.aborted, 1, 2),
      disturb().finally(() => done.abort()),
      revoking(),
    ])
    const seconds = (performance.now() - startedAt) / 1000
    row(
      name,
      [...new Set([replies].flat())].sort().join(', '),
      seconds,
      waits.length,
      Math.max(...waits),
      slowestMs,
      server.memory('VmHWM'),
    )
  }
  await server.stop()
}
