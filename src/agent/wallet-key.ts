import { Registry } from '../registry/registry.js'
import { RegistryError } from '../rules/errors.js'
import type { DataFolder } from '../storage/data-folder.js'
import { type Database, deleteMeta, readMeta, writeMeta } from '../storage/database.js'
import { isServed } from '../storage/presence.js'
import { hasVault, openVault, reseal, type Vault } from '../storage/vault.js'
import { loadAskar, rekeyAskar } from './askar.js'

/** Askar's store cannot join our transaction. Until it has followed, its old key is kept here, sealed. */
const ASKAR_KEY = 'askar-key'

export function askarLocation(database: Database, folder: DataFolder): string {
  return database.kind === 'postgres' ? database.location : folder.file('askar.db')
}

/** Does what is left of a change of wallet key, if anything is. No other instance may be starting. */
export async function finishKeyChange(
  database: Database,
  folder: DataFolder,
  vault: Vault,
  key: string,
): Promise<void> {
  const sealed = await readMeta(database.reader, ASKAR_KEY)
  if (sealed === undefined) return
  await rekeyAskar(askarLocation(database, folder), vault.open(sealed).toString(), key)
  await deleteMeta(database.writer, ASKAR_KEY)
}

async function vaultFor(database: Database, key: string | undefined): Promise<Vault | undefined> {
  if (key === undefined) return undefined
  return openVault(database.writer, key).catch((error: unknown) => {
    if (error instanceof RegistryError && error.code === 'wrong-wallet-key') return undefined
    throw error
  })
}

/** One transaction moves every secret to the new key. Returns false if an earlier run had done that. */
export function changeWalletKey(
  database: Database,
  folder: DataFolder,
  oldKey: string | undefined,
  newKey: string,
): Promise<boolean> {
  return database.exclusively(async () => {
    if (!(await hasVault(database.reader)) || (await readMeta(database.reader, 'moved')))
      throw new RegistryError(
        'invalid',
        'bad-setting',
        'no registry is served from this database; give its --data-dir or --database-url',
      )
    if (await isServed(database))
      throw new RegistryError(
        'conflict',
        'running',
        'the registry is running; stop every instance first',
      )
    const already = await vaultFor(database, newKey)
    if (already) {
      await finishKeyChange(database, folder, already, newKey)
      return false
    }
    const old = await vaultFor(database, oldKey)
    if (!old || oldKey === undefined)
      throw new RegistryError(
        'forbidden',
        'wrong-wallet-key',
        "set TRUST_REGISTRY_WALLET_KEY to this database's present wallet key",
      )
    const isAskar = (await readMeta(database.reader, 'wallet')) === 'askar'
    // A missing library is found out before anything changes.
    if (isAskar) await loadAskar()
    await finishKeyChange(database, folder, old, oldKey)

    const registry = new Registry(database, Date.now)
    await registry.upgrade()
    const vault = await registry.upkeep('operator', async (tx) => {
      const resealed = await reseal(tx.db, old, newKey)
      if (isAskar) await writeMeta(tx.db, ASKAR_KEY, resealed.seal(Buffer.from(oldKey)))
      await tx.record({ type: 'wallet-key.changed' })
      return resealed
    })
    await finishKeyChange(database, folder, vault, newKey)
    return true
  })
}
