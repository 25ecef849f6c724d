import { isLoopbackUrl, LOOPBACK } from '../network/address-rule.js'
import { OutboundClient } from '../network/outbound-client.js'
import { RegistryError } from '../rules/errors.js'
import type { Clock } from '../rules/instants.js'
import type { Started } from '../runtime/lifecycle.js'
import type { Log } from '../runtime/log.js'
import { claimablePort } from '../runtime/ports.js'
import { type RateLimits, rateLimits } from '../runtime/rate-limits.js'
import { repeat } from '../runtime/schedule.js'
import { DataFolder } from '../storage/data-folder.js'
import { type Database, readMeta, writeMeta } from '../storage/database.js'
import { openDatabase } from '../storage/open.js'
import { HEARTBEAT_MS, Presence } from '../storage/presence.js'
import { hasVault, newSecret, openVault, type Vault } from '../storage/vault.js'
import { loadAskar } from './askar.js'
import { builtinWallet, type Wallet } from './wallet.js'
import { askarLocation, finishKeyChange } from './wallet-key.js'

/** What any process with an agent needs to be told. */
export interface ProcessSettings {
  host: string
  /** 0 takes any free port. */
  port: number
  publicUrl?: string | undefined
  dataDir: string
  databaseUrl?: string | undefined
  wallet: 'builtin' | 'askar'
  walletKey?: string | undefined
  name: string
  rateLimit: number
  maxConnections?: number | undefined
  outboundAllow: string[]
  trustedProxy: string[]
  log: Log
  clock: Clock
}

export interface Resources {
  port: number
  publicUrl: string
  folder: DataFolder
  database: Database
  vault: Vault
  wallet: Wallet
  outbound: OutboundClient
  limits: RateLimits
}

async function walletKeyFor(database: Database, folder: DataFolder): Promise<string> {
  const isOld = await hasVault(database.reader)
  const key = isOld ? folder.read('wallet-key') : folder.keep('wallet-key', newSecret())
  if (key !== undefined) return key
  const message = `this database has a wallet key, but ${folder.file('wallet-key')} is missing; restore it or set TRUST_REGISTRY_WALLET_KEY`
  throw new RegistryError('forbidden', 'wrong-wallet-key', message)
}

async function checkWallet(database: Database, wallet: string): Promise<void> {
  if (await readMeta(database.reader, 'moved')) {
    const message =
      'this registry was moved to PostgreSQL, and its file is out of date; give --database-url'
    throw new RegistryError('conflict', 'moved', message)
  }
  const recorded = await readMeta(database.reader, 'wallet')
  if (recorded === undefined) return writeMeta(database.writer, 'wallet', wallet)
  if (recorded === wallet) return
  const message = `--wallet is ${wallet}, but this database was set up with ${recorded}, which holds its keys`
  throw new RegistryError('conflict', 'wrong-wallet', message)
}

/** Opens the storage, wallet and outbound client that the registry and the email issuer both need. */
export async function openResources(
  settings: ProcessSettings,
  file: 'registry.db' | 'issuer.db',
  started: Started,
): Promise<Resources> {
  const askar = settings.wallet === 'askar' ? await loadAskar() : undefined
  const port = await claimablePort(settings.host, settings.port)
  const publicUrl = settings.publicUrl ?? `http://localhost:${port}`
  const folder = new DataFolder(settings.dataDir)
  folder.create()
  const database = await openDatabase(settings.databaseUrl ?? folder.file(file))
  started.add(() => database.close())

  const { key, vault } = await database.exclusively(async () => {
    await checkWallet(database, settings.wallet)
    const key = settings.walletKey ?? (await walletKeyFor(database, folder))
    const vault = await openVault(database.writer, key)
    await finishKeyChange(database, folder, vault, key)
    if (database.kind === 'postgres') {
      const presence = new Presence(database)
      await presence.start()
      started.add(() => presence.stop())
      started.add(repeat(settings.log, 'showing presence', HEARTBEAT_MS, () => presence.beat()))
    }
    return { key, vault }
  })
  const wallet = askar
    ? askar(askarLocation(database, folder), key)
    : builtinWallet(database, vault)
  const allowed = [...settings.outboundAllow, ...(isLoopbackUrl(publicUrl) ? LOOPBACK : [])]
  const outbound = new OutboundClient({ allowed })
  started.add(() => outbound.close())
  return {
    port,
    publicUrl,
    folder,
    database,
    vault,
    wallet,
    outbound,
    limits: rateLimits(settings.rateLimit),
  }
}
