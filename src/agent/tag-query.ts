import { isObject, type JsonObject } from '../rules/json.js'

// Credo's record queries: $and, $or, $not, lists that must all be present, and ignored undefined.

export type Tag = [name: string, value: string]

/** Askar ignores an empty $or, and Credo relies on that. */
function isEmptyChoice(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0
}

function branches(value: unknown): JsonObject[] {
  return Array.isArray(value) ? value.filter(isObject) : []
}

function valuesOf(value: unknown): string[] {
  return value === undefined || value === null ? [] : [value].flat().map(String)
}

export function tagsOf(tags: JsonObject): Tag[] {
  return Object.entries(tags).flatMap(([name, value]) =>
    [...new Set(valuesOf(value))].map((each): Tag => [name, each]),
  )
}

export function matchesQuery(tags: JsonObject, query: JsonObject): boolean {
  return Object.entries(query).every(([name, wanted]) => {
    if (wanted === undefined) return true
    if (name === '$and') return branches(wanted).every((branch) => matchesQuery(tags, branch))
    if (name === '$or')
      return isEmptyChoice(wanted) || branches(wanted).some((branch) => matchesQuery(tags, branch))
    if (name === '$not') return isObject(wanted) && !matchesQuery(tags, wanted)
    const present = valuesOf(tags[name])
    return wanted === null
      ? present.length === 0
      : valuesOf(wanted).every((value) => present.includes(value))
  })
}

function shortest(tags: Tag[]): number {
  return Math.min(...tags.map(([, value]) => value.length))
}

/**
 * Tags of which every matching record has at least one, to look up in the index; or undefined if
 * all records must be read. Long values (keys, DIDs, ids) are rarer than short ones (roles, states).
 */
export function anchorsOf(query: JsonObject): Tag[] | undefined {
  const choices = Object.entries(query).flatMap(([name, wanted]): (Tag[] | undefined)[] => {
    if (name === '$not' || wanted === undefined) return []
    if (name === '$and') return branches(wanted).map(anchorsOf)
    if (name !== '$or') return valuesOf(wanted).map((value): Tag[] => [[name, value]])
    if (isEmptyChoice(wanted)) return []
    const each = branches(wanted).map(anchorsOf)
    return each.every((tags) => tags !== undefined) ? [each.flat()] : []
  })
  return choices.filter((tags) => tags !== undefined).sort((a, b) => shortest(b) - shortest(a))[0]
}
