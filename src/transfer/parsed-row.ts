import { z } from 'zod'
import { credentialFields, didField, type GrantInput, issuerFields } from '../registry/inputs.js'
import { parseFields, quote, RegistryError } from '../rules/errors.js'
import { credentialName } from '../rules/identifiers.js'
import type { Instant } from '../rules/instants.js'
import { type Status, statusName } from '../rules/timeline.js'
import { DateComplaint, readDate } from './dates.js'
import { COLUMNS, type Column, type ImportOptions, type Listing, refusal } from './listing.js'

const issuerCells = z.object({ did: didField, ...issuerFields, name: issuerFields.name.optional() })
const grantCells = z.object(credentialFields)
const COLUMN_OF: Record<string, Column> = { credentialId: 'credential_id', schemaId: 'schema_id' }
const GRANT_COLUMNS = ['format', 'schema_id', 'valid_from', 'valid_until', 'status'] as const

/** A listing, understood. */
export interface ParsedRow {
  listing: Listing
  issuer: z.output<typeof issuerCells>
  grant?: GrantInput & { status: Status | undefined; statusDate: Instant | undefined }
}

export function cellError(listing: Listing, column: Column, complaint: string): RegistryError {
  const value = listing.cells[column]
  const message = `${column}${value ? ` ${quote(value)}` : ''} in ${listing.place} ${complaint}`
  return new RegistryError('invalid', 'bad-row', message)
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
    throw cellError(listing, column, error.message.slice(error.field.length + 1))
  }
}

function dateIn(listing: Listing, column: Column, options: ImportOptions): Instant | undefined {
  const cell = listing.cells[column]
  try {
    return cell ? readDate(cell, options.dateOrder) : undefined
  } catch (error) {
    throw error instanceof DateComplaint ? cellError(listing, column, error.message) : error
  }
}

function statusIn(listing: Listing): Status | undefined {
  const cell = listing.cells.status?.toLowerCase().replace(/[ _]/g, '-')
  if (!cell) return undefined
  const status = statusName(cell === 'active' ? 'valid' : cell)
  if (status) return status
  throw cellError(listing, 'status', 'must be valid, expired, terminated, revoked or empty')
}

/** Throws an error that names the cell at fault. */
export function parseRow(listing: Listing, options: ImportOptions): ParsedRow {
  const { cells } = listing
  const { website = '' } = cells
  const issuer = parseCells(
    issuerCells,
    {
      did: cells.did || undefined,
      name: cells.name?.replace(/\s*[\r\n\t]\s*/g, ' ') || undefined,
      website: /^[\w-]+(\.[\w-]+)+(\/|$)/.test(website)
        ? `https://${website}`
        : website || undefined,
      email: cells.email || undefined,
      aliases: cells.aliases ? cells.aliases.split(/\s+/) : undefined,
    },
    listing,
  )
  // Where a file has a column for the credential, a row that leaves it empty is not guessed at.
  const credentialId = cells.credential_id ?? options.credentialId
  const isBare = credentialId === '' && !GRANT_COLUMNS.some((column) => cells[column])
  if (listing.grantsNothing || isBare) return { listing, issuer }
  if (credentialId === undefined) {
    throw refusal(
      'the file does not say which credential its issuers may issue; give credentialId (--credential)',
    )
  }
  const format =
    cells.format || options.format || (credentialName(credentialId)?.indy && 'anoncreds')
  if (!format) {
    throw cellError(listing, 'format', 'is missing; give one in the file, or as format (--format)')
  }
  const [schemaId, task] = [cells.schema_id || undefined, cells.task?.toLowerCase() || undefined]
  const grant = {
    ...parseCells(grantCells, { credentialId, format, schemaId, task }, listing),
    validFrom: dateIn(listing, 'valid_from', options),
    validUntil: dateIn(listing, 'valid_until', options),
    status: statusIn(listing),
    statusDate: dateIn(listing, 'status_date', options),
  }
  return { listing, issuer, grant }
}
