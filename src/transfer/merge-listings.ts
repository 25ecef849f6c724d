import { Overruled } from '../registry/history/guard.js'
import type { Transaction } from '../registry/history/transaction.js'
import { viewAuthorization } from '../registry/views.js'
import { quote, RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Authorization, Issuer } from '../rules/model.js'
import type { Listing, Source } from './listing.js'
import { Merge } from './merge.js'
import { DETAILS } from './merge-issuers.js'
import { ImportRefusal } from './notes.js'
import { CellError, type ParsedRow, parseRow } from './parsed-row.js'
import { MAX_CHANGES_SHOWN, type Outcome, type Standing } from './report.js'
import { combinationsOf } from './several.js'
import type { Reading } from './unread.js'

/** Rows that are looked up, and then written, together. */
const CHUNK = 200

type Recorded = [Issuer?, Authorization?]

function standingOf(grant: Authorization, now: Instant): Standing {
  const { status, next } = viewAuthorization(grant, now)
  return { status, next }
}

function outcomeOf(
  place: string,
  [was, held]: Recorded,
  [issuer, grant]: Recorded,
  now: Instant,
): Outcome[] {
  if (!issuer) return []
  const edits = [...DETAILS, 'aliases' as const]
    .map((field) => ({
      field,
      before: [was?.[field]].flat().join(' '),
      after: [issuer[field]].flat().join(' '),
    }))
    .filter(({ before, after }) => was && before !== after)
  const change = grant && {
    ...{ credentialId: grant.credentialId, format: grant.format, task: grant.task },
    ...{ before: held && standingOf(held, now), after: standingOf(grant, now) },
  }
  return [{ place, did: issuer.did, name: issuer.name, isNew: !was, edits, grant: change }]
}

async function* listedAmong(tx: Transaction, identifiers: string[]): AsyncGenerator<string> {
  for (let from = 0; from < identifiers.length; from += CHUNK) {
    const chunk = identifiers.slice(from, from + CHUNK)
    await tx.issuers.load(chunk)
    for (const each of chunk) {
      if ((await tx.issuers.find(each)) ?? (await tx.issuers.nearTwinsOf(each))[0]) yield each
    }
    await tx.flush()
  }
}

/** The admin named one credential for a file that names others. */
function reportContradiction({ listing, grant }: ParsedRow, { options, notes }: Reading): void {
  const message = `the file names its own credentials, such as ${quote(grant?.credentialId ?? '')} in ${listing.place}, and not only ${quote(options.credentialId ?? '')}; give none for it (drop --credential)`
  if (options.strict || listing.cells.credentials !== undefined) notes.error(message)
  else notes.warn(message)
}

/** Applies each listing of a file, and returns what the first ones changed. */
export async function mergeListings(
  tx: Transaction,
  source: Source,
  reading: Reading,
  afterChunk: (done: number) => Promise<void>,
): Promise<Outcome[]> {
  const { notes, options } = reading
  const merge = new Merge(tx, notes)
  const outcomes: Outcome[] = []
  const report = (error: unknown, listing: Listing): void => {
    if (!(error instanceof RegistryError) || error instanceof ImportRefusal) throw error
    if (error instanceof Overruled)
      notes.warn(`${listing.place} is not imported: ${error.message}`, listing)
    else if (error instanceof CellError) notes.error(error.message, listing, error.kind)
    else
      notes.error(
        error.code === 'bad-row' ? error.message : `${listing.place}: ${error.message}`,
        listing,
      )
  }
  const applyRows = async (rows: ParsedRow[]): Promise<void> => {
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
      const [{ seq }, before] = [
        tx.head,
        outcomes.length < MAX_CHANGES_SHOWN && (await merge.recordOf(row)),
      ]
      await merge.apply(row).catch((error) => report(error, row.listing))
      notes.adopt(tx.guard.warnings, row.listing)
      if (before && tx.head.seq > seq)
        outcomes.push(...outcomeOf(row.listing.place, before, await merge.recordOf(row), tx.now))
    }
    await afterChunk(done)
  }

  const named = options.credentialId && credentialName(options.credentialId)?.key
  const rows: ParsedRow[] = []
  let contradiction: ParsedRow | undefined
  let done = 0
  for await (const entry of source.listings) {
    done++
    for (const listing of combinationsOf(entry, reading)) {
      try {
        const row = parseRow(listing, reading)
        if (named && row.grant && credentialName(row.grant.credentialId)?.key !== named)
          contradiction ??= row
        rows.push(row)
      } catch (error) {
        report(error, listing)
      }
      if (rows.length >= CHUNK) await applyRows(rows.splice(0))
    }
  }
  await applyRows(rows)
  if (done === 0) notes.warn('the list is empty')
  if (contradiction && source.namesCredentials) reportContradiction(contradiction, reading)
  await reading.unread.checkIdentifiers((identifiers) => listedAmong(tx, identifiers))
  reading.unread.report(notes)
  return outcomes
}
