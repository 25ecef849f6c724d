import { Mutex } from 'async-mutex'

/** A mutex for each key, which takes memory only while it is held. */
export class KeyedMutex {
  private readonly held = new Map<string, Mutex>()

  isHeld(key: string): boolean {
    return this.held.has(key)
  }

  async run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const mutex = this.held.get(key) ?? new Mutex()
    this.held.set(key, mutex)
    try {
      return await mutex.runExclusive(work)
    } finally {
      if (!mutex.isLocked() && this.held.get(key) === mutex) this.held.delete(key)
    }
  }
}
