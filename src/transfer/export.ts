import { stringify } from 'csv-stringify/sync'
import type { Signer } from '../network/signatures.js'
import type { Entry } from '../registry/directory.js'
import { eventFrom, readHead } from '../registry/history/events.js'
import { signHead } from '../registry/history/signed-head.js'
import type { Registry } from '../registry/registry.js'
import { type Instant, iso } from '../rules/instants.js'
import { presentOf, type Tracked, termOf, timelineOf } from '../rules/timeline.js'
import { covers, isWithdrawn } from '../rules/withdrawals.js'
import { rowPages } from '../storage/copy.js'
import type { Db } from '../storage/database.js'
import { guardFormula } from './columns.js'
import { EXPORT_FORMAT } from './history.js'
import { type Cells, COLUMNS } from './listing.js'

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

async function* csv(db: Db, registry: Registry): AsyncGenerator<string> {
  const now = registry.clock()
  const aliased = db.selectFrom('issuers').select('seq').where('aliases', '<>', '[]').limit(1)
  const columns = (await aliased.executeTakeFirst()) ? COLUMNS : COLUMNS.slice(0, -1)
  // Without the mark Excel reads another encoding. Where it splits at semicolons, quotes keep it
  // from finding a formula after one.
  const options = { record_delimiter: 'windows', quoted_match: ';' } as const
  yield stringify([columns], { ...options, bom: true })
  for await (const entries of registry.directory.entryPages(db)) {
    const rows = entries.flatMap((entry) => cellsOf(entry, now))
    yield stringify(
      rows.map((cells) => columns.map((column) => guardFormula(cells[column] ?? ''))),
      options,
    )
  }
}

async function* json(db: Db, registry: Registry, signer: Signer): AsyncGenerator<string> {
  const head = await signHead(signer, await readHead(db), registry.clock())
  yield `{"format":"${EXPORT_FORMAT}","version":1,\n"head":${JSON.stringify(head)},\n"events":[`
  let separator = '\n'
  for await (const rows of rowPages(db, 'events')) {
    yield separator + rows.map((row) => JSON.stringify(eventFrom(row))).join(',\n')
    separator = ',\n'
  }
  yield '\n]}\n'
}

/** The registry at one instant: its authorizations as CSV, or its whole history as JSON. */
export async function* exportRegistry(
  registry: Registry,
  signer: Signer,
  as: 'csv' | 'json',
): AsyncGenerator<string> {
  const { db, release } = await registry.database.snapshot()
  try {
    yield* as === 'csv' ? csv(db, registry) : json(db, registry, signer)
  } finally {
    await release()
  }
}
