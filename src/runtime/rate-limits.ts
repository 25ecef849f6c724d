import { RateLimiterMemory } from 'rate-limiter-flexible'
import { RegistryError } from '../rules/errors.js'

/** At most so many of something in a window, for each key. Counted by this process alone. */
export class RateLimit {
  private readonly limiter: RateLimiterMemory | undefined

  /** A `count` of 0 turns the limit off. */
  constructor(
    private readonly count: number,
    seconds: number,
    private readonly what: string,
  ) {
    if (count > 0) this.limiter = new RateLimiterMemory({ points: count, duration: seconds })
  }

  async take(key: string): Promise<void> {
    const used = await this.limiter?.penalty(key)
    if (used && used.consumedPoints > this.count) throw this.refusal(used.msBeforeNext)
  }

  /** Refuses a key whose allowance is used up, without counting against it. */
  async check(key: string): Promise<void> {
    const used = await this.limiter?.get(key)
    if (used && used.consumedPoints >= this.count) throw this.refusal(used.msBeforeNext)
  }

  /** Like `take`, for many points at once. A refusal costs nothing. */
  async reserve(key: string, points: number): Promise<void> {
    const used = await this.limiter?.penalty(key, Math.ceil(points))
    if (!used || used.consumedPoints - points < this.count) return
    await this.charge(key, -points)
    throw this.refusal(used.msBeforeNext)
  }

  /** For a cost that is known only afterwards. It may be negative. */
  async charge(key: string, points: number): Promise<void> {
    await this.limiter?.penalty(key, Math.ceil(points))
  }

  private refusal(waitMs: number): RegistryError {
    const retryAfterSeconds = Math.max(1, Math.ceil(waitMs / 1000))
    const message = `too many ${this.what}; try again in ${retryAfterSeconds} s`
    return new RegistryError('too-many', 'rate-limited', message, { retryAfterSeconds })
  }
}

export type RateLimits = Record<
  'requests' | 'work' | 'handshakes' | 'signIns' | 'applications',
  RateLimit
>

export function rateLimits(requestsPerSecond: number): RateLimits {
  const on = Math.sign(requestsPerSecond)
  return {
    requests: new RateLimit(requestsPerSecond, 1, 'requests'),
    /** In milliseconds. */
    work: new RateLimit(on * 5000, 10, 'searches, wildcards and downloads'),
    handshakes: new RateLimit(on * 120, 60, 'new connections'),
    signIns: new RateLimit(on * 10, 60, 'failed sign-ins'),
    applications: new RateLimit(on * 10, 3600, 'applications'),
  }
}
