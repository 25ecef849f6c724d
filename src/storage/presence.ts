import { randomUUID } from 'node:crypto'
import { setTimeout } from 'node:timers/promises'
import { isDeepStrictEqual } from 'node:util'
import { type Database, deleteMeta, metaStartingWith, writeMeta } from './database.js'

// Whether any instance is serving from a PostgreSQL database. Behind a pooler no lock or session shows
// that, so each instance keeps changing a row of its own.

const PREFIX = 'serving:'
export const HEARTBEAT_MS = 2000
const FORGOTTEN_MS = 24 * 3_600_000

export class Presence {
  private readonly name = PREFIX + randomUUID()

  constructor(private readonly database: Database) {}

  async start(): Promise<void> {
    for (const { name, value } of await metaStartingWith(this.database.reader, PREFIX)) {
      if (Number(value) < Date.now() - FORGOTTEN_MS) await deleteMeta(this.database.writer, name)
    }
    await this.beat()
  }

  beat(): Promise<void> {
    return writeMeta(this.database.writer, this.name, String(Date.now()))
  }

  /** If this fails, the row merely stops changing, as after a crash. */
  stop(): Promise<void> {
    return deleteMeta(this.database.writer, this.name).catch(() => {})
  }
}

export async function isServed({ reader }: Database): Promise<boolean> {
  const before = await metaStartingWith(reader, PREFIX)
  if (before.length === 0) return false
  await setTimeout(HEARTBEAT_MS * 3)
  return !isDeepStrictEqual(await metaStartingWith(reader, PREFIX), before)
}
