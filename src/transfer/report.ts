import { z } from 'zod'
import { STATUSES } from '../rules/timeline.js'
import { READ_COLUMNS } from './listing.js'
import { note } from './notes.js'

export const MAX_CHANGES_SHOWN = 1000

const outline = z.object({
  kind: z.string().optional(),
  columns: z.array(
    z.object({
      heading: z.string(),
      column: z.enum(READ_COLUMNS).optional().describe('What it was read as, if it was'),
      samples: z.array(z.string()),
    }),
  ),
  others: z
    .array(z.object({ heading: z.string(), samples: z.array(z.string()) }))
    .describe('Parts of the file outside its list, which can only be left out'),
  choice: z
    .object({
      option: z.enum(['sheet', 'path']),
      names: z.array(z.string()),
      chosen: z.string().optional(),
    })
    .optional()
    .describe('If the file has several lists'),
})
/** How a file is laid out, as far as it was understood. */
export type Outline = z.output<typeof outline>

const standing = z.object({
  status: z.enum(STATUSES),
  next: z.object({ status: z.enum(STATUSES), at: z.string() }).optional(),
})
export type Standing = z.output<typeof standing>

const outcome = z.object({
  place: z.string(),
  did: z.string(),
  name: z.string(),
  isNew: z.boolean().describe('The issuer was not listed before'),
  edits: z.array(z.object({ field: z.string(), before: z.string(), after: z.string() })),
  grant: z
    .object({
      credentialId: z.string(),
      format: z.string(),
      task: z.string(),
      before: standing.optional(),
      after: standing,
    })
    .optional(),
})
/** What one row changed. */
export type Outcome = z.output<typeof outcome>

export const importReport = z.object({
  dryRun: z.boolean(),
  kind: z.string().describe('table, list, cte, rfc-0430 or history'),
  rows: z.number(),
  changeCount: z.number(),
  counts: z.record(z.string(), z.number()).describe('The changes, by type of event'),
  changes: z
    .array(
      z.object({
        type: z.string(),
        issuer: z.string().nullable(),
        effectiveAt: z.string(),
        data: z.record(z.string(), z.unknown()),
      }),
    )
    .describe(`The first ${MAX_CHANGES_SHOWN}`),
  outcomes: z
    .array(outcome)
    .default([])
    .describe(`Before and after, for the first ${MAX_CHANGES_SHOWN} rows that change something`),
  outline: outline.optional(),
  warnings: z.array(note),
})
export type ImportReport = z.output<typeof importReport>
