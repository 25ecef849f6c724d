import { equalBytes } from '@noble/curves/utils.js'
import type { Checkpoint } from '../rules/checkpoints.js'
import {
  HASH_BYTES,
  type Hash,
  type Levels,
  leafHash,
  rootAt,
  rootOf,
  TILE_WIDTH,
  withBundles,
} from '../rules/merkle.js'
import { entriesIn, entryIn, type Tile, tilePath } from '../rules/tiles.js'
import { TrustInputError } from '../trust-input/errors.js'

const DOWNLOADS_AT_ONCE = 4

export type ReadTile = (tile: Tile) => Promise<Uint8Array>

export function inconsistent(why: string): TrustInputError {
  return new TrustInputError('inconsistent-log', `the registry's log is refused: ${why}`)
}

function altered(tile: Tile): TrustInputError {
  return inconsistent(`${tilePath(tile)} is not what the checkpoint signs`)
}

async function bundleRoots(from: number, to: number, read: ReadTile): Promise<Hash[]> {
  const roots: Hash[] = []
  while (from + roots.length < to) {
    const next = from + roots.length
    const index = Math.floor(next / TILE_WIDTH)
    const tile = { level: 1, index, width: Math.min(TILE_WIDTH, to - index * TILE_WIDTH) }
    const hashes = await read(tile)
    if (hashes.length !== tile.width * HASH_BYTES) throw altered(tile)
    for (let at = next % TILE_WIDTH; at < tile.width; at++)
      roots.push(hashes.subarray(at * HASH_BYTES, (at + 1) * HASH_BYTES))
  }
  return roots
}

/** Each is checked as it arrives, so that no one can fill the memory with what was never signed. */
async function fullBundles(first: number, roots: Hash[], read: ReadTile): Promise<Uint8Array[]> {
  const bundles: Uint8Array[] = []
  const waiting = [...roots.entries()].reverse()
  const download = async (): Promise<void> => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [at, root] = next
      const tile: Tile = { level: 'entries', index: first + at, width: TILE_WIDTH }
      const bundle = await read(tile)
      if (!equalBytes(rootOf(entriesIn(bundle, TILE_WIDTH).map(leafHash)), root))
        throw altered(tile)
      bundles[at] = bundle
    }
  }
  await Promise.all(Array.from({ length: DOWNLOADS_AT_ONCE }, download)).finally(() => {
    waiting.length = 0
  })
  return bundles
}

/** The entries of a log, all of which some checkpoint signs. A copy never changes. */
export class LogCopy {
  constructor(
    readonly size = 0,
    private readonly bundles: readonly Uint8Array[] = [],
    private readonly levels: Levels = [],
  ) {}

  entry(index: number): Uint8Array {
    const bundle = this.bundles[Math.floor(index / TILE_WIDTH)] ?? new Uint8Array()
    return entryIn(bundle, index % TILE_WIDTH)
  }

  entriesOfBundle(number: number): Uint8Array[] {
    const width = Math.min(TILE_WIDTH, this.size - number * TILE_WIDTH)
    return entriesIn(this.bundles[number] ?? new Uint8Array(), width)
  }

  /** Whether the log was once just as this checkpoint says. */
  passesThrough({ size, root }: Pick<Checkpoint, 'size' | 'root'>): boolean {
    if (size > this.size) return false
    const tail = this.entriesOfBundle(Math.floor(size / TILE_WIDTH)).slice(0, size % TILE_WIDTH)
    return equalBytes(rootAt(this.levels, size, tail), root)
  }

  /** Reads only the tiles that have changed. The caller checks that the result goes on from this copy. */
  async extendedTo({ size, root }: Checkpoint, read: ReadTile): Promise<LogCopy> {
    const [held, full] = [Math.floor(this.size / TILE_WIDTH), Math.floor(size / TILE_WIDTH)]
    const roots = await bundleRoots(held, full, read)
    const levels = withBundles(this.levels, roots)
    const last: Tile = { level: 'entries', index: full, width: size % TILE_WIDTH }
    const partial = last.width > 0 ? await read(last) : new Uint8Array()
    const tail = entriesIn(partial, last.width)
    if (tail.length !== last.width) throw altered(last)
    if (!equalBytes(rootAt(levels, size, tail), root))
      throw inconsistent(
        `its ${size} entries do not give the signed root: one was altered, or it is a fork`,
      )
    const bundles = [...this.bundles.slice(0, held), ...(await fullBundles(held, roots, read))]
    return new LogCopy(size, [...bundles, partial], levels)
  }
}
