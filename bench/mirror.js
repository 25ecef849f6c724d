import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { mirror } from '../dist/src/client/index.js'
import { csvOf } from './data.js'
import { figure, heading, median, row } from './report.js'
import { call, startRegistry } from './servers.js'

async function msOf(work) {
  const startedAt = performance.now()
  await work()
  return performance.now() - startedAt
}

async function filled(rows) {
  const server = await startRegistry(`mirror-${rows}`)
  const importMs = await msOf(() => call(server, '/api/v1/import', csvOf(rows)))
  const logMs = await msOf(async () => {
    while ((await call(server, '/log/checkpoint', undefined, { mayFail: true })) !== 200)
      await new Promise((resume) => setTimeout(resume, 50))
  })
  return { ...server, importMs, logMs }
}

/** The median time to follow this many new entries. */
async function catchUpMs(server, changes) {
  const copy = await mirror(server.url, { registry: server.did })
  const times = []
  for (let round = 0; round < 9; round++) {
    const rows = Array.from(
      { length: changes },
      (_, at) => `did:web:i0.example,New${changes}-${round}-${at},jwt\n`,
    )
    await call(server, '/api/v1/import', `did,credential_id,format\n${rows.join('')}`)
    times.push(await msOf(copy.refresh))
  }
  await copy.close()
  return median(times)
}

export async function measureMirror(rows, seconds) {
  const [few, server] = [await filled(rows / 100), await filled(rows)]
  const args = [
    join(import.meta.dirname, 'mirror-process.js'),
    server.url,
    server.did,
    rows,
    seconds,
  ]
  const it = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout)
  heading(`A mirror of ${figure(rows)} authorizations`, 'Measured', 'Target')
  row('Importing them, s', server.importMs / 1000, '')
  row('The registry then making its log, s', server.logMs / 1000, '')
  row('First sync, s', it.syncMs / 1000, 'Less than the import')
  row("Peak memory of the verifier's process by then, MB", it.syncMb, '150')
  row('Checks a second, as each issuer is first asked about', it.cold, '')
  row('Checks a second after that, one to a call', it.single, '')
  row('The same, 100 to a call', it.batch, '')
  row('One to a call, to the libsodium loop', it.single / it.sodium, '50')
  row('100 to a call, to the libsodium loop', it.batch / it.sodium, '50')
  row('Memory once nearly every issuer has been asked about, MB', it.askedMb, '')
  row('Saved state, MB', it.stateMb, '')
  row('Resuming from it, s', it.resumeMs / 1000, '')
  heading('Catching up, ms', `At ${figure(rows / 100)} authorizations`, `At ${figure(rows)}`)
  for (const changes of [1, 300])
    row(`${changes} new`, await catchUpMs(few, changes), await catchUpMs(server, changes))
  await Promise.all([few.stop(), server.stop()])
}
