import { tampered } from '../registry/history/chain-check.js'
import { eventFrom, type RegistryEvent } from '../registry/history/events.js'
import type { Checkpoint } from '../rules/checkpoints.js'
import { type Levels, rootAt, TILE_WIDTH, withBundles } from '../rules/merkle.js'
import { bundleOf } from '../rules/tiles.js'
import { rowPages } from '../storage/copy.js'
import { type Database, type Db, inSnapshot } from '../storage/database.js'
import { bundleRoot, decompress } from './bundles.js'
import { entryOf } from './entries.js'

// Holding the public log against a history whose chain has been checked.

/** Makes the log again, event by event, and throws if it misses a checkpoint saved earlier. */
class Rebuilt {
  private levels: Levels = []
  private tail: Uint8Array[] = []
  size = 0

  constructor(private readonly saved: Checkpoint | undefined) {
    this.compare()
  }

  /** Returns the bundle that this event fills, if any. */
  add(event: RegistryEvent): { root: string; bundle: Uint8Array } | undefined {
    this.size++
    const entries = this.tail.push(entryOf(event)) === TILE_WIDTH ? this.tail.splice(0) : undefined
    const full = entries && { root: bundleRoot(entries), bundle: bundleOf(entries) }
    if (full) this.levels = withBundles(this.levels, [Buffer.from(full.root, 'base64')])
    this.compare()
    return full
  }

  private compare(): void {
    const { saved, levels, size, tail } = this
    if (saved?.size === size && !Buffer.from(saved.root).equals(rootAt(levels, size, tail)))
      throw tampered(`the first ${size} events do not give the saved checkpoint`)
  }

  end(): void {
    if (this.saved && this.saved.size > this.size)
      throw tampered(
        `the history was shortened: it has ${this.size} events, and the saved checkpoint ${this.saved.size}`,
      )
  }
}

export function verifyLogOfEvents(events: RegistryEvent[], saved: Checkpoint): void {
  const log = new Rebuilt(saved)
  for (const event of events) log.add(event)
  log.end()
}

async function compareBundles(db: Db, schema: string | undefined, log: Rebuilt): Promise<void> {
  // A database that no release with a log has served yet has no such table.
  const tables = await db.introspection.getTables()
  const hasLog = tables.some((each) => each.name === 'log_bundles' && each.schema === schema)
  const bundles = db.selectFrom('log_bundles').selectAll()
  const last = hasLog && (await bundles.orderBy('number', 'desc').limit(1).executeTakeFirst())
  const count = last ? last.number + 1 : 0
  for await (const rows of rowPages(db, 'events')) {
    for (const row of rows) {
      const [full, number] = [log.add(eventFrom(row)), row.seq / TILE_WIDTH - 1]
      if (!full || number >= count) continue
      const stored = await bundles.where('number', '=', number).executeTakeFirst()
      const bundle = await decompress(Buffer.from(stored?.gzip ?? '', 'base64')).catch(() => {})
      if (
        stored?.root !== full.root ||
        stored.last_hash !== row.hash ||
        !bundle?.equals(full.bundle)
      )
        throw tampered(`bundle ${number} of the public log does not follow from the history`)
    }
  }
  if (count * TILE_WIDTH > log.size)
    throw tampered(`the public log has entries after event ${log.size}, where the history ends`)
  log.end()
}

export function verifyLog(database: Database, saved?: Checkpoint): Promise<void> {
  return inSnapshot(database, (db) => compareBundles(db, database.schema, new Rebuilt(saved)))
}
