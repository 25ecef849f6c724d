import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { command } from './command.js'
import { freshDatabaseUrl, scratchFolder, testRegistry } from './registry.js'

export function storageFlagsOf({ dataDir, databaseUrl }) {
  return ['--data-dir', dataDir, ...(databaseUrl ? ['--database-url', databaseUrl] : [])]
}

export function fileWith(content) {
  const path = join(scratchFolder(), 'file.json')
  writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content))
  return path
}

export async function backUp(registry) {
  const folder = join(scratchFolder(), 'backup')
  const { code, stderr } = await command(['backup', folder, ...storageFlagsOf(registry.settings)])
  if (code !== 0) throw new Error(stderr)
  return folder
}

/** Runs the restore command into new storage. `serve` then starts a registry on it. */
export async function restore(backup, history, settings = {}) {
  const storage = { dataDir: scratchFolder(), databaseUrl: await freshDatabaseUrl() }
  const flags = history === undefined ? [] : ['--history', fileWith(history)]
  const result = await command(['restore', backup, ...flags, ...storageFlagsOf(storage)])
  return { ...result, storage, serve: () => testRegistry({ ...settings, ...storage }) }
}
