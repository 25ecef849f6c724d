import { setImmediate } from 'node:timers/promises'
import { z } from 'zod'
import { ChainCheck, tampered } from '../registry/history/chain-check.js'
import { isEcho } from '../registry/history/event-data.js'
import {
  canonicalBody,
  eventFrom,
  type Head,
  type RegistryEvent,
} from '../registry/history/events.js'
import { Overruled } from '../registry/history/guard.js'
import { lossesIn, markUnsettled, type Provenance } from '../registry/history/operations.js'
import { type SignedHead, signedHead } from '../registry/history/signed-head.js'
import { isSignedByOneOf, keysAfter, readKeys } from '../registry/history/signing-keys.js'
import type { Transaction } from '../registry/history/transaction.js'
import { line, reasonField } from '../registry/inputs.js'
import { recordNamespace } from '../registry/registry.js'
import { parseFields, RegistryError } from '../rules/errors.js'
import { type Instant, iso, parseInstant } from '../rules/instants.js'
import { isObject } from '../rules/json.js'
import { ForeignHistory } from './foreign-history.js'
import { type Notes, refusal } from './notes.js'
import { LongList } from './read-json.js'

export const EXPORT_FORMAT = 'trust-input-registry/history'
const CHUNK = 300
const CLOCK_SKEW_MS = 5 * 60_000

const time = z.string().refine((text) => {
  const instant = parseInstant(text)
  return instant !== undefined && iso(instant) === text
}, 'must be a UTC time with milliseconds')

export const eventSchema = z.strictObject({
  seq: z.int(),
  type: line(100),
  actor: line(100),
  recordedAt: time,
  effectiveAt: time,
  issuer: line(2048).nullable(),
  subject: line(200).nullable(),
  reason: reasonField.nullable(),
  data: z.record(z.string(), z.union([z.string(), z.number(), z.null(), z.array(z.string())])),
  hash: z.string(),
})

const exportFile = z.object({
  version: z.literal(1, 'must be 1; a later one needs a newer release'),
  head: signedHead,
  events: z.union([z.array(z.unknown()), z.instanceof(LongList)]),
})

export function isHistory(document: unknown): boolean {
  return isObject(document) && document.format === EXPORT_FORMAT
}

export interface History {
  events: RegistryEvent[]
  head: SignedHead
}

/** A JSON export's head, and its events, which throw as soon as one does not fit the chain. */
export function openHistory(
  document: unknown,
  saved?: Head,
): { head: SignedHead; events(): Generator<RegistryEvent> } {
  const { head, events: entries } = parseFields(exportFile, document, 'the export')
  function* events(): Generator<RegistryEvent> {
    const chain = new ChainCheck(saved)
    for (const entry of entries) {
      const event = eventSchema.safeParse(entry).data
      if (!event) throw tampered(`event ${chain.head.seq + 1} was changed: it cannot be read`)
      chain.next(event)
      yield event
    }
    chain.end(head)
  }
  return { head, events }
}

/** Reads a JSON export, and checks that its chain is whole. */
export async function readHistory(document: unknown, saved?: Head): Promise<History> {
  const history = openHistory(document, saved)
  const events: RegistryEvent[] = []
  for (const event of history.events()) if (events.push(event) % 1000 === 0) await setImmediate()
  return { events, head: history.head }
}

export function refuseFuture({ seq, recordedAt }: RegistryEvent, now: Instant): void {
  if (Date.parse(recordedAt) > now + CLOCK_SKEW_MS)
    throw refusal(`event ${seq} was recorded in the future; check this machine's clock`)
}

/** The bodies of stored events, up to `head`, that are about the same things as these. */
async function storedAlike(
  tx: Transaction,
  events: RegistryEvent[],
  head: Head,
): Promise<Set<string>> {
  const subjects = events.flatMap((event) => event.subject ?? [])
  const issuers = events.flatMap((event) => event.issuer ?? [])
  const { database, db } = tx.layers.earlier
  const stored = db.selectFrom('events').selectAll()
  const unattached = stored.where('subject', 'is', null)
  const rows = [
    ...(await stored.where(database.among('subject', subjects)).execute()),
    ...(await unattached.where(database.among('issuer', issuers)).execute()),
    ...(await unattached.where('issuer', 'is', null).execute()),
  ].filter((row) => row.seq <= head.seq)
  return new Set(rows.map((row) => canonicalBody(eventFrom(row))))
}

/** Each event was possible in its own history, so what is unknown here was skipped or voided here. */
function isToBeSkipped(error: RegistryError): boolean {
  return error instanceof Overruled || error.fault === 'unknown'
}

/**
 * Appends the events that the registry lacks. Into an empty registry, or for its own export that goes
 * on from where it ends, that gives the very same chain. Otherwise the events keep their actors and
 * times, the guard holds, and one more event records the import.
 */
export async function restoreHistory(
  tx: Transaction,
  history: History,
  notes: Notes,
  afterChunk: (done: number) => Promise<void>,
): Promise<void> {
  const before = tx.head
  const provenance = await provenanceOf(history, tx)
  const appended: RegistryEvent[] = []
  const { onAppend } = tx
  tx.onAppend = (event) => {
    if (event.issuer === null) appended.push(event)
    onAppend(event)
  }
  await appendHistory(tx, history, provenance, notes, afterChunk)
  if (tx.head.seq === before.seq) return
  await markUnsettled(tx.db, before.seq, tx.head.seq, provenance)
  if (provenance === 'parted')
    notes.warn(
      'this registry has changed since it lost these events, so they are added as those of another would be, and heads saved before the loss will not verify',
    )
  if (provenance === 'doubtful')
    notes.warn(
      'the export is signed with a key that is marked as compromised, so its events are added as those of another registry would be, and change no key',
    )
  for (const loss of provenance === 'foreign' ? [] : lossesIn(appended)) notes.warn(loss)
}

async function provenanceOf({ events, head }: History, tx: Transaction): Promise<Provenance> {
  const keys = await readKeys(tx.layers.earlier.db)
  if (await isSignedByOneOf(keysAfter(keys, events), head))
    return tx.head.seq === 0 || events[tx.head.seq - 1]?.hash === tx.head.hash
      ? 'continued'
      : 'parted'
  return (await isSignedByOneOf(
    keys.map((key) => ({ ...key, state: 'retired' })),
    head,
  ))
    ? 'doubtful'
    : 'foreign'
}

async function appendHistory(
  tx: Transaction,
  { events, head }: History,
  provenance: Provenance,
  notes: Notes,
  afterChunk: (done: number) => Promise<void>,
): Promise<void> {
  const [before, configured] = [tx.head, tx.namespace]
  const continues = provenance === 'continued' || before.seq === 0
  if (continues) tx.guard.origin = 'replay'
  if (before.seq === 0) tx.namespace = undefined
  const foreign = continues ? undefined : new ForeignHistory(tx, provenance !== 'foreign')
  let isAppended = true
  for (let start = continues ? before.seq : 0; start < events.length; start += CHUNK) {
    const chunk = events.slice(start, start + CHUNK)
    const stored = continues ? new Set() : await storedAlike(tx, chunk, before)
    await tx.preload(chunk)
    for (const event of chunk) {
      const at = { place: `event ${event.seq}`, row: event.seq }
      foreign?.note(event)
      // An echo shares the fate of the event before it.
      if (isEcho(event) && !isAppended) continue
      isAppended = false
      if (stored.has(canonicalBody(event))) continue
      refuseFuture(event, tx.now)
      try {
        if (!foreign) await tx.append(event)
        isAppended =
          !foreign ||
          (await foreign.append(event, (message) => notes.warn(`${at.place}: ${message}`, at)))
      } catch (error) {
        if (!(error instanceof RegistryError)) throw error
        if (foreign && isToBeSkipped(error))
          notes.warn(`${at.place} is not imported: ${error.message}`, at)
        else notes.error(`${at.place}: ${error.message}`, at)
      }
      notes.adopt(tx.guard.warnings, at)
    }
    await afterChunk(start + chunk.length)
  }
  if (before.seq === 0) return keepNamespace(tx, configured, notes)
  if (continues || tx.head.seq === before.seq) return
  const data = { registry: head.registry, firstSeq: before.seq + 1, lastSeq: tx.head.seq }
  await tx.record({ type: 'history.imported', reason: tx.importReason, data })
}

/** The operator's setting holds, whatever the restored history last recorded. */
async function keepNamespace(
  tx: Transaction,
  configured: string | undefined,
  notes: Notes,
): Promise<void> {
  if (tx.namespace !== undefined && tx.namespace !== configured) {
    notes.warn(
      `the history had --indy-namespace ${tx.namespace}; start with that to get the same answers`,
    )
  }
  if (tx.head.seq === 0) tx.namespace = configured
  await recordNamespace(tx, configured)
}
