import type { DidDocument } from '../network/did-documents.js'
import { RegistryError } from '../rules/errors.js'
import { type Admin, requireRole } from '../rules/roles.js'
import { toUtf8 } from '../storage/text-encodings.js'
import { type History, isHistory, readHistory } from './history.js'
import { type ImportOptions, type Notes, refusal, type Source } from './listing.js'
import { isCte, openSignedCte, readCte } from './read-cte.js'
import { readJson } from './read-json.js'
import { readList } from './read-list.js'
import { isRfc0430, readRfc0430 } from './read-rfc0430.js'
import { readTable } from './read-table.js'

// Telling what kind of file an import is.

interface Reading {
  admin: Admin
  options: ImportOptions
  resolve(did: string): Promise<DidDocument>
}

function decoded(bytes: Buffer, encoding: string | undefined, notes: Notes): Buffer {
  try {
    return toUtf8(bytes, encoding, (message) => notes.warn(message))
  } catch (error) {
    throw error instanceof RegistryError ? refusal(error.message) : error
  }
}

export async function readFile(
  bytes: Buffer,
  job: Reading,
  notes: Notes,
): Promise<Source | History> {
  const text = decoded(bytes, job.options.encoding, notes)
  const start = text.toString('utf8', 0, 4096).trimStart()
  if (start.startsWith('```'))
    throw refusal('the file is inside a Markdown fence; remove the ``` lines')
  let document: unknown
  if (/^"?eyJ[\w-]*\./.test(start)) {
    document = readJson(
      await openSignedCte(text.toString().trim().replace(/^"|"$/g, ''), job.resolve, notes),
    )
  } else if (/^(\{|\[\s*[[{"\]]|\/[/*])/.test(start)) {
    document = readJson(text)
  } else {
    return readTable(text, job.options, notes)
  }
  if (isHistory(document)) {
    // It brings events in other tokens' names.
    requireRole(job.admin, 'owner')
    return readHistory(document)
  }
  if (isCte(document)) return readCte(document, notes)
  if (isRfc0430(document)) return readRfc0430(document, job.options, notes)
  const list = readList(document, job.options, notes)
  if (list) return list
  throw refusal('the JSON is not an export, a CTE or RFC 0430 file, or a list of issuers')
}
