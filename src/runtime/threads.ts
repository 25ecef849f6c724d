import { MessageChannel, type MessagePort } from 'node:worker_threads'
import { createBirpc } from 'birpc'
import { Piscina } from 'piscina'
import { messageOf, RegistryError } from '../rules/errors.js'
import { packageFile } from './package-files.js'

/** Each lane is one thread with its own queue, so that no kind of work waits for another. */
const LANES = {
  imports: { maxQueue: 16 },
  // A download that stalls must not hold up the next.
  exports: { maxQueue: 8, concurrentTasksPerWorker: 8 },
  documents: { maxQueue: 4 },
  log: { maxQueue: 1 },
  staff: { maxQueue: 32 },
  public: { maxQueue: 64, niceIncrement: 10 },
}
export type Lane = keyof typeof LANES

const IDLE_MS = 10_000
const HEAP_MB = 1024

/** A RegistryError does not survive being cloned, so it travels in parts. */
type Outcome = { value: unknown } | { refusal: ConstructorParameters<typeof RegistryError> }

function linkOver<Remote extends object>(
  port: MessagePort,
  functions: object,
  onError?: (error: Error) => unknown,
): Remote {
  return createBirpc<Remote, object>(functions, {
    post: (message) => port.postMessage(message),
    on: (listener) => port.on('message', listener),
    timeout: -1,
    onFunctionError: (error) => void onError?.(error),
  }) as Remote
}

/** Worker threads that start when there is work, and end when there has been none for a while. */
export class Threads {
  private readonly pools = new Map<Lane, Piscina>()

  private poolOf(lane: Lane): Piscina {
    const pool =
      this.pools.get(lane) ??
      new Piscina({
        filename: packageFile('dist/src/worker.js'),
        minThreads: 0,
        maxThreads: 1,
        idleTimeout: IDLE_MS,
        atomics: 'disabled',
        recordTiming: false,
        resourceLimits: { maxOldGenerationSizeMb: HEAP_MB, maxYoungGenerationSizeMb: 32 },
        ...LANES[lane],
        // A thread that fails between two jobs is replaced at the next.
      }).on('error', () => {})
    this.pools.set(lane, pool)
    return pool
  }

  /** The job can call the functions of `host`, which run on this thread. */
  async run(lane: Lane, job: unknown, host: object): Promise<unknown> {
    const { port1: ours, port2: port } = new MessageChannel()
    // A refusal of the host's own comes back as a plain Error.
    const refusals: RegistryError[] = []
    linkOver(ours, host, (error) => error instanceof RegistryError && refusals.push(error))
    try {
      const outcome: Outcome = await this.poolOf(lane).run({ job, port }, { transferList: [port] })
      if ('refusal' in outcome) throw new RegistryError(...outcome.refusal)
      return outcome.value
    } catch (error) {
      const own = refusals.find((each) => each.message === messageOf(error))
      if (own) throw own
      if (/^Terminating worker/.test(messageOf(error)))
        throw new RegistryError('unavailable', 'stopping', 'the registry is stopping')
      if (/^Task queue is at limit/.test(messageOf(error))) {
        const message = 'too much heavy work is waiting; try again'
        throw new RegistryError('unavailable', 'overloaded', message, { retryAfterSeconds: 2 })
      }
      if (!/heap out of memory/.test(messageOf(error))) throw error
      throw new RegistryError(
        'too-large',
        'too-large',
        'this needs more memory than the registry has; split it',
      )
    } finally {
      ours.close()
    }
  }

  async stop(): Promise<void> {
    await Promise.all([...this.pools.values()].map((pool) => pool.destroy()))
  }
}

/** The worker's side of `Threads.run`. */
export function serveJobs<Job>(
  run: (job: Job, host: object) => Promise<unknown>,
): (message: { job: Job; port: MessagePort }) => Promise<Outcome> {
  return async ({ job, port }) => {
    try {
      return { value: await run(job, linkOver(port, {})) }
    } catch (error) {
      if (!(error instanceof RegistryError)) throw error
      const { fault, code, message, field, retryAfterSeconds } = error
      return { refusal: [fault, code, message, { field, retryAfterSeconds }] }
    }
  }
}
