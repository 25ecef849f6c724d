import { buffer } from 'node:stream/consumers'
import { type Cell, type CellValue, readXlsx, type Sheet as Worksheet } from 'hucre/xlsx'
import { fromBufferPromise } from 'yauzl'
import { messageOf } from '../rules/errors.js'
import { iso } from '../rules/instants.js'
import type { Source } from './listing.js'
import { ImportRefusal, refusal } from './notes.js'
import { MAX_IMPORT_BYTES } from './options.js'
import { type Row, readSheets } from './read-grid.js'
import type { Reading } from './unread.js'

const MAX_PARTS = 2000
const MAX_SHEETS = 100

/** Checks that it is a workbook and unpacks within the limit, and tells whether any font is struck through. */
async function survey(bytes: Buffer): Promise<{ hasStrikes: boolean }> {
  const zip = await fromBufferPromise(bytes)
  if (zip.entryCount > MAX_PARTS) throw refusal(`the workbook has more than ${MAX_PARTS} parts`)
  const names: string[] = []
  let [size, hasStrikes] = [0, false]
  for await (const entry of zip.eachEntry()) {
    names.push(entry.fileName)
    size += entry.uncompressedSize
    if (size > MAX_IMPORT_BYTES)
      throw refusal('the workbook unpacks to more than 64 MiB; save it as CSV, or split it')
    // The stream fails as soon as it passes the size that its entry claims.
    const content = await buffer(await zip.openReadStreamPromise(entry))
    if (entry.fileName.endsWith('styles.xml'))
      hasStrikes ||= /<(\w+:)?strike(?! val="(0|false)")/.test(content.toString())
  }
  if (names.includes('xl/workbook.xml')) return { hasStrikes }
  const kinds: [part: string, kind: string][] = [
    ['content.xml', 'an OpenDocument file'],
    ['word/document.xml', 'a Word document'],
    ['xl/workbook.bin', 'a binary Excel workbook'],
  ]
  const [, kind = 'a zip archive'] = kinds.find(([part]) => names.includes(part)) ?? []
  throw refusal(`the file is ${kind}; save the list as .xlsx or CSV`)
}

function textOf(value: CellValue): string {
  if (!(value instanceof Date)) return String(value ?? '').trim()
  // A day's number has too few digits for an exact millisecond.
  const at = Math.round(value.getTime() / 1000) * 1000
  return Number.isNaN(at) ? '#DATE!' : iso(at).replace('T00:00:00.000Z', '')
}

function faultOf({ value, type, formula, style, richText }: Cell): string | undefined {
  if (formula !== undefined && value === null)
    return 'has a formula without a value; open the workbook and save it again'
  if (type === 'error') return `has the error ${value}`
  const isStruck = [style?.font, ...(richText ?? []).map(({ font }) => font)].some(
    (font) => font?.strikethrough,
  )
  return isStruck && value !== null
    ? 'is struck through; remove it, or give it a status'
    : undefined
}

function rowsOf({ rows: grid, merges = [], cells }: Worksheet): Row[] {
  const rows = grid.map(
    (values, at): Row => ({
      number: at + 1,
      values: values.slice(0, values.findLastIndex((value) => value !== null) + 1).map(textOf),
    }),
  )
  // A status that is merged down several rows is true of each.
  for (const { startRow, endRow, startCol, endCol } of merges) {
    const first = rows[startRow]
    const text = first?.values[startCol]
    // Above the header this is a title, and is no fault.
    if (first && text && endCol > startCol)
      first.fault = 'has a cell that is merged across columns; give each its own value'
    for (const { values } of text ? rows.slice(startRow + 1, endRow + 1) : []) {
      if (!values.some(Boolean)) continue
      while (values.length < startCol) values.push('')
      values[startCol] = text ?? ''
    }
  }
  for (const [address, cell] of cells ?? []) {
    const row = rows[Number.parseInt(address, 10)]
    if (row) row.fault ??= faultOf(cell)
  }
  return rows
}

async function sheetsOf(bytes: Buffer): Promise<Worksheet[]> {
  try {
    const { hasStrikes } = await survey(bytes)
    const isWanted = (_info: unknown, index: number): boolean => {
      if (index >= MAX_SHEETS) throw refusal(`the workbook has more than ${MAX_SHEETS} sheets`)
      return true
    }
    return (await readXlsx(bytes, { readStyles: hasStrikes, sheets: isWanted })).sheets
  } catch (error) {
    if (error instanceof ImportRefusal) throw error
    throw refusal(
      `the file is not a whole Excel workbook: ${messageOf(error).replace(/\. Use .*/, '')}`,
    )
  }
}

export async function readWorkbook(bytes: Buffer, reading: Reading): Promise<Source> {
  const sheets = await sheetsOf(bytes)
  for (const { cells, textBoxes = [] } of sheets) {
    for (const { comment } of cells?.values() ?? [])
      if (comment) reading.unread.remark('comments', comment.text)
    for (const { text } of textBoxes) reading.unread.text('comments', text)
  }
  return readSheets(
    sheets.map((sheet) => ({ name: sheet.name, rows: rowsOf(sheet) })),
    'sheet',
    reading,
  )
}
