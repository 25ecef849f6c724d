import { readFileSync } from 'node:fs'
import { messageOf, RegistryError } from '../registry/errors.js'
import { isObject, parseJson } from '../registry/json.js'
import { Notes } from '../registry/transfer/listing.js'
import { toUtf8 } from '../registry/transfer/text.js'

/** A text file as any editor or shell saved it: PowerShell's `>` writes UTF-16. */
export function readText(path: string): string {
  try {
    return toUtf8(readFileSync(path), undefined, new Notes()).toString().trim()
  } catch (error) {
    const why = messageOf(error).replace('nothing was imported: ', '')
    throw new RegistryError('invalid', 'unreadable-file', `cannot read ${path}: ${why}`)
  }
}

export function readJson(path: string): object {
  const value = parseJson(readText(path))
  if (isObject(value)) return value
  throw new RegistryError('invalid', 'unreadable-file', `${path} does not hold a JSON object`)
}
