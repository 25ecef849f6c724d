import { once } from 'node:events'
import { PassThrough, type Readable } from 'node:stream'
import { stringify } from 'csv-stringify/sync'
import type { Signer } from '../network/signatures.js'
import { Directory, type Entry } from '../registry/directory.js'
import { eventFrom, readHead } from '../registry/history/events.js'
import { signHead } from '../registry/history/signed-head.js'
import type { Registry } from '../registry/registry.js'
import type { Task } from '../registry/tasks.js'
import { type Instant, iso } from '../rules/instants.js'
import { presentOf, type Tracked, termOf, timelineOf } from '../rules/timeline.js'
import { covers, isWithdrawn } from '../rules/withdrawals.js'
import { rowPages } from '../storage/copy.js'
import { type Database, type Db, inSnapshot } from '../storage/database.js'
import { guardFormula } from './formulas.js'
import { EXPORT_FORMAT } from './history.js'
import { type Cells, COLUMNS } from './listing.js'

export const EXPORT_KINDS = ['csv', 'xlsx', 'json'] as const
export type ExportKind = (typeof EXPORT_KINDS)[number]

/** A small export fits in this whole, so its reader cannot keep a database connection busy. */
const BUFFERED_BYTES = 4 * 1024 * 1024
const STALL_MS = 60_000

/**
 * A row has room for one period, so it gives the valid stretch that is current, next or last, and
 * never spans a lapse or a withdrawal: an import of it must not vouch for more than we do.
 */
export function standingCells(tracked: Tracked, now: Instant): Cells {
  const present = presentOf(tracked, now)
  const timeline = timelineOf(tracked)
  const current = timeline.find((stretch) => covers(stretch, present))
  const shown = current ?? timeline[0]
  const valid = timeline.findLast(
    (each) => each.status === 'valid' && each.from <= (shown?.from ?? 0),
  )
  const from = valid?.from ?? shown?.from ?? present
  const end = valid?.until ?? from
  const until =
    current && isWithdrawn(current.status) && end === current.from
      ? termOf(tracked.changes).until
      : end
  return {
    valid_from: iso(from),
    valid_until: until === null || until === Infinity ? '' : iso(until),
    status: current?.status ?? 'not-found',
    status_date: current ? iso(current.date) : '',
  }
}

function cellsOf(entry: Entry, now: Instant): Cells[] {
  const { did, name, website, email } = entry
  const issuer = {
    did,
    name,
    website: website ?? '',
    email: email ?? '',
    aliases: entry.aliases.join(' '),
  }
  if (entry.authorizations.length === 0) return [issuer]
  return entry.authorizations.map((each) => ({
    ...issuer,
    credential_id: each.credentialId,
    format: each.format,
    schema_id: each.schemaId ?? '',
    task: each.task,
    ...standingCells(each, now),
  }))
}

/** The header, and then the authorizations a page at a time. */
async function* table(database: Database, db: Db, now: Instant): AsyncGenerator<string[][]> {
  const aliased = db.selectFrom('issuers').select('seq').where('aliases', '<>', '[]').limit(1)
  const columns = (await aliased.executeTakeFirst()) ? COLUMNS : COLUMNS.slice(0, -1)
  yield [[...columns]]
  for await (const entries of new Directory(database, () => now).entryPages(db)) {
    const rows = entries.flatMap((entry) => cellsOf(entry, now))
    yield rows.map((cells) => columns.map((column) => cells[column] ?? ''))
  }
}

async function* csv(pages: AsyncIterable<string[][]>): AsyncGenerator<string> {
  // Without the mark Excel reads another encoding. Where it splits at semicolons, quotes keep it
  // from finding a formula after one.
  yield '\ufeff'
  for await (const rows of pages) {
    yield stringify(
      rows.map((cells) => cells.map(guardFormula)),
      { record_delimiter: 'windows', quoted_match: ';' },
    )
  }
}

/** A workbook takes `_x0041_` for an escape, unless its first character is escaped in turn. */
function asText(cell: string): string | null {
  return cell.replace(/_(?=x[\da-f]{4}_)/gi, '_x005F_') || null
}

/** Every cell is text, so none is run as a formula, and no identifier becomes a number. */
async function* workbook(pages: AsyncGenerator<string[][]>): AsyncGenerator<Uint8Array> {
  const { writeXlsxStream } = await import('hucre/xlsx')
  const [headings = []]: string[][] = (await pages.next()).value
  async function* rows(): AsyncGenerator<(string | null)[]> {
    for await (const page of pages) yield* page.map((cells) => cells.map(asText))
  }
  const columns = headings.map((header) => ({
    header,
    width: /format|task|status$/.test(header) ? 12 : 30,
  }))
  yield* writeXlsxStream(rows(), { name: 'Authorizations', columns, freezePane: { rows: 1 } })
}

async function* json(db: Db, signer: Signer, now: Instant): AsyncGenerator<string> {
  const head = await signHead(signer, await readHead(db), now)
  yield `{"format":"${EXPORT_FORMAT}","version":1,\n"head":${JSON.stringify(head)},\n"events":[`
  let separator = '\n'
  for await (const rows of rowPages(db, 'events')) {
    yield separator + rows.map((row) => JSON.stringify(eventFrom(row))).join(',\n')
    separator = ',\n'
  }
  yield '\n]}\n'
}

interface Input extends Omit<Signer, 'sign'> {
  as: ExportKind
  now: Instant
}

interface Host {
  sign(data: Uint8Array): Promise<Uint8Array>
  write(piece: string | Uint8Array): Promise<void>
}

export const exportTask: Task<Input, void, Host> = {
  name: 'export',
  run: (database, { as, now, did, kid }, host) =>
    inSnapshot(database, async (db) => {
      const signer: Signer = { did, kid, sign: (data) => host.sign(data) }
      const pieces =
        as === 'json'
          ? json(db, signer, now)
          : (as === 'csv' ? csv : workbook)(table(database, db, now))
      for await (const piece of pieces) await host.write(piece)
    }),
}

/** The registry at one instant: its authorizations as a table, or its whole history as JSON. */
export function exportRegistry(
  { tasks, clock }: Registry,
  signer: Signer,
  as: Input['as'],
): Readable {
  const output = new PassThrough({ writableHighWaterMark: BUFFERED_BYTES })
  const gone = new AbortController()
  output.on('close', () => gone.abort())
  const host: Host = {
    sign: (data) => signer.sign(Buffer.from(data)),
    async write(piece) {
      if (output.write(piece)) return
      const stalled = setTimeout(
        () => output.destroy(new Error('the download has stalled')),
        STALL_MS,
      )
      await once(output, 'drain', { signal: gone.signal }).finally(() => clearTimeout(stalled))
    },
  }
  tasks
    .run(
      exportTask,
      { as, now: clock(), did: signer.did, kid: signer.kid },
      { lane: 'exports', host },
    )
    .then(
      () => output.end(),
      (error) => output.destroy(error),
    )
  return output
}
