import { messageOf } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import { headingAlarms } from './alarms.js'
import { refusal } from './notes.js'

// JSON files of any size: nesting is checked before anything is built, and a long list is parsed a
// piece at a time.

export const MAX_DEPTH = 64
/** Parsed at once, more than this could need more memory than there is. */
const MAX_VALUES = 5_000_000
const PIECE_BYTES = 256 * 1024
const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN, CLOSE, NEWLINE, COLON] =
  Buffer.from('"\\,[]{}\n:')

function lineAt(text: Buffer, offset: number): number {
  let line = 1
  for (let at = 0; at < offset; at++) if (text[at] === NEWLINE) line++
  return line
}

/** `lineOf` turns a position in `json` into a line of the file. */
function parse(json: string, lineOf: (position: number) => number): unknown {
  try {
    return JSON.parse(json)
  } catch (error) {
    const position = Number(/position (\d+)/.exec(messageOf(error))?.[1] ?? Number.NaN)
    const where = Number.isNaN(position) ? '' : ` at line ${lineOf(position)}`
    const why = messageOf(error)
      .replace(/ (in JSON )?at position .*/, '')
      .replace(/\s+/g, ' ')
    throw refusal(`the file is not valid JSON${where}: ${why}`)
  }
}

function linesIn(json: string, position: number): number {
  return lineAt(Buffer.from(json.slice(0, position)), Buffer.byteLength(json.slice(0, position)))
}

/** A JSON array that is still text. `cuts` are its brackets, and commas between its pieces. */
export class LongList implements Iterable<unknown> {
  constructor(
    private readonly text: Buffer,
    private readonly cuts: number[],
  ) {}

  *[Symbol.iterator](): Iterator<unknown> {
    const { text, cuts } = this
    for (const [index, start] of cuts.slice(0, -1).entries()) {
      const json = `[${text.toString('utf8', start + 1, cuts[index + 1])}]`
      const values = parse(json, (position) => lineAt(text, start) + linesIn(json, position) - 1)
      if (!Array.isArray(values) || values.length === 0) {
        throw refusal(
          `the file is not valid JSON at line ${lineAt(text, start)}: a value is missing`,
        )
      }
      yield* values
    }
  }
}

function endOfString(text: Buffer, start: number): number {
  let at = start + 1
  while (at < text.length && text[at] !== QUOTE) at += text[at] === BACKSLASH ? 2 : 1
  return at
}

/** Checks the limits, and finds where to cut the list that is the document, or its `member`. */
function survey(text: Buffer, member: string): number[] {
  const cuts: number[] = []
  /** By depth, the members so far of the object that is open there. */
  const members = Array.from({ length: MAX_DEPTH + 1 }, () => new Set<string>())
  let [depth, listDepth, lastString, values, valuesOutside] = [0, 0, 0, 0, 0]
  for (let at = 0; at < text.length; at++) {
    const byte = text[at]
    if (byte === QUOTE) {
      lastString = at
      at = endOfString(text, at)
    } else if (byte === OPEN_LIST || byte === OPEN) {
      if (++depth > MAX_DEPTH)
        throw refusal(
          `the JSON is nested more than ${MAX_DEPTH} levels deep, at line ${lineAt(text, at)}`,
        )
      values++
      members[depth]?.clear()
      const mayBeList = byte === OPEN_LIST && cuts.length === 0 && depth <= 2
      if (
        mayBeList &&
        (depth === 1 ||
          text.toString('latin1', lastString, lastString + member.length + 2) === `"${member}"`)
      ) {
        ;[listDepth, valuesOutside] = [depth, values]
        cuts.push(at)
      }
    } else if (byte === CLOSE_LIST || byte === CLOSE) {
      if (depth-- === listDepth && listDepth > 0) {
        ;[listDepth, values] = [0, valuesOutside]
        cuts.push(at)
      }
    } else if (byte === COLON) {
      const name = text.toString('utf8', lastString, Math.min(at, lastString + 200)).trim()
      // JSON keeps only the last of the two, and the first may be a withdrawal.
      if (members[depth]?.has(name) && headingAlarms(name).length > 0)
        throw refusal(
          `${name} is given twice, at line ${lineAt(text, at)}; keep the one that holds`,
        )
      members[depth]?.add(name)
    } else if (byte === COMMA) {
      values++
      if (depth === listDepth && listDepth > 0 && at - (cuts.at(-1) ?? 0) > PIECE_BYTES) {
        values = valuesOutside
        cuts.push(at)
      }
    }
    if (values > MAX_VALUES) {
      throw refusal(
        `the JSON holds more than ${MAX_VALUES} values outside a plain list of issuers; split it`,
      )
    }
  }
  if (listDepth > 0 && cuts.length > 1)
    throw refusal('the file is not valid JSON: its list is never closed')
  return cuts
}

/** The document, with a `LongList` where it or its `member` is a long array. */
export function readJson(text: Buffer, member = 'issuers'): unknown {
  const cuts = survey(text, member)
  const [first = 0, last = 0] = [cuts[0], cuts.at(-1)]
  if (cuts.length <= 2) {
    const json = text.toString().trim()
    return parse(json, (position) => linesIn(json, position))
  }
  const marker = crypto.randomUUID()
  const json = `${text.toString('utf8', 0, first)}["${marker}"${text.toString('utf8', last)}`.trim()
  const lineOf = (position: number): number =>
    linesIn(json, position) +
    (position > json.indexOf(marker) ? lineAt(text, last) - lineAt(text, first) : 0)
  const document = parse(json, lineOf)
  const list = new LongList(text, cuts)
  if (!isObject(document)) return list
  // A member that is given twice counts as its last.
  const isOurs = [document[member]].flat()[0] === marker
  return isOurs ? { ...document, [member]: list } : document
}
