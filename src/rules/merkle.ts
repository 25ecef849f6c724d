import { sha256 } from '@noble/hashes/sha2.js'

// The Merkle tree of RFC 6962, held as the tiles of c2sp.org/tlog-tiles.

export const TILE_WIDTH = 256
export const HASH_BYTES = 32

export type Hash = Uint8Array

/** The hashes of tile levels 1 and up. The first list has the root of each full bundle of entries. */
export type Levels = readonly (readonly Hash[])[]

export function leafHash(entry: Uint8Array): Hash {
  return sha256.create().update(Uint8Array.of(0)).update(entry).digest()
}

/** Each of these is the root of an equal, full subtree, but for the last, which may be smaller. */
export function rootOf(hashes: readonly Hash[]): Hash {
  const pair = new Uint8Array(1 + 2 * HASH_BYTES).fill(1)
  let row = hashes
  while (row.length > 1) {
    const above: Hash[] = []
    for (let at = 0; at < row.length; at += 2) {
      const [left = pair, right] = [row[at], row[at + 1]]
      pair.set(left, 1)
      if (right) pair.set(right, 1 + HASH_BYTES)
      above.push(right ? sha256(pair) : left)
    }
    row = above
  }
  return row[0] ?? sha256(new Uint8Array())
}

export function withBundles(levels: Levels, roots: readonly Hash[]): Levels {
  let below = [...(levels[0] ?? []), ...roots]
  const grown = [below]
  while (below.length >= TILE_WIDTH) {
    const level = [...(levels[grown.length] ?? [])]
    for (let end = (level.length + 1) * TILE_WIDTH; end <= below.length; end += TILE_WIDTH)
      level.push(rootOf(below.slice(end - TILE_WIDTH, end)))
    grown.push(level)
    below = level
  }
  return grown
}

/** The root when the tree had `size` entries, of which `tail` were in no full bundle. */
export function rootAt(levels: Levels, size: number, tail: readonly Uint8Array[]): Hash {
  let edge = tail.map(leafHash)
  for (const [at, level] of levels.entries()) {
    const count = Math.floor(size / TILE_WIDTH ** (at + 1))
    const partial = edge.length > 0 ? [rootOf(edge)] : []
    edge = [...level.slice(count - (count % TILE_WIDTH), count), ...partial]
  }
  return rootOf(edge)
}
