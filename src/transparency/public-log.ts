import { LRUCache } from 'lru-cache'
import type { Signer, Signers } from '../network/signatures.js'
import { readKeys } from '../registry/history/signing-keys.js'
import type { Registry } from '../registry/registry.js'
import {
  COSIGNATURE,
  checkpointText,
  cosignedText,
  ED25519,
  originOf,
  signatureLine,
  verifierKey,
} from '../rules/checkpoints.js'
import { keyIn } from '../rules/did-documents.js'
import { RegistryError } from '../rules/errors.js'
import { leafHash, TILE_WIDTH } from '../rules/merkle.js'
import { bundleOf, entriesIn, sizeNeededFor, type Tile, tileAt } from '../rules/tiles.js'
import { compress, decompress, storedBundle } from './bundles.js'
import { type Snapshot, Tree } from './tree.js'

const CACHE_BYTES = 4 * 1024 * 1024
/** What a tile that must be worked out from a bundle is charged at. */
const DERIVING_MS = 2

export interface TileFile {
  body: Buffer
  /** Bundles are. Hashes do not compress. */
  isGzipped: boolean
}

function keyOf(multibase: string | undefined): Uint8Array {
  return keyIn(multibase) ?? new Uint8Array()
}

/** The files under `/log`. */
export class PublicLog {
  readonly tree: Tree
  private readonly origin: string
  private signed = { of: '', note: '' }
  private readonly derived = new LRUCache<string, Buffer>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (body) => body.length + 200,
  })

  constructor(
    private readonly registry: Registry,
    private readonly signers: Signers,
    publicUrl: string,
  ) {
    this.tree = new Tree(registry)
    this.origin = originOf(publicUrl)
  }

  /** The current key first. */
  async verifierKeys(): Promise<string> {
    const keys = await readKeys(this.registry.database.reader)
    return keys
      .filter(({ state }) => state !== 'compromised')
      .reverse()
      .flatMap(({ key }) =>
        ([ED25519, COSIGNATURE] as const).map(
          (type) => `${verifierKey(this.origin, type, keyOf(key))}\n`,
        ),
      )
      .join('')
  }

  async checkpoint(): Promise<string> {
    const { head, time, root } = await this.tree.current().catch((error: unknown) => {
      if (!(error instanceof RegistryError) || error.code !== 'history-altered') throw error
      throw new RegistryError(
        'unavailable',
        error.code,
        `no checkpoint is signed: ${error.message}`,
      )
    })
    const [signer, seconds] = [await this.signers.current(), Math.floor(time / 1000)]
    const of = `${head.seq} ${seconds} ${signer.kid}`
    if (this.signed.of === of) return this.signed.note
    const text = checkpointText({ origin: this.origin, size: head.seq, root })
    const note = await this.sign(signer, text, seconds)
    this.signed = { of, note }
    return note
  }

  private async sign(signer: Signer, text: string, seconds: number): Promise<string> {
    const key = keyOf(signer.kid.split('#')[1])
    const timestamp = Buffer.alloc(8)
    timestamp.writeBigUInt64BE(BigInt(seconds))
    const signature = await signer.sign(Buffer.from(text))
    const cosignature = await signer.sign(Buffer.from(cosignedText(text, seconds)))
    return [
      `${text}\n`,
      signatureLine(this.origin, ED25519, key, signature),
      signatureLine(this.origin, COSIGNATURE, key, Buffer.concat([timestamp, cosignature])),
    ].join('')
  }

  /** Undefined if the log has no such tile, or has none yet. */
  async tile(path: string, client: string): Promise<TileFile | undefined> {
    const tile = tileAt(path)
    if (!tile) return undefined
    const [{ latest }, needed] = [this.tree, sizeNeededFor(tile)]
    // The checkpoint may have come from another instance.
    const snapshot = latest.head.seq >= needed ? latest : await this.tree.current()
    if (snapshot.head.seq < needed) return undefined
    const isGzipped = tile.level === 'entries'
    if (typeof tile.level === 'number' && tile.level > 0) {
      const start = tile.index * TILE_WIDTH
      const hashes = snapshot.levels[tile.level - 1]?.slice(start, start + tile.width) ?? []
      return { body: Buffer.concat(hashes), isGzipped }
    }
    if (isGzipped && tile.width === TILE_WIDTH)
      return { body: await storedBundle(this.registry.database.reader, tile.index), isGzipped }
    const body = this.derived.get(path) ?? (await this.derive(tile, snapshot, client))
    this.derived.set(path, body)
    return { body, isGzipped }
  }

  private async derive(tile: Tile, { head, tail }: Snapshot, client: string): Promise<Buffer> {
    const { database, tasks } = this.registry
    await tasks.budget?.reserve(client, DERIVING_MS)
    const all =
      tile.index === Math.floor(head.seq / TILE_WIDTH)
        ? tail
        : entriesIn(await decompress(await storedBundle(database.reader, tile.index)), TILE_WIDTH)
    const entries = all.slice(0, tile.width)
    return tile.level === 0 ? Buffer.concat(entries.map(leafHash)) : compress(bundleOf(entries))
  }
}
