import { TILE_WIDTH } from './merkle.js'

// The files of c2sp.org/tlog-tiles: their paths, and the form of a bundle of entries.

export const MAX_ENTRY_BYTES = 0xffff

export interface Tile {
  level: number | 'entries'
  index: number
  width: number
}

/** Below the log's prefix. */
export function tilePath({ level, index, width }: Tile): string {
  const digits = String(index)
  const groups = digits.padStart(Math.ceil(digits.length / 3) * 3, '0').match(/.{3}/g) ?? []
  const name = groups.map((group, at) => (at < groups.length - 1 ? `x${group}` : group)).join('/')
  return `tile/${level}/${name}${width < TILE_WIDTH ? `.p/${width}` : ''}`
}

/** Undefined unless the path is the one spelling of a tile. */
export function tileAt(path: string): Tile | undefined {
  const [, level, name, width = TILE_WIDTH] =
    /^tile\/(entries|\d)\/((?:x\d{3}\/){0,3}\d{3})(?:\.p\/([1-9]\d{0,2}))?$/.exec(path) ?? []
  if (level === undefined || name === undefined) return undefined
  const tile: Tile = {
    level: level === 'entries' ? level : Number(level),
    index: Number(name.replace(/\D/g, '')),
    width: Number(width),
  }
  return tilePath(tile) === path ? tile : undefined
}

/** How many entries a log must have for this tile to exist. */
export function sizeNeededFor({ level, index, width }: Tile): number {
  return (index * TILE_WIDTH + width) * TILE_WIDTH ** (level === 'entries' ? 0 : level)
}

export function bundleOf(entries: readonly Uint8Array[]): Uint8Array {
  const bundle = new Uint8Array(entries.reduce((sum, entry) => sum + 2 + entry.length, 0))
  let at = 0
  for (const entry of entries) {
    if (entry.length > MAX_ENTRY_BYTES) throw new RangeError('an entry is too long for a bundle')
    bundle.set([entry.length >> 8, entry.length & 0xff], at)
    bundle.set(entry, at + 2)
    at += 2 + entry.length
  }
  return bundle
}

function endOfEntry(bundle: Uint8Array, start: number): number {
  return start + 2 + (bundle[start] ?? 0) * 256 + (bundle[start + 1] ?? 0)
}

/** None, unless the bundle is `width` whole entries and nothing more. */
export function entriesIn(bundle: Uint8Array, width: number): Uint8Array[] {
  const entries: Uint8Array[] = []
  let start = 0
  while (entries.length < width) {
    const end = endOfEntry(bundle, start)
    entries.push(bundle.subarray(start + 2, end))
    start = end
  }
  return start === bundle.length ? entries : []
}

export function entryIn(bundle: Uint8Array, position: number): Uint8Array {
  let start = 0
  for (let passed = 0; passed < position; passed++) start = endOfEntry(bundle, start)
  return bundle.subarray(start + 2, endOfEntry(bundle, start))
}
