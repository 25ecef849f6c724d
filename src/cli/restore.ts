import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs'
import type { Command } from 'commander'
import { readHead } from '../registry/history/events.js'
import { DataFolder, SECRET_FILES } from '../storage/data-folder.js'
import { readMeta } from '../storage/database.js'
import { openDatabase } from '../storage/open.js'
import { copySqlite } from '../storage/sqlite.js'
import { badSetting, parseFlags, storageFlags } from './settings.js'
import { copyBetween, withStorageFlags } from './storage.js'
import { say, warn } from './terminal.js'

const DRAFT = 'registry.db.partial-'

function checkTarget(backup: DataFolder, target: DataFolder): void {
  if (!existsSync(backup.file('registry.db')))
    throw badSetting(`${backup.path} is not a backup: it has no registry.db`)
  target.create()
  // Askar's store comes first, so one without a registry is left from a restore that was cut short.
  if (readdirSync(target.path).some((name) => /^registry\.db(-wal)?$|^askar\.db-wal$/.test(name)))
    throw badSetting(
      `${target.path} holds a registry already; move that aside, or name another --data-dir`,
    )
  const [ours, theirs] = [target.read('wallet-key'), backup.read('wallet-key')]
  if (ours !== undefined && theirs !== undefined && ours !== theirs)
    throw badSetting(
      `${target.file('wallet-key')} is not the backup's; move it aside, or name another --data-dir`,
    )
}

/** Returns what to tell the operator. */
async function bringUpToDate(
  file: string,
  history: string | undefined,
): Promise<[summary: string, warnings: string[]]> {
  const [{ Registry }, { replayExport }] = await Promise.all([
    import('../registry/registry.js'),
    import('../transfer/restore.js'),
  ])
  const database = await openDatabase(file)
  try {
    if (await readMeta(database.reader, 'moved'))
      throw badSetting('that registry was moved to PostgreSQL, and its file is out of date')
    const registry = new Registry(database, Date.now)
    await registry.upgrade()
    // Whoever has signed out since would be signed in again.
    await database.writer.deleteFrom('sessions').execute()
    const gone =
      'every change since the backup is gone, revocations too; repeat them before you serve, or restore with --history'
    const { count, warnings } =
      history === undefined ? { count: 0, warnings: [gone] } : await replayExport(registry, history)
    const { seq } = await readHead(database.reader)
    return [
      `Restored ${seq} events: ${seq - count} from the backup, and ${count} from the history.`,
      warnings,
    ]
  } finally {
    await database.close()
  }
}

/** The registry is made beside its place, and takes it only when it is whole. */
async function restore(
  path: string,
  { history }: { history?: string },
  command: Command,
): Promise<void> {
  const { dataDir, databaseUrl } = parseFlags(storageFlags, command)
  const [backup, target] = [new DataFolder(path), new DataFolder(dataDir)]
  checkTarget(backup, target)
  const draft = new DataFolder(mkdtempSync(`${dataDir}/${DRAFT}`))
  try {
    copySqlite(backup.file('registry.db'), draft.file('registry.db'))
    const [summary, warnings] = await bringUpToDate(draft.file('registry.db'), history)
    const hadToken = target.read('admin-token') !== undefined
    for (const name of SECRET_FILES) {
      const secret = backup.read(name)
      if (secret !== undefined) target.keep(name, secret)
    }
    if (!hadToken && target.read('admin-token'))
      warnings.push(
        `if the admin token was replaced since the backup, delete ${target.file('admin-token')} to get a new one`,
      )
    if (databaseUrl) {
      await copyBetween(draft.file('registry.db'), databaseUrl)
    } else {
      if (existsSync(backup.file('askar.db'))) {
        copySqlite(backup.file('askar.db'), draft.file('askar.db'))
        renameSync(draft.file('askar.db'), target.file('askar.db'))
      }
      renameSync(draft.file('registry.db'), target.file('registry.db'))
    }
    for (const message of warnings) warn(`warning: ${message}`)
    say(
      summary,
      'Connections and applications made since the backup are gone. Serve under the same public URL.',
    )
  } finally {
    rmSync(draft.path, { recursive: true, force: true })
  }
}

export function restoreCommand(program: Command): void {
  withStorageFlags(
    program
      .command('restore <backup>')
      .description('make a registry from a backup, in an unused --data-dir or --database-url'),
  )
    .option(
      '--history <file>',
      'a later JSON export of the same registry, whose events are replayed',
    )
    .action(restore)
}
