import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { CsvError, type Options, parse } from 'csv-parse'
import { parse as parseSync } from 'csv-parse/sync'
import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { columnsOf, Surplus, unguardFormula } from './columns.js'
import {
  type Cells,
  type ImportOptions,
  type Listing,
  type Notes,
  refusal,
  type Source,
} from './listing.js'

const DELIMITERS = [',', ';', '\t', '|']
const HEADER_WITHIN = 50
const CHUNK = 32 * 1024
const DIALECT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: 128 * 1024,
}

interface Layout {
  delimiter: string
  headings: string[]
  /** The bytes and rows up to the first row of data. */
  offset: number
  rowsAbove: number
}

function cellsOf(line: string, delimiter: string): string[] {
  try {
    return parseSync(line, { ...DIALECT, delimiter })[0] ?? []
  } catch {
    return []
  }
}

/** Finds the header, below any `sep=` line, title or empty rows. */
function layoutOf(text: Buffer, notes: Notes): Layout {
  const lines = text
    .subarray(0, 64 * 1024)
    .toString()
    .split(/(?<=\n|\r(?!\n))/)
  const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0] ?? '')?.[1]
  const delimiters = declared ? [declared, ...DELIMITERS] : DELIMITERS
  const known = (headings: string[]): number => columnsOf(headings).filter(Boolean).length
  let offset = 0
  for (const [index, line] of lines.slice(0, HEADER_WITHIN).entries()) {
    const readings = delimiters.map((delimiter) => ({
      delimiter,
      headings: cellsOf(line, delimiter),
    }))
    const [best] = readings.sort((a, b) => known(b.headings) - known(a.headings))
    // A list of nothing but identifiers needs no header.
    if (issuerKey(line) !== undefined && !/[,;\t]/.test(line)) {
      return { delimiter: ',', headings: ['did'], offset, rowsAbove: index }
    }
    offset += Buffer.byteLength(line)
    if (best && columnsOf(best.headings).includes('did')) {
      return { ...best, offset, rowsAbove: index + (declared ? 0 : 1) }
    }
    if (readings.some(({ headings }) => issuerKey(headings[0] ?? '') && headings[1]?.trim())) break
    if (/[\p{L}\p{N}]/u.test(line) && !(declared && index === 0)) {
      notes.warn(`line ${index + 1} is above the header, and is not imported`)
    }
  }
  throw refusal(
    text.toString('utf8', 0, 1024).trim()
      ? 'no header row with a "did" column was found above the data; start the file with did,name,credential_id,format'
      : 'the file is empty',
  )
}

/** Reads CSV, TSV and their relatives a piece at a time. */
export function readTable(text: Buffer, options: ImportOptions, notes: Notes): Source {
  const { delimiter, headings, offset, rowsAbove } = layoutOf(text, notes)
  const unknown = new Surplus('column', options, notes)
  const columns = unknown.columnsOf(headings)
  const needed = headings.findLastIndex((heading) => heading.trim() !== '') + 1
  let position = offset

  async function* chunks(): AsyncGenerator<Buffer> {
    for (; position < text.length; position += CHUNK) {
      yield text.subarray(position, position + CHUNK)
      await setImmediate()
    }
  }

  function listingOf(values: string[], row: number): Listing | undefined {
    const at = { place: `row ${row}`, row }
    const surplus = values.slice(needed).find(Boolean)
    if (surplus !== undefined) {
      const advice = `put quotes round any cell that holds ${quote(delimiter)}`
      notes.error(`${at.place} has a cell beyond the last column, ${quote(surplus)}; ${advice}`, at)
      return undefined
    }
    const cells: Cells = {}
    for (const [index, column] of columns.entries()) {
      if (column) cells[column] = unguardFormula(values[index] ?? '')
      else if (values[index]) unknown.passOver(headings[index] ?? '', values[index])
    }
    return { ...at, cells }
  }

  async function* listings(): AsyncGenerator<Listing> {
    const parser = parse({ ...DIALECT, delimiter })
    Readable.from(chunks(), { highWaterMark: 1 }).pipe(parser)
    let row = rowsAbove
    try {
      for await (const record of parser) {
        row++
        const values: string[] = record.map((cell: string) => cell.trim())
        const isHeaderAgain = values.every((value, at) => value === (headings[at]?.trim() ?? ''))
        const listing = values.some(Boolean) && !isHeaderAgain && listingOf(values, row)
        if (listing) yield listing
      }
    } catch (error) {
      if (!(error instanceof CsvError)) throw error
      const broken = rowsAbove + parser.info.records + 1
      const at = { place: `row ${broken}`, row: broken }
      notes.error(`${at.place} has a quote that is never closed, or is longer than 128 KiB`, at)
    }
  }

  return { kind: 'table', listings: listings(), progress: () => position / text.length }
}
