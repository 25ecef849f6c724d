import { readFileSync } from 'node:fs'
import { messageOf, RegistryError } from './registry/errors.js'
import { isObject } from './registry/json.js'
import { Notes } from './registry/transfer/listing.js'
import { toUtf8 } from './registry/transfer/text.js'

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
  const text = readText(path)
  try {
    const value: unknown = JSON.parse(text)
    if (isObject(value)) return value
    throw new Error('it holds some other value')
  } catch (error) {
    const message = `${path} is not a JSON object: ${messageOf(error).replace(/\s+/g, ' ')}`
    throw new RegistryError('invalid', 'unreadable-file', message)
  }
}
