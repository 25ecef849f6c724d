import type { Log } from './log.js'

/** Repeats work, never two runs at once. Returns a function that waits for the last and stops. */
export function repeat(
  log: Log,
  name: string,
  ms: number,
  work: () => Promise<unknown>,
): () => Promise<void> {
  let running: Promise<void> | undefined
  let failing = false
  const run = async (): Promise<void> => {
    try {
      await work()
      if (failing) log.info(`${name} works again`)
      failing = false
    } catch (err) {
      if (!failing) log.error({ err }, `${name} failed, and will be tried again`)
      failing = true
    }
  }
  const timer = setInterval(() => {
    running ??= run().finally(() => {
      running = undefined
    })
  }, ms)
  return async () => {
    clearInterval(timer)
    await running
  }
}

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
