import { setImmediate } from 'node:timers/promises'
import { sql } from 'kysely'
import { messageOf, RegistryError } from '../errors.js'
import type { Ledger } from '../ledger.js'
import type { Send } from '../outbound.js'
import type { Registry } from '../registry.js'
import { type Admin, requireRole } from '../tokens.js'
import { type Claim, claimOf } from './claim.js'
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
import { isCte, openSignedCte, readCte } from './read-cte.js'
import { readList } from './read-list.js'
import { isRfc0430, readRfc0430 } from './read-rfc0430.js'
import { readTable } from './read-table.js'
import { toUtf8 } from './text.js'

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

async function read(bytes: Buffer, job: ImportJob, notes: Notes): Promise<Source | History> {
  const text = toUtf8(bytes, job.options.encoding, notes)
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
  ledger: Ledger,
  source: Source,
  options: ImportOptions,
  notes: Notes,
  afterChunk: (done: number) => Promise<void>,
): Promise<void> {
  const merge = new Merge(ledger, notes)
  const report = (error: unknown, listing: Listing): void => {
    if (!(error instanceof RegistryError) || error instanceof ImportRefusal) throw error
    notes.error(
      error.code === 'bad-row' ? error.message : `${listing.place}: ${error.message}`,
      listing,
    )
  }
  let claims: Claim[] = []
  let done = 0
  const applyClaims = async (): Promise<void> => {
    await ledger.known.loadFor(
      claims.map(({ issuer, grant }) => ({ did: issuer.did, credentialId: grant?.credentialId })),
    )
    for (const claim of claims)
      await merge.apply(claim).catch((error) => report(error, claim.listing))
    claims = []
    await afterChunk(done)
  }
  for await (const listing of source.listings) {
    try {
      claims.push(claimOf(listing, options))
    } catch (error) {
      report(error, listing)
    }
    if (++done % CHUNK === 0) await applyClaims()
  }
  await applyClaims()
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

  const work = async (ledger: Ledger): Promise<void> => {
    ledger.onAppend = ({ type, issuer, effectiveAt, data }) => {
      counts.set(type, (counts.get(type) ?? 0) + 1)
      if (++report.changeCount <= MAX_CHANGES_SHOWN)
        report.changes.push({ type, issuer, effectiveAt, data })
    }
    const afterChunk = async (done: number): Promise<void> => {
      await ledger.flush()
      report.rows = done
      job.onProgress?.(
        Math.min(1, 'events' in source ? done / source.events.length : source.progress(done)),
      )
      await setImmediate()
    }
    if ('events' in source)
      await restoreHistory(registry.database, ledger, source, notes, afterChunk)
    else await mergeListings(ledger, source, options, notes, afterChunk)

    const errors = notes.errors.sort((a, b) => (a.row ?? 0) - (b.row ?? 0))
    if (errors.length > 0) throw new ImportRefusal(errors)
    if (options.dryRun) throw new DryRun()
    // PostgreSQL would go on planning for small tables until it next looked.
    if (registry.database.kind === 'postgres' && report.changeCount > 1000) {
      await sql`analyze issuers, identifiers, authorizations, stretches`.execute(ledger.db)
    }
  }
  await registry.change(job.admin.name, work).catch((error: unknown) => {
    if (!(error instanceof DryRun)) throw error
  })
  return { ...report, counts: Object.fromEntries(counts) }
}
