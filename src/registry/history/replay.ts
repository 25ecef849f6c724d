import { messageOf } from '../../rules/errors.js'
import type { Instant } from '../../rules/instants.js'
import { isObject } from '../../rules/json.js'
import { rowPages } from '../../storage/copy.js'
import { type Database, type Db, readMeta } from '../../storage/database.js'
import type { Tables } from '../../storage/tables.js'
import { ChainCheck, tampered } from './chain-check.js'
import { EMPTY_HEAD, eventFrom, type Head, type RegistryEvent, readHead } from './events.js'
import { Layers } from './layers.js'
import { project } from './projection.js'
import { Transaction } from './transaction.js'

/** The tables that follow from the history. */
export const DERIVED = [
  'issuers',
  'identifiers',
  'former_identifiers',
  'authorizations',
  'recognitions',
  'stretches',
] as const

/** Raised whenever the same events give other rows, so that the next start works them out again. */
export const TABLES_VERSION = '2'

export async function areTablesCurrent(db: Db): Promise<boolean> {
  return (await readMeta(db, 'tables')) === TABLES_VERSION
}

function readable(row: Tables['events']): RegistryEvent {
  try {
    const event = eventFrom(row)
    if (isObject(event.data)) return event
  } catch {}
  throw tampered(`event ${row.seq} was changed: it cannot be read`)
}

/** Checks the chain in `source`, and fills the empty derived tables of `target` from it. */
export async function replay(
  source: Db,
  target: { database: Database; db: Db; now: Instant },
  saved?: Head,
): Promise<Head> {
  const chain = new ChainCheck(saved)
  const blank = { head: EMPTY_HEAD, namespace: undefined, onRevisions: async () => {} }
  const tx = new Transaction({
    layers: new Layers(target),
    now: target.now,
    ...blank,
    actor: 'replay',
    origin: 'replay',
  })
  for await (const rows of rowPages(source, 'events')) {
    const events = rows.map(readable)
    await tx.preload(events)
    for (const event of events) {
      chain.next(event)
      await project(tx, event).catch((error: unknown) => {
        throw tampered(`event ${event.seq} cannot have happened: ${messageOf(error)}`)
      })
    }
    await tx.flush()
  }
  return chain.end(await readHead(source))
}
