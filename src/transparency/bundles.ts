import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'
import { ChainCheck, tampered } from '../registry/history/chain-check.js'
import { eventFrom, type Head } from '../registry/history/events.js'
import type { Task } from '../registry/tasks.js'
import { type Hash, leafHash, rootOf, TILE_WIDTH } from '../rules/merkle.js'
import { bundleOf } from '../rules/tiles.js'
import type { Db } from '../storage/database.js'
import type { Tables } from '../storage/tables.js'
import { entryOf } from './entries.js'

// Full bundles are stored. The few entries after them are read from the history.

export const compress = promisify(gzip)
export const decompress = promisify(gunzip)

export function bundleRoot(entries: Uint8Array[]): string {
  return Buffer.from(rootOf(entries.map(leafHash))).toString('base64')
}

/** The entries after `from` and up to event `to`. It throws unless their chain goes on from there. */
export async function entriesAfter(
  db: Db,
  from: Head,
  to: number,
): Promise<{ entries: Uint8Array[]; head: Head }> {
  const rows = await db
    .selectFrom('events')
    .selectAll()
    .where('seq', '>', from.seq)
    .where('seq', '<=', to)
    .orderBy('seq')
    .execute()
  const chain = new ChainCheck()
  chain.head = from
  const events = rows.map(eventFrom)
  for (const event of events) chain.next(event)
  if (chain.head.seq !== to) throw tampered(`event ${chain.head.seq + 1} is missing`)
  return { entries: events.map(entryOf), head: chain.head }
}

/** Makes the next `count` bundles, and stores nothing. */
export const bundlesTask: Task<{ from: Head; count: number }, Tables['log_bundles'][]> = {
  name: 'log',
  async run({ reader }, { from, count }) {
    const bundles: Tables['log_bundles'][] = []
    for (let last = from; bundles.length < count; ) {
      const { entries, head } = await entriesAfter(reader, last, last.seq + TILE_WIDTH)
      bundles.push({
        number: last.seq / TILE_WIDTH,
        root: bundleRoot(entries),
        last_hash: head.hash,
        gzip: (await compress(bundleOf(entries))).toString('base64'),
      })
      last = head
    }
    return bundles
  },
}

/** The roots of the bundles that are stored after `from`, and the event where the last one ends. */
export async function rootsAfter(db: Db, from: Head): Promise<{ roots: Hash[]; end: Head }> {
  const first = from.seq / TILE_WIDTH
  const rows = await db
    .selectFrom('log_bundles')
    .select(['number', 'root', 'last_hash'])
    .where('number', '>=', first)
    .orderBy('number')
    .execute()
  const gap = rows.findIndex(({ number }, at) => number !== first + at)
  if (gap >= 0) throw tampered(`bundle ${first + gap} of the public log is missing`)
  const end = {
    seq: from.seq + rows.length * TILE_WIDTH,
    hash: rows.at(-1)?.last_hash ?? from.hash,
  }
  return { roots: rows.map(({ root }) => Buffer.from(root, 'base64')), end }
}

/** Still compressed. */
export async function storedBundle(db: Db, number: number): Promise<Buffer> {
  const row = await db
    .selectFrom('log_bundles')
    .select('gzip')
    .where('number', '=', number)
    .executeTakeFirstOrThrow()
  return Buffer.from(row.gzip, 'base64')
}
