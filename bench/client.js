import { execFile } from 'node:child_process'
import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { gzipSync } from 'node:zlib'
import { bundled, npm, projectWithClient } from '../test/support/installs.js'
import { authorization, csvOf } from './data.js'
import { heading, median, row } from './report.js'
import { call, folder, startRegistry } from './servers.js'

const RUNS = 15

/** What a verifier pays to install the client, to ship it, and to get its first answer. */
export async function measureClient() {
  const cwd = projectWithClient(folder)
  const server = await startRegistry('client-registry')
  await call(server, '/api/v1/import', csvOf(10))
  const { issuer, credential } = authorization(1)
  const body = JSON.stringify({
    authority_id: server.did,
    entity_id: issuer,
    action: 'issue',
    resource: credential,
  })
  const report =
    'const { user, system } = process.cpuUsage(); console.log(valid && (user + system) / 1000)'
  const scripts = {
    'client.js': `import { connect } from 'trust-input-client'
      const client = await connect('${server.url}', { registry: '${server.did}' })
      const { valid } = await client.query({ issuer: '${issuer}', credentialId: '${credential}' })`,
    'fetch.js': `const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '${body}' }
      const { authorized: valid } = await (await fetch('${server.url}/authorization', init)).json()`,
  }
  const times = { 'client.js': [], 'fetch.js': [] }
  for (let run = 0; run < RUNS; run++) {
    for (const [name, script] of Object.entries(scripts)) {
      writeFileSync(join(cwd, name), `${script}\n${report}`)
      times[name].push(
        Number((await promisify(execFile)(process.execPath, [name], { cwd })).stdout),
      )
    }
  }
  await server.stop()
  const [client, plain] = Object.values(times).map(median)
  const files = readdirSync(join(cwd, 'node_modules'), { recursive: true })
  heading('The client', 'Measured', 'Target')
  row(
    'Packages installed',
    npm(cwd, 'ls', '--all', '--parseable').trim().split('\n').length - 1,
    '8',
  )
  row('Native modules', files.filter((name) => /\.node$|binding\.gyp$/.test(name)).length, '0')
  const kbOf = (names) =>
    gzipSync(bundled(cwd, `export ${names} from 'trust-input-client'`)).length / 1000
  row('Bundled and gzipped, kB', kbOf('*'), '60')
  row(
    'The same without `mirror`, kB',
    kbOf('{ connect, verifyReceipt, TrustInputError, ProblemReportError }'),
    '45.36',
  )
  row('CPU from process start to first answer, ms', client, '')
  row('The same for one TRQP `fetch`, ms', plain, '')
  row('Ratio', client / plain, '3')
}
