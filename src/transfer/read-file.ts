import type { DidDocument } from '../network/did-documents.js'
import { RegistryError } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import { type Admin, requireRole } from '../rules/roles.js'
import { toUtf8 } from '../storage/text-encodings.js'
import { type History, isHistory, readHistory } from './history.js'
import type { Source } from './listing.js'
import { refusal } from './notes.js'
import { refuseOtherDocument, refuseOtherText } from './other-kinds.js'
import { readCsv } from './read-csv.js'
import { isCte, openSignedCte, readCte } from './read-cte.js'
import { readJson } from './read-json.js'
import { readList } from './read-list.js'
import { isMarkdown, readMarkdown } from './read-markdown.js'
import { isRfc0430, readRfc0430 } from './read-rfc0430.js'
import { isYaml, readYaml } from './read-yaml.js'
import type { Reading } from './unread.js'

// Telling what kind of file an import is, by what it holds.

interface Importer {
  admin: Admin
  resolve(did: string): Promise<DidDocument>
}

export function isZip(bytes: Buffer): boolean {
  return bytes.toString('latin1', 0, 4) === 'PK\x03\x04'
}

function decoded(bytes: Buffer, { options, notes }: Reading): Buffer {
  try {
    return toUtf8(bytes, options.encoding, (message) => notes.warn(message))
  } catch (error) {
    throw error instanceof RegistryError ? refusal(error.message) : error
  }
}

function readDocument(
  document: unknown,
  reading: Reading,
  admin: Admin,
): Source | Promise<History> {
  if (isHistory(document)) {
    // It brings events in other tokens' names.
    requireRole(admin, 'owner')
    return readHistory(document)
  }
  if (reading.options.path === undefined) {
    if (isCte(document)) return readCte(document, reading)
    if (isRfc0430(document)) return readRfc0430(document, reading)
    if (isObject(document) && !document.issuers && !document.registry) refuseOtherDocument(document)
  }
  const list = readList(document, reading)
  if (list) return list
  throw refusal(
    'the file is not an export, a CTE or RFC 0430 file, or a list of issuers; if it holds one, say where (--path)',
  )
}

export async function readFile(
  bytes: Buffer,
  reading: Reading,
  { admin, resolve }: Importer,
): Promise<Source | History> {
  // Loaded only now: the thread that answers queries never needs it.
  if (isZip(bytes)) return (await import('./read-workbook.js')).readWorkbook(bytes, reading)
  const text = decoded(bytes, reading)
  const start = text.toString('utf8', 0, 64 * 1024).trimStart()
  if (start.startsWith('```'))
    throw refusal('the file is inside a Markdown fence; remove the ``` lines')
  if (/^"?eyJ[\w-]*\./.test(start)) {
    const payload = await openSignedCte(
      text.toString().trim().replace(/^"|"$/g, ''),
      resolve,
      reading.notes,
    )
    return readDocument(readJson(payload), reading, admin)
  }
  if (/^(\{|\[\s*[[{"\]]|\/[/*])/.test(start)) return readDocument(readJson(text), reading, admin)
  if (isMarkdown(start)) return readMarkdown(text.toString(), reading)
  refuseOtherText(start)
  if (isYaml(start)) return readDocument(readYaml(text.toString(), reading), reading, admin)
  return readCsv(text, reading)
}
