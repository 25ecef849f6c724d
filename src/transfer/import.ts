import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import type { Send } from '../network/outbound.js'
import { Overruled } from '../registry/history/guard.js'
import type { Transaction } from '../registry/history/transaction.js'
import type { Registry } from '../registry/registry.js'
import { messageOf, RegistryError } from '../rules/errors.js'
import { type Admin, requireRole } from '../rules/roles.js'
import { toUtf8 } from '../storage/text-encodings.js'
import { type History, isHistory, readHistory, restoreHistory } from './history.js'
import {
  type ImportOptions,
  ImportRefusal,
  type ImportReport,
  type Listing,
  MAX_CHANGES_SHOWN,
  Notes,
  refusal,
  type Source,
} from './listing.js'
import { Merge } from './merge.js'
import { type ParsedRow, parseRow } from './parsed-row.js'
import { isCte, openSignedCte, readCte } from './read-cte.js'
import { readList } from './read-list.js'
import { isRfc0430, readRfc0430 } from './read-rfc0430.js'
import { readTable } from './read-table.js'

/** Rows between two turns of the event loop, so that queries are answered meanwhile. */
const CHUNK = 200

export interface ImportJob {
  registry: Registry
  send: Send
  admin: Admin
  options: ImportOptions
  onProgress?(fraction: number): void
}

function parseDocument(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? Number.NaN)
    const where = Number.isNaN(position)
      ? ''
      : ` at line ${text.slice(0, position).split('\n').length}`
    const why = messageOf(error)
      .replace(/ (in JSON )?at position .*/, '')
      .replace(/\s+/g, ' ')
    throw refusal(`the file is not valid JSON${where}: ${why}`)
  }
}

function decoded(bytes: Buffer, encoding: string | undefined, notes: Notes): Buffer {
  try {
    return toUtf8(bytes, encoding, (message) => notes.warn(message))
  } catch (error) {
    throw error instanceof RegistryError ? refusal(error.message) : error
  }
}

async function read(bytes: Buffer, job: ImportJob, notes: Notes): Promise<Source | History> {
  const text = decoded(bytes, job.options.encoding, notes)
  const start = text.toString('utf8', 0, 4096).trimStart()
  if (start.startsWith('```'))
    throw refusal('the file is inside a Markdown fence; remove the ``` lines')
  let document: unknown
  if (/^"?eyJ[\w-]*\./.test(start)) {
    document = await openSignedCte(text.toString().trim().replace(/^"|"$/g, ''), job.send, notes)
  } else if (/^(\{|\[\s*[[{"\]]|\/[/*])/.test(start)) {
    document = parseDocument(text.toString().trim())
  } else {
    return readTable(text, job.options, notes)
  }
  if (isHistory(document)) {
    // It brings events in other tokens' names.
    requireRole(job.admin, 'owner')
    return readHistory(document)
  }
  if (isCte(document)) return readCte(document, notes)
  if (isRfc0430(document)) return readRfc0430(document, job.options, notes)
  const list = readList(document, job.options, notes)
  if (list) return list
  throw refusal('the JSON is not an export, a CTE or RFC 0430 file, or a list of issuers')
}

async function mergeListings(
  tx: Transaction,
  source: Source,
  options: ImportOptions,
  notes: Notes,
  afterChunk: (done: number) => Promise<void>,
): Promise<void> {
  const merge = new Merge(tx, notes)
  const report = (error: unknown, listing: Listing): void => {
    if (!(error instanceof RegistryError) || error instanceof ImportRefusal) throw error
    if (error instanceof Overruled)
      return notes.warn(`${listing.place} is not imported: ${error.message}`, listing)
    notes.error(
      error.code === 'bad-row' ? error.message : `${listing.place}: ${error.message}`,
      listing,
    )
  }
  let rows: ParsedRow[] = []
  let done = 0
  const applyRows = async (): Promise<void> => {
    await tx.preload(
      rows.map(({ issuer: { did, aliases = [] }, grant }) => ({
        issuer: did,
        subject: null,
        data: {
          aliases,
          credentialId: grant?.credentialId ?? null,
          schemaId: grant?.schemaId ?? null,
        },
      })),
    )
    for (const row of rows) {
      await merge.apply(row).catch((error) => report(error, row.listing))
      notes.adopt(tx.guard.warnings, row.listing)
    }
    rows = []
    await afterChunk(done)
  }
  for await (const listing of source.listings) {
    try {
      rows.push(parseRow(listing, options))
    } catch (error) {
      report(error, listing)
    }
    if (++done % CHUNK === 0) await applyRows()
  }
  await applyRows()
  if (done === 0) notes.warn('the file lists no issuer')
}

/** Rolls a transaction back, with nothing wrong. */
class DryRun extends Error {}

/** Imports a file in one transaction. A dry run does all the same work, and then rolls back. */
export async function importFile(bytes: Buffer, job: ImportJob): Promise<ImportReport> {
  const { registry, options } = job
  const notes = new Notes()
  const source = await read(bytes, job, notes)
  const report: ImportReport = {
    dryRun: options.dryRun,
    kind: 'events' in source ? 'history' : source.kind,
    rows: 0,
    changeCount: 0,
    counts: {},
    changes: [],
    warnings: notes.warnings,
  }
  const counts = new Map<string, number>()

  const work = async (tx: Transaction): Promise<void> => {
    tx.onAppend = ({ type, issuer, effectiveAt, data }) => {
      counts.set(type, (counts.get(type) ?? 0) + 1)
      if (++report.changeCount <= MAX_CHANGES_SHOWN)
        report.changes.push({ type, issuer, effectiveAt, data })
    }
    const afterChunk = async (done: number): Promise<void> => {
      await tx.flush()
      report.rows = done
      job.onProgress?.(
        Math.min(1, 'events' in source ? done / source.events.length : source.progress(done)),
      )
      await setImmediate()
    }
    if ('events' in source) await restoreHistory(registry.database, tx, source, notes, afterChunk)
    else await mergeListings(tx, source, options, notes, afterChunk)

    const errors = notes.errors.sort((a, b) => (a.row ?? 0) - (b.row ?? 0))
    if (errors.length > 0) throw new ImportRefusal(errors)
    if (options.dryRun) throw new DryRun()
    // PostgreSQL would go on planning for small tables until it next looked.
    if (registry.database.kind === 'postgres' && report.changeCount > 1000) {
      await sql`analyze issuers, identifiers, authorizations, stretches`.execute(tx.db)
    }
  }
  await registry.change(job.admin.name, work, 'import').catch((error: unknown) => {
    if (!(error instanceof DryRun)) throw error
  })
  return { ...report, counts: Object.fromEntries(counts) }
}
