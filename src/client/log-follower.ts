import { equalBytes } from '@noble/curves/utils.js'
import { type Clock, type Instant, iso, LATEST } from '../rules/instants.js'
import { TrustInputError } from '../trust-input/errors.js'
import { inconsistent } from './log-copy.js'
import { LogIndex } from './log-index.js'
import { type LogSource, pause, type Signed } from './log-source.js'
import type { State } from './mirror-state.js'

/** How far the registry's clock may be ahead. Beyond it, an old checkpoint could pass for new. */
const SKEW_MS = 10_000
/** A cache may keep a checkpoint for a second, counted in whole seconds. */
const CACHE_MS = 1100
const CACHE_TRIES = 2
/** After a catch-up as long as this, the checkpoint is read again. */
const SLOW_MS = 1000
const MAX_DISPUTED = 100

/** These show a fault in the log, where other errors show only that it could not be read. */
function isRefusal(error: unknown): error is TrustInputError {
  const codes = ['inconsistent-log', 'wrong-registry', 'unsupported-entry']
  return error instanceof TrustInputError && codes.includes(error.code)
}

function isSame(a: Signed, b: Signed): boolean {
  return a.size === b.size && equalBytes(a.root, b.root)
}

/** Keeps a copy of a log in step with it, and knows whether that copy may be believed. */
export class LogFollower {
  readonly index = new LogIndex()
  /** Of the copy in the index. */
  private signed: Signed | undefined
  // The registry signed these too, and the copy has not been seen to pass through them. They are
  // kept, so that going back to an old checkpoint does not make a fork or a gap forgotten.
  private disputed: Signed[] = []
  private longest: Signed | undefined
  private refusal: TrustInputError | undefined
  private lastFailure: unknown

  constructor(
    readonly source: LogSource,
    private readonly maxAgeMs: number,
    private readonly clock: Clock,
  ) {}

  async resume({ copy, signed, unreached, isInDoubt }: State): Promise<void> {
    await this.index.extendTo(copy)
    this.signed = signed
    for (const each of unreached) this.mustReach(each)
    if (isInDoubt) this.refusal = inconsistent('it was being refused when the state was saved')
  }

  state(): State {
    if (!this.signed) throw inconsistent('it has not been read')
    const { index, signed, unreached, refusal } = this
    return { copy: index.copy, signed, unreached, isInDoubt: refusal !== undefined }
  }

  private get unreached(): Signed[] {
    return [...new Set([...this.disputed, ...(this.longest ? [this.longest] : [])])]
  }

  /** From now on, only a log that passes through this checkpoint is believed. */
  mustReach(checkpoint: Signed): void {
    const isNew = !this.disputed.some((each) => isSame(each, checkpoint))
    if (isNew && this.disputed.length < MAX_DISPUTED) this.disputed.push(checkpoint)
  }

  /** The instant to answer for. It throws if the copy is not to be believed. */
  present(): Instant {
    if (this.refusal) throw this.refusal
    const [now, time] = [this.clock(), this.signed?.time ?? 0]
    if (now - time <= this.maxAgeMs && time - now <= SKEW_MS) return Math.max(now, time)
    const message = `the log was last confirmed at ${iso(Math.min(time, LATEST))}, ${
      time > now
        ? "which is in the future; check this machine's clock"
        : `which is more than ${this.maxAgeMs} ms ago`
    }`
    throw new TrustInputError('stale', message, { cause: this.lastFailure })
  }

  /** One call at a time. */
  async sync(): Promise<void> {
    if (this.refusal?.code === 'unsupported-entry') throw this.refusal
    try {
      const startedAt = Date.now()
      await this.advance(false).catch((error: unknown) => {
        if (!isRefusal(error) || error.code === 'unsupported-entry') throw error
        this.refusal = error
        return this.advance(true)
      })
      if (Date.now() - startedAt > SLOW_MS) await this.advance(false)
      this.lastFailure = undefined
    } catch (error) {
      if (isRefusal(error)) this.refusal = error
      this.lastFailure = error
      throw error
    }
  }

  /** The latest checkpoint. One that may only have lain in a cache is asked for again. */
  private async checkpoint(known: Signed[], tries: number): Promise<Signed> {
    const next = await this.source.checkpoint(this.signed?.origin)
    const longer = known.findLast(({ size }) => size > next.size)
    if (!longer) return next
    if (!this.index.copy.passesThrough(next)) this.mustReach(next)
    if (tries === 0 || next.time > longer.time)
      throw inconsistent(`it has ${next.size} entries, and had ${longer.size}`)
    await pause(CACHE_MS)
    return this.checkpoint(known, tries - 1)
  }

  private async advance(afresh: boolean): Promise<void> {
    const { signed } = this
    const known = (): Signed[] => [...(signed ? [signed] : []), ...this.unreached]
    const next = await this.checkpoint(known(), afresh ? 0 : CACHE_TRIES)
    if (!signed || !known().every((each) => isSame(each, next))) {
      await this.extend(known(), next, afresh).catch((error: unknown) => {
        if (isRefusal(error)) for (const each of [...this.unreached, next]) this.mustReach(each)
        this.longest = next
        throw error
      })
    }
    // A cache may serve an older cosignature. One from a clock that was ahead is not kept for ever.
    const keepsOld =
      signed &&
      isSame(signed, next) &&
      signed.time > next.time &&
      signed.time - this.clock() <= SKEW_MS
    this.signed = keepsOld ? signed : next
    this.disputed = []
    this.longest = undefined
    this.refusal = undefined
  }

  private async extend(known: Signed[], next: Signed, afresh: boolean): Promise<void> {
    const { index, source } = this
    const copy = await index.copy.extendedTo(next, (tile) => source.tile(tile, afresh))
    const missed = known.find((each) => !copy.passesThrough(each))
    if (missed) throw inconsistent(`it has forked: its first ${missed.size} entries have changed`)
    await index.extendTo(copy)
  }
}
