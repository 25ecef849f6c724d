import { setImmediate } from 'node:timers/promises'
import { z } from 'zod'
import { ChainCheck } from '../registry/history/chain-check.js'
import { isEcho } from '../registry/history/event-data.js'
import {
  canonicalBody,
  eventFrom,
  type Head,
  type RegistryEvent,
} from '../registry/history/events.js'
import { Overruled } from '../registry/history/guard.js'
import { type SignedHead, signedHead } from '../registry/history/signed-head.js'
import type { Transaction } from '../registry/history/transaction.js'
import { line, reasonField } from '../registry/inputs.js'
import { recordNamespace } from '../registry/registry.js'
import { parseFields, RegistryError } from '../rules/errors.js'
import { iso, parseInstant } from '../rules/instants.js'
import { isObject } from '../rules/json.js'
import { ForeignHistory } from './foreign-history.js'
import { type Notes, refusal } from './notes.js'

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
  events: z.array(z.unknown()),
})

export function isHistory(document: unknown): boolean {
  return isObject(document) && document.format === EXPORT_FORMAT
}

export interface History {
  events: RegistryEvent[]
  head: SignedHead
}

/** Reads a JSON export, and checks that its chain is whole. */
export async function readHistory(document: unknown, saved?: Head): Promise<History> {
  const { head, events: entries } = parseFields(exportFile, document, 'the export')
  const chain = new ChainCheck(saved)
  const events: RegistryEvent[] = []
  for (const entry of entries) {
    const event = eventSchema.safeParse(entry).data
    if (!event) {
      const message = `event ${events.length + 1} was changed: it cannot be read`
      throw new RegistryError('invalid', 'history-altered', message)
    }
    chain.next(event)
    if (events.push(event) % 1000 === 0) await setImmediate()
  }
  chain.end(head)
  return { events, head }
}

/** The bodies of stored events, up to `head`, that are about the same things as these. */
async function storedAlike(
  tx: Transaction,
  events: RegistryEvent[],
  head: Head,
): Promise<Set<string>> {
  if (head.seq === 0) return new Set()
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
 * Appends the events that the registry lacks. Into an empty registry that gives the very same
 * chain. Into any other, the events keep their actors and times, and one more records the import.
 */
export async function restoreHistory(
  tx: Transaction,
  { events, head }: History,
  notes: Notes,
  afterChunk: (done: number) => Promise<void>,
): Promise<void> {
  const [before, configured] = [tx.head, tx.namespace]
  const isEmpty = before.seq === 0
  if (isEmpty) {
    tx.guard.origin = 'replay'
    tx.namespace = undefined
  }
  const foreign = isEmpty ? undefined : new ForeignHistory(tx)
  let isAppended = true
  for (let start = 0; start < events.length; start += CHUNK) {
    const chunk = events.slice(start, start + CHUNK)
    const stored = await storedAlike(tx, chunk, before)
    await tx.preload(chunk)
    for (const event of chunk) {
      const at = { place: `event ${event.seq}`, row: event.seq }
      foreign?.note(event)
      // An echo shares the fate of the event before it.
      if (isEcho(event) && !isAppended) continue
      isAppended = false
      if (stored.has(canonicalBody(event))) continue
      if (Date.parse(event.recordedAt) > tx.now + CLOCK_SKEW_MS) {
        throw refusal(`${at.place} was recorded in the future; check this machine's clock`)
      }
      try {
        if (!foreign) await tx.append(event)
        isAppended =
          !foreign ||
          (await foreign.append(event, (message) => notes.warn(`${at.place}: ${message}`, at)))
      } catch (error) {
        if (!(error instanceof RegistryError)) throw error
        if (!isEmpty && isToBeSkipped(error))
          notes.warn(`${at.place} is not imported: ${error.message}`, at)
        else notes.error(`${at.place}: ${error.message}`, at)
      }
      notes.adopt(tx.guard.warnings, at)
    }
    await afterChunk(start + chunk.length)
  }
  if (isEmpty) return keepNamespace(tx, configured, notes)
  if (tx.head.seq === before.seq) return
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
