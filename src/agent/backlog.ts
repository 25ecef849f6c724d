import { RegistryError } from '../rules/errors.js'

const MAX_FOR_ONE_SENDER = 256
const MAX_IN_ALL = 4096

/** Work that goes on after its request was answered. A stalled peer can fill only its own share. */
export class Backlog {
  private readonly running = new Set<Promise<void>>()
  private readonly countBySender = new Map<string, number>()

  constructor(private readonly onFailure: (error: unknown) => void) {}

  add(sender: string, work: () => Promise<void>): void {
    const retry = { retryAfterSeconds: 5 }
    if ((this.countBySender.get(sender) ?? 0) >= MAX_FOR_ONE_SENDER) {
      const message = `${MAX_FOR_ONE_SENDER} replies are still on their way to your endpoint`
      throw new RegistryError('too-many', 'rate-limited', message, retry)
    }
    if (this.running.size >= MAX_IN_ALL) {
      throw new RegistryError('unavailable', 'overloaded', 'too many replies are waiting', retry)
    }
    this.count(sender, 1)
    const job = work()
      .catch(this.onFailure)
      .finally(() => {
        this.running.delete(job)
        this.count(sender, -1)
      })
    this.running.add(job)
  }

  async drained(): Promise<void> {
    while (this.running.size > 0) await Promise.all(this.running)
  }

  private count(sender: string, step: number): void {
    const count = (this.countBySender.get(sender) ?? 0) + step
    if (count > 0) this.countBySender.set(sender, count)
    else this.countBySender.delete(sender)
  }
}
