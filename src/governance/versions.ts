import { hash } from 'node:crypto'
import type { Publisher } from './documents.js'

/** Digests of what a version says, from the most weighty part to the whole. */
export interface Digests {
  terms: string
  links: string
  whole: string
}

export function digestsOf({ framework, did, publicUrl }: Publisher, content: string): Digests {
  const { name, description, topics, logo, ...terms } = framework.template
  const digest = (...values: unknown[]): string => hash('sha256', JSON.stringify(values))
  return {
    terms: digest(terms, framework.text),
    links: digest(did, publicUrl, logo),
    whole: digest({ template: framework.template, text: framework.text }, did, publicUrl, content),
  }
}

export interface Content {
  digests: Digests
  /** Sorted. */
  grants: Float64Array
}

function holdsAll(set: Float64Array, subset: Float64Array): boolean {
  let at = 0
  return subset.every((value) => {
    while ((set[at] ?? Infinity) < value) at++
    return set[at] === value
  })
}

/**
 * RFC 0430's numbering: major where trust is lost or the terms change, minor where trust is added
 * or a link moves, and patch for anything else.
 */
export function nextVersion(version: string, before: Content, after: Content): string {
  const [major = 0, minor = 0, patch = 0] = version.split('.').map(Number)
  if (before.digests.terms !== after.digests.terms || !holdsAll(after.grants, before.grants)) {
    return `${major + 1}.0.0`
  }
  if (before.digests.links !== after.digests.links || !holdsAll(before.grants, after.grants)) {
    return `${major}.${minor + 1}.0`
  }
  return `${major}.${minor}.${patch + 1}`
}
