import { isUtf8 } from 'node:buffer'
import iconv from 'iconv-lite'
import { quote, RegistryError } from '../rules/errors.js'

const MARKS = [
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
  ['utf-8', 'efbbbf'],
] as const

const BINARY = [
  ['504b0304', 'an Excel workbook or a zip archive; save it as CSV'],
  [
    'd0cf11e0',
    'an Excel workbook of the old kind, or one with a password; save it as .xlsx or CSV, without one',
  ],
  ['25504446', 'a PDF; export the list as CSV'],
  ['1f8b', 'compressed with gzip; unpack it first'],
] as const

/** What other code pages look like as Windows-1252: a run of accents, or a symbol inside a word. */
const NOT_WESTERN =
  /[\xa1-\xff]{4}|([\x81-\x9f][\x40-\xfc]){4}|[a-z][¡¢£¤¥¦§¨¬¯±³¸¹¼½¾¿]+[a-z\xc0-\xff]/i

function unreadable(message: string): RegistryError {
  return new RegistryError('invalid', 'unreadable-text', message)
}

/** UTF-16 without a mark shows itself by the zero half of each ASCII character. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, 2000)
  const zeros = (side: number): number =>
    sample.filter((byte, at) => !byte && at % 2 === side).length
  if (zeros(1) > sample.length / 4) return 'utf-16le'
  return zeros(0) > sample.length / 4 ? 'utf-16be' : undefined
}

/** Any file's text as UTF-8, without a byte-order mark. It stays in bytes, which take less room. */
export function toUtf8(
  bytes: Buffer,
  declared: string | undefined,
  warn: (message: string) => void,
): Buffer {
  const start = bytes.subarray(0, 4).toString('hex')
  const binary = BINARY.find(([magic]) => start.startsWith(magic))
  if (binary) throw unreadable(`the file is ${binary[1]}`)
  if (declared !== undefined && !iconv.encodingExists(declared)) {
    throw unreadable(`encoding ${quote(declared)} is not known; try one such as windows-1250`)
  }
  const marked = MARKS.find(([, mark]) => start.startsWith(mark))?.[0]
  let encoding = marked ?? declared ?? unmarkedUtf16(bytes) ?? 'utf-8'
  if (!marked && !declared && encoding === 'utf-8' && !isUtf8(bytes)) {
    // Both kinds of text in one file: either reading would garble some names.
    if (/[\xc2\xc3][\xa0-\xbf]|\xe2\x80[\x90-\xa6]/.test(bytes.toString('latin1'))) {
      throw unreadable('the file mixes UTF-8 with another encoding; save it again as UTF-8')
    }
    if (NOT_WESTERN.test(bytes.toString('latin1'))) {
      throw unreadable(
        'the file is neither Unicode nor Windows-1252; save it as UTF-8, or give its encoding',
      )
    }
    encoding = 'windows-1252'
    warn(
      'the file is not UTF-8 and was read as Windows-1252; if names look wrong, give its encoding',
    )
  }
  let text = encoding === 'utf-8' ? bytes : Buffer.from(iconv.decode(bytes, encoding))
  if (!isUtf8(text) || (text !== bytes && text.includes('\ufffd'))) {
    throw unreadable(`the file is not valid ${encoding}; save it as UTF-8, or give its encoding`)
  }
  if (text.includes(0)) throw unreadable('the file is not text: it holds a zero byte')
  while (text.subarray(0, 3).toString() === '\ufeff') text = text.subarray(3)
  // DOS editors end a file with Ctrl-Z.
  return text.at(-1) === 0x1a ? text.subarray(0, -1) : text
}
