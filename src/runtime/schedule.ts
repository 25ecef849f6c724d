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
