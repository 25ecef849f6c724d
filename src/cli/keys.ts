import type { Command } from 'commander'
import { z } from 'zod'
import { DataFolder } from '../storage/data-folder.js'
import { openDatabase } from '../storage/open.js'
import { isInUse } from '../storage/sqlite.js'
import { AdminClient, withAdminFlags } from './admin-client.js'
import { anyRecord, type Flags, list, sayRecords, step } from './records.js'
import { badSetting, parseFlags, storageFlags, strongSecret } from './settings.js'
import { existingFile, withStorageFlags } from './storage.js'
import { say } from './terminal.js'

const MEMBERS = ['key', 'state', 'since']

async function changeKeys(command: Command, path: string, body: object): Promise<void> {
  const { items } = await new AdminClient(command).post(
    path,
    body,
    z.object({ items: z.array(anyRecord) }),
  )
  sayRecords(items, MEMBERS, command)
}

async function changeWalletKeyCommand(_flags: unknown, command: Command): Promise<void> {
  const { dataDir, databaseUrl } = parseFlags(storageFlags, command)
  const folder = new DataFolder(dataDir)
  const [newKey, kept] = [strongSecret('NEW_WALLET_KEY'), folder.read('wallet-key')]
  const oldKey = strongSecret('WALLET_KEY') ?? kept
  if (newKey === undefined)
    throw badSetting('set TRUST_REGISTRY_NEW_WALLET_KEY, or the same with _FILE added')
  if (!databaseUrl && isInUse(existingFile(dataDir)))
    throw badSetting('the registry is running; stop it first')
  const { changeWalletKey } = await import('../agent/wallet-key.js')
  const database = await openDatabase(databaseUrl ?? existingFile(dataDir))
  const isChanged = await changeWalletKey(database, folder, oldKey, newKey).finally(() =>
    database.close(),
  )
  // A file that holds some other key was not in use, and the new one may be meant to stay off this disk.
  const wasKept = kept !== undefined && kept === oldKey
  if (wasKept) folder.replace('wallet-key', newKey)
  say(
    isChanged ? 'The wallet key is changed.' : 'That is the wallet key already.',
    wasKept
      ? `It is in ${folder.file('wallet-key')}, in place of the old one.`
      : 'Serve with it as TRUST_REGISTRY_WALLET_KEY.',
    'Earlier backups still need the old key, so take a new one.',
  )
}

export function keyCommands(program: Command): void {
  const group = program.command('keys').description('change the signing key or the wallet key')
  const define = (signature: string, description: string): Command =>
    withAdminFlags(group.command(signature).description(description)).option('--json', 'print JSON')
  define('list', 'list the signing keys').action((_flags, command) =>
    list(command, '/keys', MEMBERS),
  )
  define('rotate', 'give a running did:web registry a new signing key')
    .option('--compromised', 'what the old key signed stops verifying')
    .option('--reason <text>', 'kept in the history')
    .action(({ compromised, reason }: Flags, command) =>
      changeKeys(command, '/keys/rotate', { compromised, reason }),
    )
  define('mark-compromised <key>', 'take a retired signing key out of the DID document')
    .option('--reason <text>', 'kept in the history')
    .action((key: string, { reason }: Flags, command) =>
      changeKeys(command, `/keys/${step(key)}/compromised`, { reason }),
    )
  withStorageFlags(
    group
      .command('change-wallet-key')
      .description("seal a stopped registry's secrets under TRUST_REGISTRY_NEW_WALLET_KEY"),
  ).action(changeWalletKeyCommand)
}
