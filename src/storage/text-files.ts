import { readFileSync } from 'node:fs'
import { messageOf, RegistryError } from '../rules/errors.js'
import { isObject } from '../rules/json.js'
import { toUtf8 } from './text-encodings.js'

/** A text file as any editor or shell saved it: PowerShell's `>` writes UTF-16. */
export function readText(path: string): string {
  try {
    return toUtf8(readFileSync(path), undefined, () => {})
      .toString()
      .trim()
  } catch (error) {
    throw new RegistryError(
      'invalid',
      'unreadable-file',
      `cannot read ${path}: ${messageOf(error)}`,
    )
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
