import type { Log } from '../runtime/log.js'

/**
 * Node ends a process at any error that nothing caught, so one slip in a library's timer or
 * listener would let a stranger stop the service. Going on is safe: every change is a transaction,
 * and no answer is kept in memory.
 */
function outliveFailures(log: Log): void {
  const report = (err: unknown): void => log.error({ err }, 'a failure was not caught')
  process.on('uncaughtException', report).on('unhandledRejection', report)
}

/** Finishes what is in flight on SIGTERM or Ctrl-C. npm passes a signal on, so it may come twice. */
function stopOnSignal(log: Log, stop: () => Promise<void>): void {
  let stopping = false
  const finish = async (cause: string): Promise<void> => {
    if (stopping) return
    stopping = true
    log.info({ cause }, 'stopping')
    try {
      await stop()
      process.exit(0)
    } catch (err) {
      log.error({ err }, 'stopping failed')
      process.exit(2)
    }
  }
  for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, finish)
  // A SIGTERM to npm ends only the shell that it ran this command in.
  const script = process.env.npm_lifecycle_script ?? ''
  if (!/^("?trust-registry|node dist\/src\/cli\/main\.js)[^&]*$/.test(script)) return
  const shell = process.ppid
  setInterval(() => process.ppid === shell || finish('npm has ended'), 500).unref()
}

/** From here on, only a signal ends the process. */
export function serveUntilSignalled(log: Log, stop: () => Promise<void>): void {
  outliveFailures(log)
  stopOnSignal(log, stop)
}
