import { crc32 } from 'node:zlib'
import type { Database, Db } from '../../storage/database.js'

export interface Layer {
  database: Database
  db: Db
}

/** A set that takes little room, and now and then says that it has a key which it has not. */
class KeyFilter {
  private readonly bytes = new Uint8Array(2 ** 22)

  add(key: string): void {
    const digest = crc32(key)
    this.bytes[digest >>> 10] = (this.bytes[digest >>> 10] ?? 0) | (1 << (digest & 7))
  }

  mayHave(key: string): boolean {
    const digest = crc32(key)
    return ((this.bytes[digest >>> 10] ?? 0) & (1 << (digest & 7))) !== 0
  }
}

/**
 * Where a transaction reads and writes. A real one has only `top`. A planned one writes to a scratch
 * database, through which it sees the registry as `base`.
 */
export class Layers {
  /** The issuers and grants of `base` that `top` has replaced or removed. */
  readonly replaced = new Set<number>()
  /** The near key of every issuer that has been looked for, if this is a plan. */
  readonly lookedUp: KeyFilter | undefined

  constructor(
    readonly top: Layer,
    readonly base?: Layer & { lastSeq: number },
  ) {
    if (base) this.lookedUp = new KeyFilter()
  }

  /** Where the events from before the transaction are. */
  get earlier(): Layer {
    return this.base ?? this.top
  }

  /** Those of `top` come last. */
  async rows<Row extends object>(read: (layer: Layer) => Promise<Row[]>): Promise<Row[]> {
    const own = await read(this.top)
    if (!this.base?.lastSeq) return own
    const isCurrent = (row: Row): boolean => !('seq' in row && this.replaced.has(Number(row.seq)))
    return [...(await read(this.base)).filter(isCurrent), ...own]
  }

  noteReplaced(seqs: number[]): void {
    for (const seq of seqs) if (seq <= (this.base?.lastSeq ?? 0)) this.replaced.add(seq)
  }
}
