import { setImmediate, setTimeout } from 'node:timers/promises'
import { type DidDocument, resolveDid } from '../network/did-documents.js'
import type { Send } from '../network/outbound.js'
import { applyPlan, type WriterQueue } from '../registry/history/applying.js'
import { Plan } from '../registry/history/plan.js'
import type { Registry } from '../registry/registry.js'
import type { Task } from '../registry/tasks.js'
import { RegistryError } from '../rules/errors.js'
import type { Instant } from '../rules/instants.js'
import type { Admin } from '../rules/roles.js'
import type { Database } from '../storage/database.js'
import { restoreHistory } from './history.js'
import { mergeListings } from './merge-listings.js'
import { ImportRefusal, type Note, Notes } from './notes.js'
import type { ImportOptions } from './options.js'
import { isZip, readFile } from './read-file.js'
import { type ImportReport, MAX_CHANGES_SHOWN, type Outline } from './report.js'
import { type Reading, Unread } from './unread.js'

/** Up to this size, a file takes less time than starting a thread does. */
const SMALL_BYTES = 16 * 1024
/** Of the progress reported; the rest is writing. */
const PLANNING_SHARE = 0.7
const MAX_ATTEMPTS = 100
const RETRY_MS = 200

export interface ImportJob {
  registry: Registry
  send: Send
  admin: Admin
  options: ImportOptions
  /** Brings about the effects of an imported history's events on connections and keys. */
  settle(): Promise<void>
  onProgress?(fraction: number): void
}

interface Input extends Pick<ImportJob, 'admin' | 'options'> {
  bytes: Uint8Array
}

interface Host extends WriterQueue {
  now(): Promise<Instant>
  resolve(did: string): Promise<DidDocument>
  progress(fraction: number): Promise<void>
}

/** A refusal, with how far the file was understood. */
export class RefusedFile extends ImportRefusal {
  constructor(
    errors: Note[],
    readonly outline: Outline,
  ) {
    super(errors)
  }
}

async function planReading(
  database: Database,
  { bytes, admin, options }: Input,
  host: Host,
  reading: Reading,
): Promise<[Plan, ImportReport]> {
  const { notes, outline } = reading
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  const source = await readFile(file, reading, { admin, resolve: (did) => host.resolve(did) })
  if (!('events' in source)) outline.kind = source.kind
  const report: ImportReport = {
    dryRun: options.dryRun,
    kind: 'events' in source ? 'history' : source.kind,
    rows: 0,
    changeCount: 0,
    counts: {},
    changes: [],
    outcomes: [],
    outline,
    warnings: [],
  }
  const counts = new Map<string, number>()
  let percent = 0

  const plan = await Plan.of(database, { actor: admin.name, now: await host.now() }, async (tx) => {
    tx.importReason = options.reason
    tx.onAppend = ({ type, issuer, effectiveAt, data }) => {
      counts.set(type, (counts.get(type) ?? 0) + 1)
      if (++report.changeCount <= MAX_CHANGES_SHOWN)
        report.changes.push({ type, issuer, effectiveAt, data })
    }
    const afterChunk = async (done: number): Promise<void> => {
      await tx.flush()
      report.rows = done
      const read = Math.min(
        1,
        'events' in source ? done / source.events.length : source.progress(done),
      )
      if (read * 100 >= percent + 1) {
        percent = read * 100
        await host.progress(read * (options.dryRun ? 1 : PLANNING_SHARE))
      }
      await setImmediate()
    }
    if ('events' in source) await restoreHistory(tx, source, notes, afterChunk)
    else report.outcomes = await mergeListings(tx, source, reading, afterChunk)
    if (notes.errors.length > 0) throw new ImportRefusal([])
  })
  return [plan, { ...report, counts: Object.fromEntries(counts), warnings: notes.warnings }]
}

async function planImport(
  database: Database,
  input: Input,
  host: Host,
): Promise<[Plan, ImportReport]> {
  const { options } = input
  const [notes, outline] = [new Notes(), { columns: [], others: [] }]
  try {
    return await planReading(database, input, host, {
      options,
      notes,
      outline,
      unread: new Unread(options, outline),
    })
  } catch (error) {
    throw error instanceof ImportRefusal
      ? new RefusedFile([...notes.errors, ...error.errors], outline)
      : error
  }
}

/** Plans the import, and writes it once no change overtakes it. */
async function runImport(database: Database, input: Input, host: Host): Promise<ImportReport> {
  const onProgress = (fraction: number): Promise<void> =>
    host.progress(PLANNING_SHARE + fraction * (1 - PLANNING_SHARE))
  let [plan, report] = await planImport(database, input, host)
  try {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      if (input.options.dryRun || plan.size === 0) return report
      // A history's events say where they stand in the chain.
      const canMove = report.kind !== 'history'
      const outcome = await applyPlan(database, plan, {
        actor: input.admin.name,
        canMove,
        queue: host,
        onProgress,
      })
      if (outcome === 'applied') return report
      if (outcome === 'overtaken') await setTimeout(RETRY_MS)
      else {
        await plan.close()
        ;[plan, report] = await planImport(database, input, host)
      }
    }
  } finally {
    await plan.close()
  }
  const message = `other changes overtook the import ${MAX_ATTEMPTS} times, so nothing was imported; try at a quieter time, or split the file`
  throw new RegistryError('unavailable', 'import-overtaken', message, { retryAfterSeconds: 60 })
}

export const importTask: Task<Input, ImportReport | { errors: Note[]; outline: Outline }, Host> = {
  name: 'import',
  run: (database, input, host) =>
    runImport(database, input, host).catch((error: unknown) => {
      if (error instanceof RefusedFile) return { errors: error.errors, outline: error.outline }
      throw error
    }),
}

/** Imports all of a file or nothing. A dry run does the same planning, and takes no lock. */
export async function importFile(bytes: Buffer, job: ImportJob): Promise<ImportReport> {
  const { registry, send, admin, options } = job
  const isLight = bytes.length <= SMALL_BYTES && !isZip(bytes)
  let reached = 0
  const host: Host = {
    ...registry.placeInQueue(!isLight),
    now: async () => registry.clock(),
    resolve: (did) => resolveDid(did, send),
    async progress(fraction) {
      reached = Math.max(reached, fraction)
      job.onProgress?.(reached)
    },
  }
  try {
    const outcome = await registry.tasks.run(
      importTask,
      { bytes, admin, options },
      { lane: 'imports', host, isLight },
    )
    if ('errors' in outcome) throw new RefusedFile(outcome.errors, outcome.outline)
    if (outcome.kind === 'history' && !options.dryRun) await job.settle()
    await host.progress(1)
    return outcome
  } finally {
    // Its thread may have died in its turn.
    await host.leave()
  }
}
