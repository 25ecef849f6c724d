import { existsSync, rmSync, statfsSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout } from 'node:timers/promises'
import { RegistryError } from '../rules/errors.js'
import { type Database, writeMeta } from './database.js'

const MIB = 1024 * 1024
/** The last of the disk is for admins' changes alone. */
const ROOM = 32 * MIB
/** A file that gives way to them if another program has filled the disk. */
const RESERVE = 4 * MIB
const PROBE_EVERY_MS = 2000
const PROBE_WAIT_MS = 100

export function storageFull(): RegistryError {
  const message = "the registry's disk is nearly full, so nothing was stored; tell its operator"
  return new RegistryError('unavailable', 'storage-full', message, { retryAfterSeconds: 60 })
}

/** Keeps room for withdrawals, and knows whether writes work. PostgreSQL's disk cannot be seen. */
export class DiskSpace {
  private readonly reserve: string | undefined
  private probing: Promise<void> = Promise.resolve()
  private nextProbeAt = 0
  private hasFailed = false

  constructor(private readonly database: Database) {
    if (database.kind === 'sqlite') this.reserve = `${database.location}-reserve`
  }

  private free(): number {
    if (!this.reserve) return Infinity
    const { bavail, bsize } = statfsSync(dirname(this.reserve))
    return bavail * bsize
  }

  isLow(): boolean {
    return this.free() < ROOM
  }

  /** Called before anything is stored for a stranger, or for an import. */
  requireRoom(): void {
    if (this.isLow()) throw storageFull()
  }

  keepReserve(): void {
    if (this.reserve && !existsSync(this.reserve) && !this.isLow()) {
      writeFileSync(this.reserve, Buffer.alloc(RESERVE, 1), { mode: 0o600 })
    }
  }

  /** Returns whether there was one. */
  spendReserve(): boolean {
    if (!this.reserve || !existsSync(this.reserve)) return false
    rmSync(this.reserve)
    return true
  }

  /** A write that has to wait is not a failure, so then the last outcome stands. */
  async isWritable(): Promise<boolean> {
    if (performance.now() >= this.nextProbeAt) {
      this.nextProbeAt = Infinity
      const settle = (hasFailed: boolean): void => {
        this.hasFailed = hasFailed
        this.nextProbeAt = performance.now() + PROBE_EVERY_MS
      }
      this.probing = writeMeta(this.database.writer, 'probe', String(Date.now())).then(
        () => settle(false),
        () => settle(true),
      )
    }
    await Promise.race([this.probing, setTimeout(PROBE_WAIT_MS, undefined, { ref: false })])
    // SQLite may still find room for so small a write in its own files.
    return !this.hasFailed && this.free() >= MIB
  }
}
