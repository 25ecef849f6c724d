import {
  type AgentContext,
  InjectionSymbols,
  Kms,
  type Module,
  StorageUpdateService,
} from '@credo-ts/core'
import type { Database } from '../storage/database.js'
import type { Vault } from '../storage/vault.js'
import { SodiumKeys } from './keys.js'
import { DatabaseRecords } from './records.js'

/** The Credo modules that hold an agent's keys and records. */
export interface Wallet {
  modules: Record<string, Module>
  /** Only the built-in wallet lets its keys out, for the fast path. */
  keys?: SodiumKeys
}

export function builtinWallet(database: Database, vault: Vault): Wallet {
  const keys = new SodiumKeys(database, vault)
  const records: Module = {
    register(dependencies) {
      dependencies.registerInstance(InjectionSymbols.StorageService, new DatabaseRecords(database))
    },
    async onInitializeContext(context: AgentContext) {
      // Credo takes a store without this record for one from version 0.1.
      const versions = context.resolve(StorageUpdateService)
      if (await versions.hasStorageVersionRecord(context)) return
      await versions.setCurrentStorageVersion(context, StorageUpdateService.frameworkStorageVersion)
    },
  }
  return { keys, modules: { kms: new Kms.KeyManagementModule({ backends: [keys] }), records } }
}
