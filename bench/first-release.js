import { execSync } from 'node:child_process'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { projectIn } from '../test/support/installs.js'
import { folder } from './servers.js'

const COMMIT = '7d7dd96'
const ROOT = join(import.meta.dirname, '..')

/** Builds the first release from this repository's history, and returns the path of its command. */
export function buildFirstRelease() {
  // It shares our packages, but for one that only it needs.
  const release = join(projectIn(folder, 'first', ['tweetnacl@1']), 'release')
  mkdirSync(release)
  execSync(`git archive ${COMMIT} | tar -x -C "${release}"`, { cwd: ROOT })
  symlinkSync(join(ROOT, 'node_modules'), join(release, 'node_modules'))
  execSync('npx tsc', { cwd: release })
  return join(release, 'dist/src/cli/main.js')
}
