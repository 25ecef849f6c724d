import { FAILSAFE_SCHEMA, load, mergeTag, nullCoreTag, YAMLException } from 'js-yaml'
import { columnNamed } from './columns.js'
import { refusal } from './notes.js'
import { MAX_DEPTH } from './read-json.js'
import type { Reading } from './unread.js'

const MAX_VALUES = 2_000_000
/** Without this, a few lines of aliases could stand for billions of values. */
const VALUES_PER_BYTE = 20
// Everything is text, so `NO` stays Norway, `1.10` a version, and a date is read as in a table.
const SCHEMA = FAILSAFE_SCHEMA.withTags(nullCoreTag, mergeTag)
const ITEM_OR_KEY = /^(-( |$)|[^,;\t|]+:(\s|$))/

export function isYaml(start: string): boolean {
  const lines = start.split(/\r\n?|\n/).slice(0, 200)
  const said = (lines.length > 1 ? lines.slice(0, -1) : lines).filter(
    (line) => !/^\s*(#|$)|^(%|---|\.\.\.)/.test(line),
  )
  return (
    ITEM_OR_KEY.test(said[0]?.trimStart() ?? '') &&
    said.every((line) => /^[\s\]}]/.test(line) || ITEM_OR_KEY.test(line))
  )
}

function checkExpansion(document: unknown, limit: number): void {
  let values = 0
  const visit = (value: unknown, depth: number): void => {
    if (++values > limit || depth > MAX_DEPTH)
      throw refusal('the aliases in the YAML stand for too many values, or for themselves')
    if (typeof value === 'object' && value !== null)
      for (const inner of Object.values(value)) visit(inner, depth + 1)
  }
  visit(document, 0)
}

export function readYaml(text: string, { unread }: Reading): unknown {
  let marks = 0
  for (const _ of text.matchAll(/[\n,[{]/g)) {
    if (++marks > MAX_VALUES)
      throw refusal(`the YAML has more than ${MAX_VALUES} lines or values; split it`)
  }
  try {
    const document = load(text, {
      schema: SCHEMA,
      maxDepth: MAX_DEPTH,
      maxTotalMergeKeys: MAX_VALUES,
    })
    checkExpansion(document, Math.min(MAX_VALUES * 2, text.length * VALUES_PER_BYTE))
    for (const line of text.includes('#') ? text.split('\n') : []) {
      const at = line.search(/(^|[ \t])#/)
      if (at < 0) continue
      const comment = line.slice(at).replace('#', '').trim()
      // An entry that is commented out says nothing of the others.
      const isEntry =
        comment.startsWith('- ') || columnNamed(/^(\w+): /.exec(comment)?.[1] ?? '') !== undefined
      if (line.slice(0, at).trim()) unread.remark('comments', comment)
      else unread.text('comments', comment, !isEntry)
    }
    return document
  } catch (error) {
    if (!(error instanceof YAMLException)) throw error
    throw refusal(
      `the file is not valid YAML${error.mark ? ` at line ${error.mark.line + 1}` : ''}: ${error.reason}`,
    )
  }
}
