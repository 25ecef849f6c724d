import type { RateLimit } from '../runtime/rate-limits.js'
import { type Lane, Threads } from '../runtime/threads.js'
import type { Database } from '../storage/database.js'
import { readHead } from './history/events.js'

/** Up to this many events, going through a whole registry is quicker than starting a thread. */
const FEW_EVENTS = 2000
/** Charged before the work begins, so that a burst is refused before it is queued. */
const DEPOSIT_MS = 250

export interface Job {
  name:
    | 'import'
    | 'export'
    | 'draft'
    | 'restrictions'
    | 'wildcards'
    | 'search'
    | 'overview'
    | 'authorizations'
    | 'credentials'
    | 'events'
    | 'log'
  location: string
  input: unknown
}

/** Work that grows with the registry or with a file. Its input and output must be plain data. */
export interface Task<Input, Output, Host = object> {
  name: Job['name']
  run(database: Database, input: Input, host: Host): Promise<Output>
}

/** Keeps heavy work off the thread that answers queries. */
export class Tasks {
  private readonly threads = new Threads()

  constructor(
    private readonly database: Database,
    readonly budget?: RateLimit,
  ) {}

  async run<Input, Output, Host extends object>(
    task: Task<Input, Output, Host>,
    input: Input,
    { lane, host, isLight }: { lane: Lane; host: Host; isLight?: boolean },
  ): Promise<Output> {
    const { database } = this
    if (isLight ?? (await readHead(database.reader)).seq < FEW_EVENTS)
      return task.run(database, input, host)
    const job: Job = { name: task.name, location: database.location, input }
    return (await this.threads.run(lane, job, host)) as Output
  }

  /** A read for a client, which pays for the time; or, without one, for a signed-in admin. */
  async read<Input, Output>(
    task: Task<Input, Output>,
    input: Input,
    client: string | undefined,
  ): Promise<Output> {
    if (client === undefined) return this.run(task, input, { lane: 'staff', host: {} })
    await this.budget?.reserve(client, DEPOSIT_MS)
    const startedAt = performance.now()
    try {
      return await this.run(task, input, { lane: 'public', host: {} })
    } finally {
      await this.budget?.charge(client, performance.now() - startedAt - DEPOSIT_MS)
    }
  }

  stop(): Promise<void> {
    return this.threads.stop()
  }
}
