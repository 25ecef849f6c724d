import { equalBytes } from '@noble/curves/utils.js'
import {
  type Checkpoint,
  COSIGNATURE,
  cosignedText,
  ED25519,
  keyIdOf,
  type Note,
  originOf,
  parseNote,
  type SignatureType,
} from '../rules/checkpoints.js'
import { didWebUrl, signingKeysOf } from '../rules/did-documents.js'
import { quote } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import { type Tile, tilePath } from '../rules/tiles.js'
import { TrustInputError } from '../trust-input/errors.js'
import { bytesOf, isSignedBy, textOf } from '../trust-input/jws.js'
import { resolve } from './documents.js'
import { addressOf } from './invitation.js'
import { inconsistent } from './log-copy.js'
import { complaintIn, download, inTime, unreachable } from './requests.js'

/** A checkpoint, with the registry's word that it was the latest at `time`. */
export interface Signed extends Checkpoint {
  time: Instant
  note: string
  key: Uint8Array
}

export interface SourceSettings {
  /** The registry's, or that of any copy of its files. */
  address: string
  registry: string
  timeoutMs: number
  /** How long a did:web's keys are believed. */
  keysMs: number
}

export function pause(ms: number): Promise<void> {
  return new Promise((resume) => setTimeout(resume, ms))
}

/** Undefined unless this key made both the signature and the cosignature. */
export function signedWith(key: Uint8Array, note: string): Signed | undefined {
  const parsed = parseNote(note)
  if (!parsed) return undefined
  const [signature, stamped] = [
    signatureIn(parsed, ED25519, key),
    signatureIn(parsed, COSIGNATURE, key),
  ]
  if (!signature || stamped?.length !== 72) return undefined
  const { text, origin, size, root } = parsed
  const seconds = new DataView(stamped.buffer, stamped.byteOffset).getBigUint64(0)
  return isSignedBy(key, bytesOf(text), signature) &&
    isSignedBy(key, bytesOf(cosignedText(text, seconds)), stamped.subarray(8))
    ? { origin, size, root, time: Number(seconds) * 1000, note, key }
    : undefined
}

function signatureIn(note: Note, type: SignatureType, key: Uint8Array): Uint8Array | undefined {
  const id = keyIdOf(note.origin, type, key)
  return note.signatures.find((each) => equalBytes(each.subarray(0, 4), id))?.subarray(4)
}

/** The files of one registry's log, from wherever they are served. */
export class LogSource {
  private readonly closing = new AbortController()
  private keys: { list: Uint8Array[]; resolvedAt: Instant } = { list: [], resolvedAt: 0 }

  constructor(private readonly settings: SourceSettings) {}

  get isClosed(): boolean {
    return this.closing.signal.aborted
  }

  close(): void {
    this.closing.abort()
  }

  /** `origin` is the name that the log has had so far. */
  async checkpoint(origin: string | undefined): Promise<Signed> {
    const note = textOf(await this.read('checkpoint', 'no-cache'))
    if (!parseNote(note))
      throw unreachable(`${this.settings.address}/log/checkpoint is no checkpoint`)
    return this.verify(note, origin)
  }

  /** It throws unless the registry signed the note. */
  async verify(note: string, origin?: string): Promise<Signed> {
    const { address, registry, keysMs, timeoutMs } = this.settings
    const withKnownKey = (): Signed | undefined =>
      this.keys.list.flatMap((key) => signedWith(key, note) ?? [])[0]
    let signed = Math.abs(Date.now() - this.keys.resolvedAt) < keysMs ? withKnownKey() : undefined
    if (!signed) {
      const resolvedAt = Date.now()
      const document = await inTime(timeoutMs, "the registry's DID did not resolve", (signal) =>
        resolve(registry, signal),
      )
      this.keys = { list: signingKeysOf(document), resolvedAt }
      signed = withKnownKey()
    }
    if (!signed)
      throw new TrustInputError('wrong-registry', `${registry} did not sign the checkpoint`)
    // A copy of the registry under another name, as for a trial restore, has the same key.
    // A did:key holds no name, so it keeps the first, unless the verifier itself has followed a move.
    const names = didWebUrl(registry)
      ? [originOf(addressOf(registry))]
      : [origin ?? signed.origin, originOf(address)]
    if (names.includes(signed.origin)) return signed
    const message = `the checkpoint is of ${quote(signed.origin)}, and not of ${quote(names[0] ?? '')}`
    throw new TrustInputError('wrong-registry', message)
  }

  /** `afresh` passes by a browser's cache, which may hold a bad copy for a year. */
  tile(tile: Tile, afresh: boolean): Promise<Uint8Array> {
    return this.read(tilePath(tile), afresh ? 'reload' : 'default')
  }

  private read(path: string, cache: 'default' | 'no-cache' | 'reload'): Promise<Uint8Array> {
    const { address, timeoutMs } = this.settings
    const deadline = Date.now() + timeoutMs
    // Not AbortSignal.any, with which Node 20 keeps every request for as long as the mirror lives.
    const request = new AbortController()
    const abort = (): void => request.abort()
    this.closing.signal.addEventListener('abort', abort)
    const init = { signal: request.signal, cache }
    return inTime(timeoutMs, 'the log did not answer', async (late) => {
      late.addEventListener('abort', abort)
      while (!this.isClosed) {
        const [{ status, headers }, body] = await download(`${address}/log/${path}`, init)
        if (status === 200) return body
        if ([404, 410].includes(status) && path !== 'checkpoint')
          throw inconsistent(`${path} is missing`)
        const waitMs = 1000 * Number(headers.get('retry-after'))
        if (!(waitMs > 0 && Date.now() + waitMs < deadline))
          throw unreachable(`for /log/${path} ${complaintIn({ status, text: textOf(body) })}`)
        await pause(waitMs)
      }
      throw unreachable('this mirror is closed')
    }).finally(() => this.closing.signal.removeEventListener('abort', abort))
  }
}
