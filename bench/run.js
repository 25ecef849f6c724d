// The method is in docs/performance.md. Arguments name the parts to run, and --small is a quick check that the benchmark still runs.
import { existsSync, readFileSync } from 'node:fs'
import { cpus } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { startPostgres } from '../test/support/postgres.js'
import { measureClient } from './client.js'
import { csvOf } from './data.js'
import { measureDisturbances } from './disturbances.js'
import { buildFirstRelease } from './first-release.js'
import { didcommRequests, drive, pipeline, trqpRequests } from './load.js'
import { measureMirror } from './mirror.js'
import { openAndSealRate } from './open-and-seal.js'
import { figure, heading, median, row } from './report.js'
import { call, connectPeers, folder, startBaseline, startRegistry } from './servers.js'

const {
  values: { small },
  positionals: chosen,
} = parseArgs({ options: { small: { type: 'boolean' } }, allowPositionals: true })
const SCALE = small ? 100 : 1
const [ROUNDS, SECONDS] = small ? [1, 0.3] : [5, 3]
const [MILLION, USUAL, CONNECTIONS, POOL] = [1_000_000, 100_000, 10_000, 20_000].map(
  (count) => count / SCALE,
)

/** Imports, exports and publishes `rows`, each timed while one verifier keeps asking. */
async function bulkWork(name, rows, options) {
  const server = await startRegistry(name, [], options)
  await call(server, '/api/v1/import', csvOf(10))
  const asking = didcommRequests(await connectPeers(server, 1), 10, { count: 100 })
  const jobs = {
    Import: ['/api/v1/import', csvOf(rows)],
    'Export, CSV': ['/api/v1/export?as=csv'],
    'Export, JSON': ['/api/v1/export?as=json'],
    'governance.json and CTE, published': ['/governance.json'],
  }
  const results = {}
  for (const [job, args] of Object.entries(jobs).slice(0, options ? 1 : undefined)) {
    let isDone = false
    const [startedAt, meanwhile] = [
      performance.now(),
      drive(server.url, asking, () => isDone, 1, 2),
    ]
    await call(server, ...args)
    isDone = true
    results[job] = {
      seconds: (performance.now() - startedAt) / 1000,
      ...(await meanwhile),
      peak: server.memory('VmHWM'),
    }
  }
  await server.stop()
  return results
}

async function filled(name, rows, ...flags) {
  const server = await startRegistry(name, flags)
  await call(server, '/api/v1/import', csvOf(rows))
  return server
}

async function queries(server, rows, { connections, items = 1, count = POOL } = {}) {
  const requests = didcommRequests(await connectPeers(server, connections), rows, { count, items })
  // The first query on a connection always takes Credo's path.
  await drive(server.url, requests, (sent) => sent >= (connections ?? 0) * 1.1)
  return rateOf(server, requests, items)
}

async function onSocket(server) {
  const [peer] = await connectPeers(server, 1)
  const requests = didcommRequests([peer], USUAL, { count: POOL })
  return () => pipeline(server.url, peer, requests, SECONDS)
}

function rateOf({ url }, requests, items = 1) {
  return async () =>
    (await drive(url, requests, (_sent, seconds) => seconds > SECONDS)).rate * items
}

/** One round to warm up, then each in turn, so that a slow spell of the machine hits all alike. */
async function alternate(contenders) {
  const rates = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, measure] of Object.entries(contenders)) rates[name].push(await measure())
  }
  heading('Per second', 'Median', 'Range')
  return Object.entries(rates).map(([name, [, ...kept]]) => {
    row(name, median(kept), `${figure(Math.min(...kept))}–${figure(Math.max(...kept))}`)
    return median(kept)
  })
}

async function measureBulk() {
  const [tenth, whole] = [await bulkWork('usual', USUAL), await bulkWork('million', MILLION)]
  heading(
    'Job',
    `${figure(USUAL)} rows, s`,
    `${figure(MILLION)} rows, s`,
    'Ratio',
    'Queries answered meanwhile',
    'Slowest, ms',
    'Peak memory so far, MB',
  )
  for (const [job, { seconds, sent, slowestMs, peak }] of Object.entries(whole)) {
    row(job, tenth[job].seconds, seconds, seconds / tenth[job].seconds, sent, slowestMs, peak)
  }
  const { Import: first } = await bulkWork('first-release', MILLION, { main: buildFirstRelease() })
  heading(
    `Import of ${figure(MILLION)} rows`,
    'The first release, s',
    'This one, s',
    'Ratio',
    'Target',
  )
  row('', first.seconds, whole.Import.seconds, whole.Import.seconds / first.seconds, '0.5')
}

async function measureMemory(server) {
  // Ten items each, so that they ask about more than the cache holds.
  const requests = didcommRequests(await connectPeers(server), MILLION, { count: POOL, items: 10 })
  heading(`Queries, at ${figure(MILLION)} authorizations`, 'Resident memory, MB')
  let total = 0
  for (const more of [20_000, 80_000, 100_000]) {
    total += (await drive(server.url, requests, (sent) => sent >= more / SCALE)).sent
    row(total, server.memory('VmRSS'))
  }
}

async function measurePages(server) {
  heading(`Page, at ${figure(MILLION / 10)} issuers`, 'Median, ms')
  for (const path of [
    '/',
    '/?q=i9999.',
    '/?q=no-such-issuer',
    '/?status=terminated',
    '/issuers/did:web:i99.example',
    '/credentials',
    '/credential?id=Credential1',
  ]) {
    const times = []
    for (let round = 0; round < 9; round++) {
      const startedAt = performance.now()
      await call(server, path)
      times.push(performance.now() - startedAt)
    }
    row(`\`${path}\``, median(times))
  }
}

async function measureRates(million) {
  const usual = await filled('rates', USUAL)
  const askar = await startBaseline('stock', usual.dataDir, 'askar').catch(() =>
    console.error('Askar did not load, so it is left out.'),
  )
  const stock = await startBaseline('stock', usual.dataDir, 'builtin')
  const [single, , batch, trqp, constant, sodium, few, many, crowd, ...baselines] = await alternate(
    {
      'Single-item queries': await queries(usual, USUAL),
      'The same, pipelined on a WebSocket': await onSocket(usual),
      'Items, in batches of 100': await queries(usual, USUAL, { items: 100, count: POOL / 10 }),
      'TRQP requests': rateOf(usual, trqpRequests(usual.did, USUAL)),
      'A Fastify route that returns a constant': rateOf(
        await startBaseline('constant'),
        trqpRequests(usual.did, USUAL, () => true),
      ),
      'A libsodium open and seal, no HTTP': () => openAndSealRate(SECONDS),
      'Queries, 1,000 authorizations': await queries(await filled('thousand', 1000), 1000),
      [`Queries, ${figure(MILLION)} authorizations`]: await queries(million, MILLION),
      [`Queries, ${figure(CONNECTIONS)} connections`]: await queries(
        await filled('crowd', USUAL),
        USUAL,
        { connections: CONNECTIONS },
      ),
      'Stock Credo, built-in wallet': await queries(stock, USUAL, { count: 1600 }),
      ...(askar && { 'Stock Credo, Askar': await queries(askar, USUAL, { count: 1600 }) }),
    },
  )
  heading('Ratio', 'Measured', 'Target')
  row('Single-item queries to the faster stock Credo', single / Math.max(...baselines), '25')
  row('Single-item queries to a libsodium open and seal', single / sodium, '1.2')
  row('Items in batches to that same loop', batch / sodium, '25')
  row('TRQP to the constant route', trqp / constant, '0.8')
  row('Most authorizations to fewest', many / few, '0.8')
  row('Most connections to 16', crowd / single, '0.8')
}

async function measurePostgres() {
  const database = await startPostgres()
  process.on('exit', database.remove)
  const server = await filled('postgres', USUAL, '--database-url', database.url)
  await alternate({
    'PostgreSQL: single-item queries': await queries(server, USUAL),
    'PostgreSQL: items, in batches of 100': await queries(server, USUAL, {
      items: 100,
      count: POOL / 10,
    }),
    'PostgreSQL: TRQP requests': rateOf(server, trqpRequests(server.did, USUAL)),
  })
  await server.stop()
  const second = await startPostgres()
  process.on('exit', second.remove)
  await measureDisturbances(SCALE, ['--database-url', second.url])
}

async function measureQueries() {
  // A process of its own, whose memory the import has not raised.
  if (!existsSync(join(folder, 'million'))) await (await filled('million', MILLION)).stop()
  const million = await startRegistry('million')
  await measureMemory(million)
  await measurePages(million)
  await measureRates(million)
}

const cpuTicks = () => readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number)

const PARTS = {
  client: measureClient,
  mirror: () => measureMirror(USUAL, SECONDS / 3),
  disturbances: () => measureDisturbances(SCALE),
  bulk: measureBulk,
  queries: measureQueries,
  postgres: measurePostgres,
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`)
for (const part of chosen.length > 0
  ? chosen
  : ['client', 'mirror', 'disturbances', 'bulk', 'queries']) {
  const before = cpuTicks()
  await PARTS[part]()
  const [user, nice, system, , , , , stolen] = cpuTicks().map((ticks, at) => ticks - before[at])
  const share = Math.round((100 * stolen) / (user + nice + system + stolen))
  console.log(`\nOther virtual machines took ${share}% of the CPU time that this part asked for.`)
}
process.exit(0)
