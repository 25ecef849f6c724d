import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { rowPages } from '../../storage/copy.js'
import { type Database, type Db, inSnapshot } from '../../storage/database.js'
import { openDatabase } from '../../storage/open.js'
import { tampered } from './chain-check.js'
import type { Head } from './events.js'
import { readNamespace } from './namespace.js'
import { areTablesCurrent, DERIVED, replay } from './replay.js'

async function* comparable(db: Db, table: (typeof DERIVED)[number]): AsyncGenerator<string> {
  for await (const rows of rowPages(db, table)) {
    for (const row of rows) yield JSON.stringify({ ...row, pending: undefined })
  }
}

async function compareTables(stored: Db, replayed: Db, head: Head): Promise<void> {
  if (head.seq > 0 && (await readNamespace(stored)) !== (await readNamespace(replayed))) {
    throw tampered('the Indy namespace is not the one that the history records')
  }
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
export async function verifyDatabase(
  database: Database,
  saved?: Head,
  warn: (message: string) => void = () => {},
): Promise<Head> {
  const folder = await mkdtemp(join(tmpdir(), 'trust-registry-audit-'))
  const scratch = await openDatabase(join(folder, 'replay.db'))
  try {
    return await inSnapshot(database, async (db) => {
      const head = await scratch.writer
        .transaction()
        .execute((into) => replay(db, { database: scratch, db: into, now: Date.now() }, saved))
      if (await areTablesCurrent(db)) await compareTables(db, scratch.reader, head)
      else
        warn(
          'only the history was checked: the tables are of an earlier release, and the next start works them out again',
        )
      return head
    })
  } finally {
    await scratch.close()
    await rm(folder, { recursive: true })
  }
}
