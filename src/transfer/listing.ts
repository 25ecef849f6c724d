import { z } from 'zod'
import { credentialField, formatField, line } from '../registry/inputs.js'
import { RegistryError } from '../rules/errors.js'
import type { Warning } from '../rules/model.js'

export const MAX_IMPORT_BYTES = 64 * 1024 * 1024
const MAX_NOTES = 100_000

export const importOptions = z.strictObject({
  dryRun: z
    .enum(['true', 'false', '1', '0', ''])
    .default('false')
    .transform((value) => value !== 'false' && value !== '0')
    .describe('Report what would change, and change nothing'),
  credentialId: credentialField.optional().describe('For a list that names no credential'),
  format: formatField.optional().describe('For a file that names no format'),
  role: line(200).optional().describe('The RFC 0430 role that may issue; "issuer" by default'),
  dateOrder: z.enum(['dmy', 'mdy']).optional().describe('How to read dates such as 03/04/2027'),
  ignore: line(2000).optional().describe('Columns or fields to leave out, separated by commas'),
  encoding: line(40).optional().describe('For text that is neither Unicode nor Windows-1252'),
})
export type ImportOptions = z.output<typeof importOptions>

export const COLUMNS = [
  'did',
  'name',
  'credential_id',
  'format',
  'schema_id',
  'task',
  'valid_from',
  'valid_until',
  'status',
  'status_date',
  'website',
  'email',
  'aliases',
] as const
export type Column = (typeof COLUMNS)[number]
export type Cells = { [Name in Column]?: string | undefined }

/** One line of any kind of file, still as text. */
export interface Listing {
  /** Where a person would find it: `row 12`, `entry 3`, `participant "did:…"`. */
  place: string
  /** The row of a table, as a spreadsheet numbers it. */
  row?: number
  cells: Cells
  /** The file itself says that this issuer is granted nothing. */
  grantsNothing?: boolean
}

export const note = z.object({
  place: z.string().optional(),
  row: z.number().optional(),
  message: z.string(),
})
export type Note = z.output<typeof note>
type Place = Pick<Listing, 'place' | 'row'>

export const MAX_CHANGES_SHOWN = 1000

export const importReport = z.object({
  dryRun: z.boolean(),
  kind: z.string().describe('table, list, cte, rfc-0430 or history'),
  rows: z.number(),
  changeCount: z.number(),
  counts: z.record(z.string(), z.number()).describe('The changes, by type of event'),
  changes: z
    .array(
      z.object({
        type: z.string(),
        issuer: z.string().nullable(),
        effectiveAt: z.string(),
        data: z.record(z.string(), z.unknown()),
      }),
    )
    .describe(`The first ${MAX_CHANGES_SHOWN}`),
  warnings: z.array(note),
})
export type ImportReport = z.output<typeof importReport>

export class ImportRefusal extends RegistryError {
  constructor(readonly errors: Note[]) {
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more errors)` : ''
    super('invalid', 'import-refused', `nothing was imported: ${errors[0]?.message}${more}`)
  }
}

export function refusal(message: string): ImportRefusal {
  return new ImportRefusal([{ message }])
}

/** What was wrong with a file, and what was passed over. Any error refuses the whole file. */
export class Notes {
  readonly errors: Note[] = []
  readonly warnings: Note[] = []

  private readonly said = new Set<string>()

  /** Takes over the guard's warnings. Each is given once, at the first place that raised it. */
  adopt(warnings: Warning[], at: Place): void {
    for (const { message } of warnings.splice(0)) {
      if (!this.said.has(message)) this.warn(`${at.place}: ${message}`, at)
      if (this.said.size < MAX_NOTES) this.said.add(message)
    }
  }

  error(message: string, at?: Place): void {
    this.errors.push({ place: at?.place, row: at?.row, message })
    if (this.errors.length < MAX_NOTES) return
    throw new ImportRefusal([...this.errors, { message: `reading stopped at ${MAX_NOTES} errors` }])
  }

  warn(message: string, at?: Place): void {
    const count = this.warnings.length
    if (count < MAX_NOTES) this.warnings.push({ place: at?.place, row: at?.row, message })
    if (count === MAX_NOTES) this.warnings.push({ message: 'further warnings are left out' })
  }
}

/** A file's listings, and how far through them reading is, from 0 to 1. */
export interface Source {
  kind: string
  listings: AsyncIterable<Listing> | Iterable<Listing>
  progress(listingsRead: number): number
}

export function sourceOf(kind: string, listings: Listing[]): Source {
  return { kind, listings, progress: (read) => read / listings.length }
}
