import MarkdownIt, { type Token } from 'markdown-it'
import type { Source } from './listing.js'
import { refusal } from './notes.js'
import { type Row, readSheets, type Sheet } from './read-grid.js'
import type { Reading } from './unread.js'

/** The line under a table's header. */
const RULE = /^(?=.*\|)(?=.*-)[\s|:-]+$/
/** Parsed at once, a long table would need more memory than there is. */
const PIECE = 100
const MAX_WIDTH = 500

const markdown = new MarkdownIt()

export function isMarkdown(start: string): boolean {
  return start.split(/\r\n?|\n/).some((line) => line.length < 4000 && RULE.test(line))
}

function textOf({ children }: Token): string {
  const pieces = (children ?? []).map(({ type, content }) =>
    type === 'image' ? content || '(a picture)' : /^(text|code_inline)/.test(type) ? content : '',
  )
  return pieces
    .join('')
    .replace(/<br\s*\/?>/gi, '\n')
    .trim()
}

/** Markdown drops the cells beyond a table's header, so the rows are put under one that is wide enough. */
function rowsOf(lines: [number: number, text: string][]): Row[] {
  const width = Math.max(...lines.map(([, text]) => text.split('|').length))
  if (width > MAX_WIDTH) throw refusal(`a Markdown table has more than ${MAX_WIDTH} columns`)
  const body = lines.map(([, text]) => text.trim().replace(/^\|?/, '|'))
  const rows: Row[] = []
  for (const token of markdown.parse(
    ['|x'.repeat(width), '|-'.repeat(width), ...body].join('\n'),
    {},
  )) {
    if (token.type === 'tr_open')
      rows.push({ number: lines[rows.length - 1]?.[0] ?? 0, values: [] })
    const row = rows.at(-1)
    if (token.type !== 'inline' || !row) continue
    row.values.push(textOf(token))
    if (/~~.+~~|<(s|del|strike)>|<!--/i.test(token.content))
      row.fault = 'is struck through or commented out; remove it, or give it a status'
  }
  if (rows.length !== lines.length + 1)
    throw refusal(`the table cannot be read from line ${lines[0]?.[0]} on`)
  return rows.slice(1)
}

/** Each table is named by the heading above it. Rows are numbered as the file's lines are. */
export function readMarkdown(text: string, reading: Reading): Promise<Source> {
  const lines = text.split(/\r\n?|\n/)
  const tables: Sheet[] = []
  let [heading, isHidden] = ['', false]
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? ''
    if (isHidden || !line.includes('|') || !RULE.test(lines[at + 1] ?? '')) {
      if (/^\s*(```|~~~)/.test(line)) isHidden = !isHidden
      if (/<!--|-->/.test(line)) isHidden = line.lastIndexOf('<!--') > line.lastIndexOf('-->')
      heading = /^#+ +(.*)/.exec(line)?.[1]?.trim() ?? heading
      reading.unread.text('prose', line.trim())
      continue
    }
    const body: [number, string][] = [[at + 1, line]]
    for (at += 2; lines[at]?.includes('|'); at++) body.push([at + 1, lines[at] ?? ''])
    at--
    const rows: Row[] = []
    for (let from = 0; from < body.length; from += PIECE)
      rows.push(...rowsOf(body.slice(from, from + PIECE)))
    tables.push({ name: heading || `table ${tables.length + 1}`, rows })
    heading = ''
  }
  return readSheets(tables, 'table', reading)
}
