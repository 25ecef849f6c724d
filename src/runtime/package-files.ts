import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const manifest = createRequire(import.meta.url).resolve('trust-input-registry/package.json')

export const VERSION: string = JSON.parse(readFileSync(manifest, 'utf8')).version

/** A file that ships in the package, whether this code runs from `src` or from `dist`. */
export function packageFile(path: string): string {
  return join(dirname(manifest), path)
}
