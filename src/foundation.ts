import { once } from 'node:events'
import { createServer } from 'node:net'
import { isLoopbackUrl, LOOPBACK } from './agent/address-rule.js'
import { loadAskar } from './agent/askar.js'
import { OutboundClient } from './agent/outbound-client.js'
import { builtinWallet, type Wallet } from './agent/wallet.js'
import type { Started } from './chores.js'
import { DataFolder } from './data-folder.js'
import type { Log } from './log.js'
import { type Database, readMeta, writeMeta } from './registry/database/database.js'
import { openDatabase } from './registry/database/open.js'
import { RegistryError } from './registry/errors.js'
import type { Clock } from './registry/instants.js'
import { type RateLimits, rateLimits } from './registry/rate-limits.js'
import { newSecret } from './registry/tokens.js'
import { hasVault, openVault, type Vault } from './registry/vault.js'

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
  outboundAllow: string[]
  trustedProxy: string[]
  log: Log
  clock: Clock
}

export interface Foundation {
  port: number
  publicUrl: string
  folder: DataFolder
  database: Database
  vault: Vault
  wallet: Wallet
  outbound: OutboundClient
  limits: RateLimits
}

/** The port is part of the published URLs, so it is settled before anything is stored. */
export async function claimablePort(host: string, port: number): Promise<number> {
  const probe = createServer().listen(port, host)
  await once(probe, 'listening').catch((cause: NodeJS.ErrnoException) => {
    const why = cause.code === 'EADDRINUSE' ? 'the port is in use' : cause.code
    const message = `cannot listen on --host ${host} --port ${port}: ${why}`
    throw new RegistryError('invalid', 'bad-setting', message, { cause })
  })
  const address = probe.address()
  await once(probe.close(), 'close')
  return typeof address === 'object' && address ? address.port : port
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

/** Opens the storage, wallet and outbound client that the registry and the email issuer both stand on. */
export async function layFoundation(
  settings: ProcessSettings,
  file: 'registry.db' | 'issuer.db',
  started: Started,
): Promise<Foundation> {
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
    return { key, vault: await openVault(database.writer, key) }
  })
  const wallet = askar
    ? askar(settings.databaseUrl ?? folder.file('askar.db'), key)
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
