import { quote } from '../rules/errors.js'
import { issuerKey } from '../rules/identifiers.js'
import { plain, statusMeant, taskMeant, yesOrNo } from '../rules/words.js'
import { headingAlarms, isSomeoneElse, textAlarms } from './alarms.js'
import { type Cells, COLUMNS, type Column } from './listing.js'
import { ImportRefusal, refusal } from './notes.js'
import { flag, type ImportOptions } from './options.js'
import { identifiersIn } from './several.js'
import { type Reading, samplesOf } from './unread.js'

// What the columns of a table, or the fields of a list's entries, stand for.

export const MAX_COLUMNS = 1000
/** This many rows are looked at to tell what a column holds. */
export const SAMPLED_ROWS = 200

export interface Field {
  heading: string
  /** What to recognise it by, if not its heading. */
  name?: string
  samples: string[]
}

const OTHER_NAMES: { [Name in Column]?: string[] } = {
  did: ['issuerdid', 'issuerid'],
  name: ['issuername', 'organization', 'organisation'],
  credential_id: ['credential', 'credentialtype', 'creddefid', 'credentialdefinitionid'],
  format: ['credentialformat'],
  schema_id: ['schema'],
  valid_from: ['start', 'startdate'],
  valid_until: ['validto', 'end', 'enddate', 'expires', 'expiry', 'expirydate', 'expirationdate'],
  website: ['url'],
  email: ['emailaddress', 'contactemail'],
}
const BY_NAME = new Map(
  COLUMNS.flatMap((column) =>
    [plain(column), ...(OTHER_NAMES[column] ?? [])].map((name) => [name, column] as const),
  ),
)
/** These name the issuer where no column is plainly `did`. */
const VAGUE_NAMES = ['id', 'issuer', 'identifier', 'entityid', 'iss', 'dids']

interface Guess {
  names: string[]
  column: Column
  /** Not if the file has one of these. */
  unless: Column[]
  /** Only if one of its values is such. */
  fits?(sample: string): boolean
}

/** Names that lists also use for other things. */
const GUESSES: Guess[] = [
  {
    names: ['credentials', 'credentialtypes', 'credentialids'],
    column: 'credentials',
    unless: ['credential_id'],
    fits: (sample) => !/^\d+$/.test(sample),
  },
  {
    names: ['role', 'roles'],
    column: 'roles',
    unless: ['task'],
    fits: (sample) =>
      sample.split(/[\n,;]/).some((role) => taskMeant(role) || plain(role) === 'holder'),
  },
  {
    names: ['authorized', 'authorised'],
    column: 'authorized',
    unless: [],
    fits: (sample) => yesOrNo(sample) !== undefined,
  },
  { names: ['displayname'], column: 'name', unless: [], fits: (sample) => sample.length <= 200 },
]
/** TRQP's names, which count beside its `entity_id`. */
const TRQP_GUESSES: Guess[] = [
  { names: ['resource'], column: 'credential_id', unless: ['credentials'] },
  { names: ['action'], column: 'task', unless: ['roles'] },
  { names: ['recordtype'], column: 'record_type', unless: [] },
]

export function columnNamed(name: string): Column | undefined {
  return BY_NAME.get(plain(name))
}

/** Whether a row with this heading could be a header. */
export function namesIssuer(heading: string, { map }: ImportOptions): boolean {
  const name = plain(heading)
  const isMapped = map.some(([mapped, column]) => column === 'did' && plain(mapped) === name)
  return isMapped || BY_NAME.get(name) === 'did' || VAGUE_NAMES.includes(name)
}

function mostly(samples: string[], test: (sample: string) => boolean): boolean {
  const given = samples.filter(Boolean)
  return given.length > 0 && given.filter(test).length * 2 >= given.length
}

function holdsIdentifiers({ samples }: Field): boolean {
  return mostly(samples, (sample) => issuerKey(identifiersIn(sample)[0] ?? '') !== undefined)
}

/** A long word can pass for an Indy DID, and most URLs are not an issuer's. */
function holdsIssuers(field: Field, isAlone: boolean): boolean {
  const { heading, samples } = field
  if (!holdsIdentifiers(field) || isSomeoneElse(heading)) return false
  if (textAlarms(heading).length > 0 || headingAlarms(heading).some(({ unless }) => !unless))
    return false
  const isNamedSo = /iss|emett|emitt|emis|aussteller|uitgever|identif|entit/.test(plain(heading))
  return isAlone || isNamedSo || mostly(samples, (sample) => /^did:|^(?!https:).*\d/.test(sample))
}

/** The fields that could be the issuer's, going by their names first and then by what they hold. */
export function issuerFields(fields: Field[]): Field[] {
  const nameOf = ({ heading, name = heading }: Field): string => plain(name)
  const named = fields.filter((field) => BY_NAME.get(nameOf(field)) === 'did')
  const vague = VAGUE_NAMES.flatMap((name) => fields.filter((field) => nameOf(field) === name))
  const others = fields.filter((field) => !BY_NAME.has(nameOf(field)))
  const candidates = [
    named.filter(holdsIdentifiers),
    vague.filter(holdsIdentifiers).slice(0, 1),
    others.filter((field) => holdsIssuers(field, fields.length === 1)),
    named,
    vague.slice(0, 1),
  ]
  return candidates.find((each) => each.length > 0) ?? []
}

/** A heading that is missing or repeated gets a name by which it can be mapped. */
function withOwnHeadings(fields: Field[]): Field[] {
  const seen = new Set<string>()
  return fields.map(({ heading: written, name = written, samples }, at) => {
    const given = written.replace(/\s+/g, ' ').trim() || `column ${at + 1}`
    const heading = seen.has(plain(given)) ? `${given} (column ${at + 1})` : given
    seen.add(plain(heading))
    return { heading, name, samples }
  })
}

function assign(
  fields: Field[],
  noun: 'column' | 'field',
  { options, unread, notes }: Reading,
): Map<Field, Column> {
  const columns = new Map<Field, Column>()
  const has = (column: Column): boolean => [...columns.values()].includes(column)
  for (const [heading, column] of options.map) {
    const field = fields.find((each) => plain(each.heading) === plain(heading))
    if (field && (columns.get(field) ?? column) === column) columns.set(field, column)
    else
      notes.error(
        `${quote(heading)} is mapped ${field ? 'twice' : 'to a column, but the list has no such heading'}`,
      )
  }
  const open = (): Field[] =>
    fields.filter((field) => !columns.has(field) && !unread.isLeftOut(field.heading, noun))
  for (const field of has('did') ? [] : issuerFields(open())) columns.set(field, 'did')
  for (const field of open()) {
    const column = columnNamed(field.name ?? '')
    if (column && column !== 'did') columns.set(field, column)
  }
  const isTrqp = fields.some(({ heading }) => plain(heading) === 'entityid')
  for (const { names, column, unless, fits } of [...GUESSES, ...(isTrqp ? TRQP_GUESSES : [])]) {
    const field = open().find(({ name = '' }) => names.includes(plain(name)))
    const given = field?.samples.filter(Boolean) ?? []
    const isFit =
      !fits || given.length === 0 || given.some(fits) || (column === 'roles' && options.role)
    if (field && isFit && ![column, ...unless].some(has)) columns.set(field, column)
  }
  return columns
}

const SAME_THING: { [Name in Column]?: Column } = { credentials: 'credential_id', roles: 'task' }

function faultIn(columns: Map<Field, Column>, fields: Field[], noun: string): string | undefined {
  const firsts = new Map<Column, Field>()
  for (const [field, given] of columns) {
    const column = SAME_THING[given] ?? given
    const first = firsts.get(column)
    if (first && column !== 'status') {
      const both = `two ${noun}s stand for ${column}, ${quote(first.heading)} and ${quote(field.heading)}`
      if (column === 'did')
        return `${both}; choose one (such as ${flag('map', `${first.heading}=did`)})`
      // Which of two terms is the safe one to drop cannot be told from here.
      const isLimit = /^(valid_|status_|authorized|revoked)/.test(column)
      return isLimit
        ? `${both}; keep one, with whichever value limits trust more`
        : `${both}; leave one out (such as ${flag('ignore', field.heading)})`
    }
    firsts.set(column, field)
  }
  if (firsts.has('did')) return undefined
  const likely = fields.find(holdsIdentifiers)
  const doubt = likely
    ? `; ${quote(likely.heading)} holds identifiers, but its name does not say that they are trusted issuers`
    : ''
  return `no ${noun} is known to hold the issuers${doubt}; say which does (--map 'HEADING=did')`
}

/** A row may have a status for its issuer and one for its credential. One that is not understood leads. */
function graver(first: string | undefined, second: string | undefined): string | undefined {
  const rank = (word: string): number =>
    ['revoked', 'terminated', 'expired', 'not-found', 'valid'].indexOf(statusMeant(word) ?? '')
  return first && second ? (rank(first) <= rank(second) ? first : second) : first || second
}

/** Turns the values of one row, in the order of the fields, into its cells. */
export interface RowReader {
  headings: Cells
  cellsOf(values: (string | undefined)[]): Cells
}

export function readColumns(given: Field[], noun: 'column' | 'field', reading: Reading): RowReader {
  if (given.length > MAX_COLUMNS) throw refusal(`the list has more than ${MAX_COLUMNS} ${noun}s`)
  const { outline, unread, notes } = reading
  const fields = withOwnHeadings(given)
  const assigned = assign(fields, noun, reading)
  const isBlank = (at: number): boolean =>
    !given[at]?.heading.trim() && !given[at]?.samples.some(Boolean)
  outline.columns = fields.flatMap((field, at) =>
    isBlank(at)
      ? []
      : { heading: field.heading, column: assigned.get(field), samples: samplesOf(field.samples) },
  )
  const watchers = fields.map((field, at) =>
    assigned.has(field) || isBlank(at) ? undefined : unread.column(noun, field.heading),
  )
  const fault = faultIn(assigned, fields, noun)
  if (fault) {
    // So that one refusal names all that is in the way.
    notes.error(fault)
    for (const [at, { samples }] of fields.entries())
      for (const sample of samples) watchers[at]?.(sample, undefined)
    unread.report(notes)
    throw new ImportRefusal([])
  }

  const columns = fields.map((field) => assigned.get(field))
  const issuerAt = columns.indexOf('did')
  return {
    headings: Object.fromEntries([...assigned].map(([{ heading }, column]) => [column, heading])),
    cellsOf(values) {
      const cells: Cells = {}
      for (const [at, column] of columns.entries()) {
        const value = values[at]
        if (column === 'status') cells.status = graver(cells.status, value)
        else if (column) cells[column] = value
        else if (value) {
          watchers[at] ??= unread.column(noun, fields[at]?.heading ?? '')
          watchers[at](value, values[issuerAt]?.trim())
        }
      }
      if (!cells.status) unread.hasEmptyStatus = true
      return cells
    },
  }
}
