/** What has been started, to be stopped in the opposite order. */
export class Started {
  private readonly stops: (() => unknown)[] = []

  add(stop: () => unknown): void {
    this.stops.push(stop)
  }

  /** One that fails does not keep the others running. Its error is thrown at the end. */
  readonly stop = async (): Promise<void> => {
    const stop = this.stops.pop()
    if (!stop) return
    try {
      await stop()
    } finally {
      await this.stop()
    }
  }

  /** Runs a start-up, and undoes it if it fails part of the way. */
  static async during<Result>(start: (started: Started) => Promise<Result>): Promise<Result> {
    const started = new Started()
    try {
      return await start(started)
    } catch (error) {
      await started.stop()
      throw error
    }
  }
}
