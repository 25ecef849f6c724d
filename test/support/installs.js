import { execFileSync } from 'node:child_process'
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'

const ROOT = join(import.meta.dirname, '../..')

// Unoptimised, SQLite compiles in a fraction of the time.
export const QUICK_BUILD = { ...process.env, CFLAGS: '-O0', CXXFLAGS: '-O0', JOBS: '2' }

export const npm = (cwd, ...args) =>
  execFileSync('npm', args, { cwd, env: QUICK_BUILD, encoding: 'utf8', stdio: 'pipe' })

/** A new project in `folder`, after one `npm install` for each list of arguments. */
export function projectIn(folder, name, ...installs) {
  const cwd = join(folder, name)
  mkdirSync(cwd)
  writeFileSync(join(cwd, 'package.json'), '{"private": true, "type": "module"}')
  for (const args of installs) npm(cwd, 'install', ...args)
  return cwd
}

export function projectWithClient(folder) {
  const tarball = npm(
    ROOT,
    'run',
    '--silent',
    'pack:client',
    '--',
    '--silent',
    '--pack-destination',
    folder,
  ).trim()
  return projectIn(folder, 'client', [join(folder, tarball)])
}

/** As a verifier's own build would, with no shim for Node. */
export function bundled(resolveDir, contents, external = []) {
  const options = {
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    external,
  }
  return buildSync({ ...options, stdin: { contents, resolveDir } }).outputFiles[0].text
}

/** The fenced code of one language in a page of the manual. */
export function blocks(file, language) {
  const fences = readFileSync(join(ROOT, file), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)
  return [...fences].filter(([, its]) => its === language).map(([, , code]) => code)
}
