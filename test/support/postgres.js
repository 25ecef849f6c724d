import { execFileSync } from 'node:child_process'
import {
  appendFileSync,
  chmodSync,
  chownSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { claimablePort } from '../../dist/src/runtime/ports.js'

function run(program, ...args) {
  const debian = () => `/usr/lib/postgresql/${readdirSync('/usr/lib/postgresql').sort().at(-1)}/bin`
  const path = join(process.env.POSTGRES_BIN ?? debian(), program)
  // PostgreSQL refuses to run as root.
  const [command, ...rest] =
    process.getuid() === 0 ? ['runuser', '-u', 'postgres', '--', path] : [path]
  execFileSync(command, [...rest, ...args], { cwd: tmpdir(), stdio: 'pipe' })
}

/** A PostgreSQL server of its own on loopback. */
export async function startPostgres({ tls } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'registry-postgres-'))
  chmodSync(folder, 0o777)
  const [data, port] = [join(folder, 'data'), await claimablePort('127.0.0.1', 0)]
  const options = `-p ${port} -k ${folder} -c listen_addresses=127.0.0.1 -c max_connections=300`
  run(
    'initdb',
    '-D',
    data,
    '-U',
    'registry',
    '-A',
    'trust',
    '-E',
    'UTF8',
    '--locale=C.UTF-8',
    '--no-sync',
  )
  if (tls) {
    // PostgreSQL reads its key only from a file that is its own, and closed to others.
    for (const [name, text] of [
      ['server.crt', tls.cert],
      ['server.key', tls.key],
    ]) {
      writeFileSync(join(data, name), text, { mode: 0o600 })
      chownSync(join(data, name), statSync(data).uid, statSync(data).gid)
    }
    appendFileSync(join(data, 'postgresql.conf'), 'ssl = on\n')
    writeFileSync(join(data, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 trust\n')
  }
  const start = () =>
    run('pg_ctl', '-D', data, '-o', options, '-l', join(folder, 'log'), '-w', 'start')
  const crash = () => run('pg_ctl', '-D', data, '-m', 'immediate', '-w', 'stop')
  start()
  const remove = () => {
    crash()
    rmSync(folder, { recursive: true })
  }
  return { url: `postgres://registry@127.0.0.1:${port}/postgres`, start, crash, remove }
}

export async function setup(project) {
  const server = await startPostgres()
  project.provide('postgresUrl', server.url)
  return server.remove
}
