import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  renameSync,
  rmSync,
} from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { Command } from 'commander'
import { Started } from '../runtime/lifecycle.js'
import { copyDatabase } from '../storage/copy.js'
import { DataFolder, SECRET_FILES } from '../storage/data-folder.js'
import { type Database, readMeta, writeMeta } from '../storage/database.js'
import { openDatabase } from '../storage/open.js'
import { copySqlite, isInUse } from '../storage/sqlite.js'
import { badSetting, databaseOption, dataDirOption, parseFlags, storageFlags } from './settings.js'
import { say } from './terminal.js'

export function withStorageFlags(command: Command): Command {
  return command.addOption(dataDirOption()).addOption(databaseOption())
}

export function existingFile(dataDir: string): string {
  const file = new DataFolder(dataDir).file('registry.db')
  if (existsSync(file)) return file
  throw badSetting(`there is no registry in ${dataDir}; give its --data-dir or --database-url`)
}

export async function copyBetween(
  from: string,
  to: string,
  after?: (source: Database) => Promise<void>,
): Promise<number> {
  const opened = new Started()
  try {
    const source = await openDatabase(from, { readonly: !after })
    opened.add(() => source.close())
    if ((await readMeta(source.reader, 'wallet')) === 'askar') {
      throw badSetting(
        "this registry's keys are in an Askar store, which this command cannot convert",
      )
    }
    if (await readMeta(source.reader, 'moved'))
      throw badSetting('this registry has already been moved')
    const target = await openDatabase(to)
    opened.add(() => target.close())
    const rows = await copyDatabase(source, target)
    await after?.(source)
    return rows
  } finally {
    await opened.stop()
  }
}

async function backup(destination: string, _flags: unknown, command: Command): Promise<void> {
  const { dataDir, databaseUrl } = parseFlags(storageFlags, command)
  if (existsSync(destination)) throw badSetting(`${destination} already exists; name a new folder`)
  const source = new DataFolder(dataDir)
  mkdirSync(dirname(resolve(destination)), { recursive: true })
  // It gets its name only when it is whole.
  const draft = new DataFolder(mkdtempSync(`${resolve(destination)}.partial-`))
  try {
    if (databaseUrl) await copyBetween(databaseUrl, draft.file('registry.db'))
    else copySqlite(existingFile(dataDir), draft.file('registry.db'))
    // After the registry, so that the wallet has every key the registry refers to.
    if (existsSync(source.file('askar.db')))
      copySqlite(source.file('askar.db'), draft.file('askar.db'))
    for (const name of SECRET_FILES.filter((each) => existsSync(source.file(each)))) {
      copyFileSync(source.file(name), draft.file(name))
      chmodSync(draft.file(name), 0o600)
    }
    renameSync(draft.path, destination)
  } finally {
    rmSync(draft.path, { recursive: true, force: true })
  }
  say(
    `Backed up to ${destination}. The restore command brings it back.`,
    existsSync(join(destination, 'wallet-key'))
      ? 'It holds the wallet key, so keep it secret.'
      : 'It does not hold the wallet key: keep TRUST_REGISTRY_WALLET_KEY, without which it is useless.',
  )
}

async function moveToPostgres(_flags: unknown, command: Command): Promise<void> {
  const { dataDir, databaseUrl } = parseFlags(storageFlags, command)
  if (!databaseUrl) throw badSetting('--database-url must name the PostgreSQL database to move to')
  const file = existingFile(dataDir)
  if (isInUse(file))
    throw badSetting('the registry is running, and its next change would be lost; stop it first')
  // Marked, so that a start without --database-url cannot answer from the old copy.
  const rows = await copyBetween(file, databaseUrl, (source) =>
    writeMeta(source.writer, 'moved', 'yes'),
  )
  say(`Moved ${rows} rows. From now on serve with --database-url and the same wallet key.`)
}

export function storageCommands(program: Command): void {
  withStorageFlags(
    program.command('backup <folder>').description('copy the registry, while it serves'),
  ).action(backup)
  const description =
    'move a stopped SQLite registry, with its keys and connections, to --database-url'
  withStorageFlags(program.command('move-to-postgres').description(description)).action(
    moveToPostgres,
  )
}
