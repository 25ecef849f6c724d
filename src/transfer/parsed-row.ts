import { z } from 'zod'
import { credentialFields, didField, type GrantInput, issuerFields } from '../registry/inputs.js'
import { DateComplaint, isNever, isPlaceholder, readDate } from '../rules/dates.js'
import { parseFields, quote, RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import type { Status } from '../rules/timeline.js'
import { isWithdrawn } from '../rules/withdrawals.js'
import { statusMeant, yesOrNo } from '../rules/words.js'
import { COLUMNS, type Column, type Listing } from './listing.js'
import type { ImportOptions } from './options.js'
import { identifiersIn, withoutInvisible } from './several.js'
import type { Reading } from './unread.js'

const issuerCells = z.object({ did: didField, ...issuerFields, name: issuerFields.name.optional() })
const grantCells = z.object(credentialFields)
const COLUMN_OF: Record<string, Column> = { credentialId: 'credential_id', schemaId: 'schema_id' }
const GRANT_COLUMNS = ['format', 'schema_id', 'valid_from', 'valid_until'] as const

interface Standing {
  status: Status | undefined
  statusDate: Instant | undefined
}

/** A listing, understood. A `validUntil` of null says in so many words that there is no end. */
export interface ParsedRow {
  listing: Listing
  issuer: z.output<typeof issuerCells>
  grant?: GrantInput & Standing
}

/** Rows that fail for the same `kind` of reason are reported together. */
export class CellError extends RegistryError {
  readonly kind: string

  constructor(
    { cells, headings, place }: Listing,
    column: Column,
    complaint: string,
    kind = complaint,
  ) {
    const value = cells[column]
    const heading =
      headings?.[column] ?? (column === 'task' ? headings?.roles : undefined) ?? column
    super(
      'invalid',
      'bad-row',
      `${heading}${value ? ` ${quote(value)}` : ''} in ${place} ${complaint}`,
    )
    // These have few values, and the reader will want to know each.
    this.kind = [column, kind, /^(status|task|format)$/.test(column) && value].join()
  }
}

function parseCells<Schema extends z.ZodType>(
  schema: Schema,
  values: object,
  listing: Listing,
): z.output<Schema> {
  try {
    return parseFields(schema, values)
  } catch (error) {
    if (!(error instanceof RegistryError) || !error.field) throw error
    const field = error.field.replace(/\[.*/, '')
    const column = COLUMN_OF[field] ?? COLUMNS.find((name) => name === field) ?? 'did'
    throw new CellError(listing, column, error.message.slice(error.field.length + 1))
  }
}

function textIn({ cells }: Listing, column: Column): string | undefined {
  const text = cells[column] && withoutInvisible(cells[column])
  return text && !isPlaceholder(text) ? text : undefined
}

function dateIn(listing: Listing, column: Column, options: ImportOptions): Instant | undefined {
  const cell = textIn(listing, column)
  try {
    return cell ? readDate(cell, options.dateOrder) : undefined
  } catch (error) {
    if (!(error instanceof DateComplaint)) throw error
    if (!error.isAmbiguous) throw new CellError(listing, column, error.message)
    const complaint = `${error.message}, or give the date order (--date-order dmy, or mdy)`
    throw new CellError(listing, column, complaint, 'ambiguous')
  }
}

/** Where a row says it in several ways, a withdrawal wins. */
function standingIn(listing: Listing, options: ImportOptions): Standing {
  const { status: word, authorized, record_type: type } = listing.cells
  if (type && !/^(assertion|authori[sz]ation)$/i.test(type))
    throw new CellError(
      listing,
      'record_type',
      'is not an authorization; remove the row, and add a recognition directly',
    )
  const status = word ? statusMeant(withoutInvisible(word)) : undefined
  if (word && !status)
    throw new CellError(
      listing,
      'status',
      'must be valid, expired, terminated, revoked, a word for one of those, or empty',
    )
  const statusDate = dateIn(listing, 'status_date', options)
  if (authorized !== undefined && yesOrNo(authorized) === undefined)
    throw new CellError(listing, 'authorized', 'must be yes or no')

  const revoked = textIn(listing, 'revoked')
  const ownDate = status === undefined || isWithdrawn(status) ? statusDate : undefined
  if (authorized !== undefined && !yesOrNo(authorized))
    return { status: 'revoked', statusDate: ownDate }
  if (!revoked || yesOrNo(revoked) === false) {
    if (status !== undefined || statusDate === undefined) return { status, statusDate }
    const complaint =
      'has no status beside it; give one, or if it is the date of a revocation, read the column as revoked'
    throw new CellError(listing, 'status_date', complaint)
  }
  if (yesOrNo(revoked)) return { status: 'revoked', statusDate: ownDate }
  if (status !== undefined && status !== 'valid' && status !== 'revoked')
    throw new CellError(listing, 'revoked', `contradicts the status ${status}; keep one of the two`)
  return { status: 'revoked', statusDate: dateIn(listing, 'revoked', options) }
}

function issuerIn(listing: Listing): ParsedRow['issuer'] {
  const { cells } = listing
  const [website, aliases] = [textIn(listing, 'website'), textIn(listing, 'aliases')]
  const values = {
    did: cells.did || undefined,
    name: cells.name?.replace(/\s*[\r\n\t]\s*/g, ' ') || undefined,
    website: website && /^[\w-]+(\.[\w-]+)+(\/|$)/.test(website) ? `https://${website}` : website,
    email: textIn(listing, 'email'),
    aliases: aliases && identifiersIn(aliases),
  }
  return parseCells(issuerCells, values, listing)
}

/** Throws an error that names the cell at fault. */
export function parseRow(listing: Listing, { options, notes }: Reading): ParsedRow {
  const { cells } = listing
  const issuer = issuerIn(listing)
  const { status, statusDate } = standingIn(listing, options)
  // Where a file has a column for the credential, a row that leaves it empty is not guessed at.
  const credentialId =
    cells.credential_id === undefined
      ? options.credentialId
      : (textIn(listing, 'credential_id') ?? '')
  const isBare =
    credentialId === '' && !status && !GRANT_COLUMNS.some((column) => textIn(listing, column))
  if (isBare || (listing.grantsNothing && !isWithdrawn(status))) return { listing, issuer }
  const format =
    cells.format || options.format || (credentialName(credentialId ?? '')?.indy && 'anoncreds')
  if (credentialId === undefined) {
    const flags = format ? '--credential' : '--credential, and --format unless it is an Indy id'
    notes.error(`the file does not say which credential its issuers may issue; give one (${flags})`)
    return { listing, issuer }
  }
  if (!format) {
    const { message } = new CellError(
      listing,
      'format',
      'is missing; give one in the file, or for the whole file (--format)',
    )
    notes.error(message, listing, 'no format')
    return { listing, issuer }
  }
  const values = {
    credentialId,
    format,
    schemaId: textIn(listing, 'schema_id'),
    task: cells.task || undefined,
  }
  const grant = {
    ...parseCells(grantCells, values, listing),
    validFrom: dateIn(listing, 'valid_from', options),
    validUntil: isNever(cells.valid_until ?? '') ? null : dateIn(listing, 'valid_until', options),
    status,
    statusDate,
  }
  return { listing, issuer, grant }
}
