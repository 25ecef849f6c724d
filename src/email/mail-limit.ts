import { Mutex } from 'async-mutex'
import type { Clock } from '../rules/instants.js'
import type { Store, Tally } from './exchanges.js'

const HOUR = 3_600_000
const MAILS_AN_HOUR = 3

/** Keeps strangers from flooding a mailbox. */
export class MailLimit {
  private readonly counting = new Mutex()

  constructor(
    private readonly tallies: Store<Tally>,
    private readonly clock: Clock,
  ) {}

  /** Counts a mail against each key, unless one of them has had its share. */
  take(keys: string[]): Promise<boolean> {
    const { tallies, clock } = this
    return this.counting.runExclusive(async () => {
      const now = clock()
      const recent = new Map<string, number[]>()
      for (const key of keys)
        recent.set(key, (await tallies.get(key))?.times.filter((at) => at > now - HOUR) ?? [])
      if ([...recent.values()].some((times) => times.length >= MAILS_AN_HOUR)) return false
      for (const [key, times] of recent)
        await tallies.put(key, { times: [...times, now], until: now + HOUR })
      return true
    })
  }

  async tidy(): Promise<void> {
    await this.counting.runExclusive(() => this.tallies.prune(this.clock()))
  }
}
