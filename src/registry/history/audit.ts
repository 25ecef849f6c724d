import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { messageOf, RegistryError } from '../../rules/errors.js'
import { isObject } from '../../rules/json.js'
import { rowPages } from '../../storage/copy.js'
import { type Database, type Db, inSnapshot } from '../../storage/database.js'
import { openDatabase } from '../../storage/open.js'
import type { Tables } from '../../storage/tables.js'
import { Registry } from '../registry.js'
import {
  EMPTY_HEAD,
  eventFrom,
  type Head,
  nextHead,
  type RegistryEvent,
  readHead,
} from './events.js'

const DERIVED = ['issuers', 'identifiers', 'authorizations', 'recognitions', 'stretches'] as const

function tampered(message: string): RegistryError {
  return new RegistryError('invalid', 'history-altered', message)
}

/** Follows a history event by event, and throws at the first that does not fit. */
export class ChainCheck {
  head: Head = EMPTY_HEAD

  /** `saved` is a head from some earlier time, which the history must still pass through. */
  constructor(private readonly saved?: Head) {}

  next(event: RegistryEvent): void {
    const head = nextHead(this.head, event)
    if (event.seq !== head.seq) {
      throw tampered(
        `event ${head.seq} is missing or out of place: event ${event.seq} stands there`,
      )
    }
    if (event.hash !== head.hash) {
      throw tampered(`event ${head.seq} was changed or moved: it does not match its hash`)
    }
    if (head.seq === this.saved?.seq && head.hash !== this.saved.hash) {
      throw tampered(
        `the history was rewritten: event ${head.seq} is not the one in the saved head`,
      )
    }
    this.head = head
  }

  /** `claimed` is where the database or export itself says that it ends. */
  end(claimed: Head): Head {
    const { seq, hash } = this.head
    const reached = Math.max(claimed.seq, this.saved?.seq ?? 0)
    if (seq < reached) {
      throw tampered(`the history was shortened: event ${seq + 1} is missing, of ${reached} in all`)
    }
    if (seq !== claimed.seq || hash !== claimed.hash) {
      throw tampered(`the history ends at event ${seq}, which is not its recorded head`)
    }
    return this.head
  }
}

function readable(row: Tables['events']): RegistryEvent {
  try {
    const event = eventFrom(row)
    if (isObject(event.data)) return event
  } catch {}
  throw tampered(`event ${row.seq} was changed: it cannot be read`)
}

async function* comparable(db: Db, table: (typeof DERIVED)[number]): AsyncGenerator<string> {
  for await (const rows of rowPages(db, table)) {
    for (const row of rows) yield JSON.stringify({ ...row, pending: undefined })
  }
}

async function compareTables(stored: Db, replayed: Db): Promise<void> {
  for (const table of DERIVED) {
    const [actual, expected] = [comparable(stored, table), comparable(replayed, table)]
    while (true) {
      const [has, should] = [(await actual.next()).value, (await expected.next()).value]
      if (has === undefined && should === undefined) break
      if (has === should) continue
      throw tampered(
        `table ${table} does not follow from the history: it has ${has ?? 'no row'} where the events give ${should ?? 'no row'}`,
      )
    }
  }
}

/**
 * Checks the chain. Answers are read from tables derived from it, so it also replays every event
 * into a scratch database and compares those.
 */
export async function verifyDatabase(database: Database, saved?: Head): Promise<Head> {
  const folder = await mkdtemp(join(tmpdir(), 'trust-registry-audit-'))
  const scratch = await openDatabase(join(folder, 'replay.db'))
  try {
    return await inSnapshot(database, async (db) => {
      const chain = new ChainCheck(saved)
      await new Registry(scratch, undefined, Date.now).change('audit', async (tx) => {
        for await (const rows of rowPages(db, 'events')) {
          const events = rows.map(readable)
          await tx.preload(events)
          for (const event of events) {
            chain.next(event)
            await tx.append(event).catch((error: unknown) => {
              throw tampered(`event ${event.seq} cannot have happened: ${messageOf(error)}`)
            })
          }
          await tx.flush()
        }
      })
      const head = chain.end(await readHead(db))
      await compareTables(db, scratch.reader)
      return head
    })
  } finally {
    await scratch.close()
    await rm(folder, { recursive: true })
  }
}
