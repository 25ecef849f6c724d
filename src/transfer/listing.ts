/** What an export has. */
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

/** What an import reads: those, and other ways to say the same. */
export const READ_COLUMNS = [
  ...COLUMNS,
  'credentials',
  'roles',
  'authorized',
  'revoked',
  'record_type',
] as const
export type Column = (typeof READ_COLUMNS)[number]
export type Cells = { [Name in Column]?: string | undefined }

/** One line of any kind of file, still as text. Several values in a cell are on lines of their own. */
export interface Listing {
  /** Where a person would find it: `row 12`, `entry 3`, `participant "did:…"`. */
  place: string
  /** The row of a table, as a spreadsheet numbers it. */
  row?: number
  cells: Cells
  /** What the file calls its columns. */
  headings?: Cells
  /** The file itself says that this issuer is granted nothing. */
  grantsNothing?: boolean
}

/** A file's listings, and how far through them reading is, from 0 to 1. */
export interface Source {
  kind: string
  listings: AsyncIterable<Listing> | Iterable<Listing>
  progress(listingsRead: number): number
  /** Every listing says for itself which credential it is about. */
  namesCredentials?: boolean
}

export function sourceOf(kind: string, listings: Listing[]): Source {
  return { kind, listings, progress: (read) => read / listings.length }
}
