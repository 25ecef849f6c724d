import { invalidField } from './errors.js'
import { isObject, type JsonObject } from './json.js'

// Reading JSON where a schema library would be too slow, or too large for a browser. Each takes
// the place of the value, to name it in its error.

function misfit(place: string, value: unknown, complaint: string): Error {
  return invalidField(place, value === undefined ? 'is required' : complaint)
}

export function objectAt(place: string, value: unknown): JsonObject {
  if (isObject(value)) return value
  throw misfit(place, value, 'must be of type object')
}

export function listAt(place: string, value: unknown): unknown[] {
  if (Array.isArray(value)) return value
  throw misfit(place, value, 'must be of type array')
}

export function textAt(place: string, value: unknown): string {
  if (typeof value === 'string') return value
  throw misfit(place, value, 'must be of type string')
}

export function codeAt(place: string, value: unknown): string {
  if (typeof value === 'string' || typeof value === 'number') return String(value)
  throw misfit(place, value, 'must be a string or a number')
}

export function choiceAt<Choice>(
  place: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  const choice = choices.find((each) => each === value)
  if (choice !== undefined) return choice
  throw misfit(place, value, `must be one of ${choices.join(', ')}`)
}

/** Null counts as absent. */
export function optional<Value>(
  read: (place: string, value: unknown) => Value,
  place: string,
  value: unknown,
): Value | undefined {
  return value === undefined || value === null ? undefined : read(place, value)
}

export function refuseOthers(place: string, object: object, known: readonly string[]): void {
  const other = Object.keys(object).find((name) => !known.includes(name))
  if (other !== undefined)
    throw invalidField(`${place}.${other.slice(0, 100)}`, 'is not a known field')
}
