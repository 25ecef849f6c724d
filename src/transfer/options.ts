import { z } from 'zod'
import { credentialField, formatField, line, nameField, reasonField } from '../registry/inputs.js'
import { quote } from '../rules/errors.js'
import { plain } from '../rules/words.js'
import { type Column, READ_COLUMNS } from './listing.js'

export const MAX_IMPORT_BYTES = 64 * 1024 * 1024

const switchField = nameField(['true', 'false', '1', '0', ''])
  .default('false')
  .transform((value) => value !== 'false' && value !== '0')

const repeatable = z
  .union([line(8000), z.array(line(8000))])
  .optional()
  .transform((value) => [value ?? []].flat())

/** A heading may hold both a comma and `=`. */
const AFTER_A_COLUMN = new RegExp(
  `(?<== ?(?:credential|schema|${READ_COLUMNS.join('|').replaceAll('_', '[_ -]?')})),`,
  'i',
)

const mapField = repeatable.transform((values, context) =>
  values
    .flatMap((value) => value.split(AFTER_A_COLUMN))
    .flatMap((pair): [heading: string, column: Column][] => {
      const [, heading, target = ''] = /^(.+)=(.*)$/.exec(pair) ?? []
      const column = READ_COLUMNS.find((name) =>
        [name, name.replace('_id', '')].map(plain).includes(plain(target)),
      )
      if (heading && column) return [[heading.trim(), column]]
      context.addIssue(
        `${quote(pair)} must be a heading, "=" and one of ${READ_COLUMNS.join(', ')}`,
      )
      return []
    }),
)

export const importOptions = z.strictObject({
  dryRun: switchField.describe('Report what would change, and change nothing'),
  strict: switchField.describe('Refuse any column or member that is neither read nor left out'),
  reason: reasonField.optional().describe('Kept with each change'),
  credentialId: credentialField.optional().describe('For a list that names no credential'),
  format: formatField.optional().describe('For a file that names no format'),
  role: line(200).optional().describe('The role that may issue; "issuer" by default'),
  dateOrder: nameField(['dmy', 'mdy']).optional().describe('How to read dates such as 03/04/2027'),
  map: mapField.describe('What a column stands for, as in Statut=status. May be repeated'),
  ignore: repeatable
    .transform((values) => values.flatMap((value) => value.split(',')))
    .describe('Columns or members to leave out, separated by commas'),
  sheet: line(200).optional().describe("A workbook's sheet or a Markdown table, by name or number"),
  path: line(2000).optional().describe('Where the list is in JSON or YAML, as in data.issuers'),
  encoding: line(40).optional().describe('For text that is neither Unicode nor Windows-1252'),
})
export type ImportOptions = z.output<typeof importOptions>

/** A flag to advise, ready to be pasted into a shell. Advice goes in brackets, which the console drops. */
export function flag(name: string, value: string): string {
  const text = value.replace(/\s+/g, ' ').slice(0, 2000)
  return `--${name} '${text.replaceAll("'", `'\\''`)}'`
}
