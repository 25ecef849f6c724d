import { Readable } from 'node:stream'
import { setImmediate } from 'node:timers/promises'
import { type Options, parse } from 'csv-parse'
import { parse as parseSync } from 'csv-parse/sync'
import { quote } from '../rules/errors.js'
import { unguardFormula } from './formulas.js'
import type { Source } from './listing.js'
import type { ImportOptions } from './options.js'
import { findHeader, HEADER_WITHIN, knownAmong, type Row, readGrid } from './read-grid.js'
import type { Reading } from './unread.js'

const DELIMITERS = [',', ';', '\t', '|']
const CHUNK = 32 * 1024
const DIALECT: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: 128 * 1024,
  skip_records_with_error: true,
}

function valuesOf(record: string[]): string[] {
  return record.map((cell) => unguardFormula(cell.trim()))
}

/** The one that gives the best header. */
function delimiterOf(text: Buffer, delimiters: string[], options: ImportOptions): string {
  const scores = delimiters.map((delimiter) => {
    const rows = parseSync(text.subarray(0, 64 * 1024), {
      ...DIALECT,
      delimiter,
      skip_empty_lines: true,
      to: HEADER_WITHIN,
    })
    const { headings = [] } = findHeader(rows.map(valuesOf), options) ?? {}
    return knownAmong(headings) * 1000 + headings.length
  })
  return delimiters[scores.indexOf(Math.max(...scores))] ?? ','
}

/** Reads CSV, TSV and their relatives a piece at a time. */
export function readCsv(file: Buffer, reading: Reading): Promise<Source> {
  const [declaration = '', declared] =
    /^"?sep=(.)"?[ ,;\t]*(?:\r\n?|\n)/i.exec(file.toString('latin1', 0, 200)) ?? []
  const text = file.subarray(declaration.length)
  const delimiter = delimiterOf(
    text,
    declared ? [declared, ...DELIMITERS] : DELIMITERS,
    reading.options,
  )
  let position = 0

  async function* chunks(): AsyncGenerator<Buffer> {
    for (; position < text.length; position += CHUNK) {
      yield text.subarray(position, position + CHUNK)
      await setImmediate()
    }
  }

  async function* rows(): AsyncGenerator<Row> {
    const parser = parse({ ...DIALECT, delimiter })
    // Told this way, the rows before a broken one are still read.
    let broken: number | undefined
    parser.on('skip', () => {
      broken ??= parser.info.records + 1
    })
    Readable.from(chunks(), { highWaterMark: 1 }).pipe(parser)
    let number = 0
    for await (const record of parser) {
      if (++number === broken) break
      yield { number, values: valuesOf(record) }
    }
    const fault = 'has a quote that is never closed, or is longer than 128 KiB'
    if (broken !== undefined) yield { number: broken, values: [], fault }
  }

  const surplusAdvice = `put quotes round any cell that holds ${quote(delimiter)}`
  return readGrid({ rows: rows(), progress: () => position / text.length, surplusAdvice }, reading)
}
