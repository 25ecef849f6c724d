import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { plain } from '../rules/words.js'
import { columnNamed, namesIssuer, readColumns, SAMPLED_ROWS } from './columns.js'
import type { Listing, Source } from './listing.js'
import { refusal } from './notes.js'
import { flag, type ImportOptions } from './options.js'
import { identifiersIn } from './several.js'
import type { Reading } from './unread.js'

// Rows of text, from CSV, a workbook or Markdown.

export const HEADER_WITHIN = 50

export interface Row {
  /** As its reader sees it numbered. */
  number: number
  values: string[]
  /** Why it cannot be imported, worded to follow "row 3". */
  fault?: string | undefined
}

export interface Header {
  headings: string[]
  /** How many rows are above the header, and above the data. */
  rowsAbove: number
  dataFrom: number
}

function identifierIn(cell: string): boolean {
  return issuerKey(identifiersIn(cell)[0] ?? '') !== undefined
}

function filled(values: string[]): number {
  return values.filter(Boolean).length
}

export function knownAmong(headings: string[]): number {
  return headings.filter(columnNamed).length
}

/** Finds the header, below any title or empty rows: by a name for the issuer, or else by the data under it. */
export function findHeader(top: string[][], options: ImportOptions): Header | undefined {
  const rows = top.slice(0, HEADER_WITHIN)
  const at = (index: number): Header => ({
    headings: rows[index] ?? [],
    rowsAbove: index,
    dataFrom: index + 1,
  })
  const isData = (values: string[]): boolean =>
    identifierIn(values[0] ?? '') ||
    values.some((cell) => cell.startsWith('did:') && identifierIn(cell))
  const firstOf = (test: (values: string[]) => boolean): number =>
    rows.some(test) ? rows.findIndex(test) : rows.length

  const named = [
    ...rows
      .slice(
        0,
        firstOf((values) => identifierIn(values[0] ?? '')),
      )
      .entries(),
  ].filter(
    ([, values]) => !isData(values) && values.some((heading) => namesIssuer(heading, options)),
  )
  const [first] = named
  if (first) {
    const end = rows.findIndex((values, index) => index > first[0] && values.some(identifierIn))
    const rivals = named.filter(([index]) => end < 0 || index < end)
    return at(rivals.reduce((a, b) => (knownAmong(b[1]) > knownAmong(a[1]) ? b : a))[0])
  }

  const start = rows.some(isData) ? firstOf(isData) : firstOf((values) => values.some(identifierIn))
  const data = rows[start]
  if (!data) return undefined
  let index = rows.findLastIndex((values, each) => each < start && filled(values) > 0)
  if (index < 0) {
    // A list of nothing but identifiers needs no header.
    const isBare = filled(data) === 1 && /^[^,;\t|]+$/.test(data[0] ?? '')
    return isBare ? { headings: ['did'], rowsAbove: start, dataFrom: start } : undefined
  }
  // A row with a mistyped identifier must not pass for the header.
  while (filled(data) > 1 && filled(rows[index - 1] ?? []) >= filled(rows[index] ?? [])) index--
  return filled(data) > 1 && filled(rows[index] ?? []) < 2 ? undefined : at(index)
}

export interface Grid {
  rows: AsyncIterable<Row> | Iterable<Row>
  progress(listingsRead: number): number
  /** What to do about a cell beyond the last heading. */
  surplusAdvice: string
}

export async function readGrid(grid: Grid, reading: Reading): Promise<Source> {
  const { options, notes, unread } = reading
  const rest = (async function* () {
    yield* grid.rows
  })()
  const top: Row[] = []
  while (top.length < HEADER_WITHIN + SAMPLED_ROWS) {
    const { value } = await rest.next()
    if (!value) break
    if (value.fault || filled(value.values) > 0) top.push(value)
  }
  const header = findHeader(
    top.map(({ values }) => values),
    options,
  )
  if (!header) {
    throw refusal(
      top.length > 0
        ? 'no header row was found above a column of issuers; start the file with did,name,credential_id,format'
        : 'the file is empty',
    )
  }
  for (const { values } of top.slice(0, header.rowsAbove))
    unread.text('title', values.filter(Boolean).join(' '))
  const { headings } = header
  const data = top.slice(header.dataFrom)
  const width = headings.findLastIndex(Boolean) + 1
  const fields = headings
    .slice(0, width)
    .map((heading, at) => ({ heading, samples: data.map(({ values }) => values[at] ?? '') }))
  const reader = readColumns(fields, 'column', reading)

  function listingOf({ number, values, fault }: Row): Listing | undefined {
    const at = { place: `row ${number}`, row: number }
    const surplus = values.length > width ? values.slice(width).find(Boolean) : undefined
    if (fault) return void notes.error(`${at.place} ${fault}`, at)
    if (surplus !== undefined) {
      const message = `${at.place} has a cell beyond the last column, ${quote(surplus)}; ${grid.surplusAdvice}`
      return void notes.error(message, at, 'surplus')
    }
    if (values.every((value, index) => value === (headings[index] ?? '')) || !values.some(Boolean))
      return undefined
    while (values.length < width) values.push('')
    return {
      place: at.place,
      row: number,
      cells: reader.cellsOf(values),
      headings: reader.headings,
    }
  }
  async function* listings(): AsyncGenerator<Listing> {
    for (const rows of [data, rest]) {
      for await (const row of rows) {
        const listing = listingOf(row)
        if (listing) yield listing
      }
    }
  }
  const namesCredentials = 'credential_id' in reader.headings || 'credentials' in reader.headings
  return { kind: 'table', listings: listings(), progress: grid.progress, namesCredentials }
}

/** A sheet of a workbook, or a table of a Markdown file. */
export interface Sheet {
  name: string
  rows: Row[]
}

/** Reads the sheet that is asked for, or else the only one with issuers. */
export function readSheets(
  sheets: Sheet[],
  noun: 'sheet' | 'table',
  reading: Reading,
): Promise<Source> {
  const { options, unread, outline } = reading
  const asked = options.sheet
  const given = sheets.filter(({ rows }) => rows.some(({ values }) => values.some(Boolean)))
  const lists = given.filter(
    ({ name, rows }) =>
      !unread.isLeftOutBeside(name) &&
      rows.slice(0, HEADER_WITHIN).some(({ values }) => values.some(identifierIn)),
  )
  const [chosen, rival] =
    asked === undefined
      ? lists.length > 0
        ? lists
        : given.slice(0, 1)
      : [sheets.find(({ name }) => plain(name) === plain(asked)) ?? sheets[Number(asked) - 1]]
  if (given.length > 1)
    outline.choice = {
      option: 'sheet',
      names: given.map(({ name }) => name),
      chosen: rival ? undefined : chosen?.name,
    }
  const namesOf = (some: Sheet[]): string => some.map(({ name }) => quote(name)).join(', ')
  if (!chosen && asked === undefined) throw refusal('the file is empty')
  if (!chosen)
    throw refusal(`the file has no ${noun} ${quote(asked ?? '')}, but has ${namesOf(sheets)}`)
  if (rival)
    throw refusal(
      `several ${noun}s list issuers: ${namesOf(lists)}; choose one (such as ${flag('sheet', chosen.name)})`,
    )

  unread.listName(chosen.name)
  for (const { name, rows } of given.filter((each) => each !== chosen)) {
    unread.remark(name, name)
    for (const { values } of rows) unread.text(name, values.filter(Boolean).join(' '))
  }
  const { rows } = chosen
  return readGrid(
    { rows, progress: (read) => read / rows.length, surplusAdvice: 'give its column a heading' },
    reading,
  )
}
