/** Runs one piece of work at a time for each key, in the order asked. A failure holds up no other. */
export class KeyedMutex {
  private readonly last = new Map<string, Promise<unknown>>()

  run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const result = (this.last.get(key) ?? Promise.resolve()).then(work)
    const done: Promise<unknown> = result
      .catch(() => {})
      .then(() => this.last.get(key) === done && this.last.delete(key))
    this.last.set(key, done)
    return result
  }
}
