import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Sqlite from 'better-sqlite3'
import { scratchFolder, testRegistry } from './registry.js'

// Each release wrote its own files, with throw-away keys. They are never made again.
export function released(name, file = 'registry.db') {
  const read = (ending) =>
    readFileSync(join(import.meta.dirname, '../releases', `${name}.${ending}`), 'utf8')
  const dataDir = scratchFolder()
  const run = (statements) => new Sqlite(join(dataDir, file)).exec(statements).close()
  run(read('sql'))
  return {
    ...JSON.parse(read('json')),
    dataDir,
    run,
    open: (settings) => testRegistry({ dataDir, databaseUrl: undefined, ...settings }),
  }
}
