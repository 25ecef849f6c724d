import { z } from 'zod'
import { RegistryError } from '../rules/errors.js'
import type { Warning } from '../rules/model.js'
import type { Listing } from './listing.js'

const MAX_NOTES = 100_000
const MAX_ROWS = 1000
const RUNS_SHOWN = 10

export const note = z.object({
  place: z.string().optional(),
  row: z.number().optional(),
  rows: z
    .array(z.number())
    .optional()
    .describe(`If several have this cause, the first ${MAX_ROWS}`),
  message: z.string(),
})
export type Note = z.output<typeof note>
type Place = Pick<Listing, 'place' | 'row'>

export class ImportRefusal extends RegistryError {
  constructor(readonly errors: Note[]) {
    const more = errors.length > 1 ? ` (and ${errors.length - 1} more errors)` : ''
    super('invalid', 'import-refused', `nothing was imported: ${errors[0]?.message}${more}`)
  }
}

export function refusal(message: string): ImportRefusal {
  return new ImportRefusal([{ message }])
}

/** The first note of a cause, and the rows that share it. */
interface Cause {
  first: Note
  rows: number[]
  count: number
}

function noteOf({ first, rows, count }: Cause): Note {
  if (count < 2) return first
  const runs: [from: number, to: number][] = []
  for (const row of rows.slice(1)) {
    const last = runs.at(-1)
    if (last?.[1] === row - 1) last[1] = row
    else runs.push([row, row])
  }
  const shown = runs.slice(0, RUNS_SHOWN)
  const more = shown.reduce((left, [from, to]) => left - (to - from + 1), count - 1)
  const list = shown.map(([from, to]) => (from === to ? from : `${from}–${to}`)).join(', ')
  const noun = first.place?.split(' ')[0] ?? 'row'
  const nouns = count > 2 ? `${noun.replace(/y$/, 'ie')}s` : noun
  const others = `${nouns} ${list}${more > 0 ? ` and ${more} more` : ''}`
  return { ...first, rows, message: `${first.message}. The same goes for ${others}` }
}

function gather(causes: Map<string, Cause>, message: string, at?: Place, cause?: string): void {
  const key = cause ?? (at?.row === undefined ? message : message.replace(at.place, ''))
  const known = causes.get(key)
  if (!known) {
    const first = { place: at?.place, row: at?.row, message }
    causes.set(key, { first, rows: at?.row === undefined ? [] : [at.row], count: 1 })
  } else if (at?.row !== undefined && at.row !== known.rows.at(-1)) {
    if (known.count++ < MAX_ROWS) known.rows.push(at.row)
  }
}

/**
 * What was wrong with a file, and what was passed over. Any error refuses the whole file. Notes have
 * one cause if they name the same, or else if they differ only in their row.
 */
export class Notes {
  private readonly errorCauses = new Map<string, Cause>()
  private readonly warningCauses = new Map<string, Cause>()

  get errors(): Note[] {
    return [...this.errorCauses.values()].map(noteOf).sort((a, b) => (a.row ?? 0) - (b.row ?? 0))
  }

  get warnings(): Note[] {
    return [...this.warningCauses.values()].map(noteOf)
  }

  /** Takes over the guard's warnings. */
  adopt(warnings: Warning[], at: Place): void {
    for (const { message } of warnings.splice(0)) this.warn(`${at.place}: ${message}`, at, message)
  }

  error(message: string, at?: Place, cause?: string): void {
    gather(this.errorCauses, message, at, cause)
    if (this.errorCauses.size >= MAX_NOTES) throw refusal(`reading stopped at ${MAX_NOTES} errors`)
  }

  warn(message: string, at?: Place, cause?: string): void {
    if (this.warningCauses.size < MAX_NOTES) gather(this.warningCauses, message, at, cause)
    else gather(this.warningCauses, 'further warnings are left out')
  }
}
