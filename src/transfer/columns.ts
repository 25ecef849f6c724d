import { quote } from '../rules/errors.js'
import { COLUMNS, type Column, type ImportOptions, type Notes, refusal } from './listing.js'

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
/** These name the issuer only where no column is plainly `did`. */
const VAGUE_NAMES = ['id', 'issuer', 'identifier']
// Ignoring a column could import a withdrawn issuer as valid. Its name may give that away; failing
// that, its values do, if they are dates, yes or no, or the words of a status.
const LIMITING_NAME =
  /^end|ends$|^to$|^exp$|^state$|cancel|expir|revo[kc]|valid|status|until|after$|active|abled|effective|suspend|terminat|withdraw|delet|remov|approv|trust|banned|block|delist|retire|lapse/
const LIMITING_VALUE =
  /^(yes|no|y|n|true|false|revoked|expired|suspended|terminated|withdrawn|cancell?ed|inactive)$|^\d{4}-\d\d-\d\d|^\d\d?[-/. ]\w{1,9}[-/. ]\d{4}\b|^[a-z]{3,9} \d\d?, \d{4}$/i
const BOOKKEEPING = /creat|added|updat|modifi|registered/

function plain(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '')
}

export function mayLimitTrust(heading: string): boolean {
  return LIMITING_NAME.test(plain(heading))
}

const BY_NAME = new Map(
  COLUMNS.flatMap((column) =>
    [plain(column), ...(OTHER_NAMES[column] ?? [])].map((name) => [name, column] as const),
  ),
)

/** The column that each heading stands for, in any case or spacing. */
export function columnsOf(headings: string[]): (Column | undefined)[] {
  const names = headings.map(plain)
  const columns = names.map((name) => BY_NAME.get(name))
  const vague = VAGUE_NAMES.map((name) => names.indexOf(name)).find((at) => at >= 0)
  if (!columns.includes('did') && vague !== undefined) columns[vague] = 'did'
  return columns
}

function holdsLimit(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null) return LIMITING_VALUE.test(String(value))
  return (
    depth > 4 ||
    Object.entries(value).some(
      ([name, inner]) =>
        mayLimitTrust(name) || (!BOOKKEEPING.test(plain(name)) && holdsLimit(inner, depth + 1)),
    )
  )
}

/** Decides what becomes of the columns, or JSON fields, that are not understood. */
export class Surplus {
  private readonly ignored: Set<string>
  private readonly reported = new Set<string>()

  constructor(
    private readonly noun: 'column' | 'field',
    { ignore = '' }: ImportOptions,
    private readonly notes: Notes,
  ) {
    this.ignored = new Set(ignore.split(',').map(plain).filter(Boolean))
  }

  /** The column each heading stands for. Two for one column refuse the file. */
  columnsOf(headings: string[]): (Column | undefined)[] {
    const columns = columnsOf(headings.map((each) => (this.ignored.has(plain(each)) ? '' : each)))
    for (const [at, heading] of headings.entries()) {
      const column = columns[at]
      if (!column) this.passOver(heading, '')
      else if (columns.indexOf(column) !== at) {
        throw refusal(`two ${this.noun}s stand for ${column}; remove or rename ${quote(heading)}`)
      }
    }
    return columns
  }

  /** Warns once of each heading, and refuses the file if this one may limit who is trusted. */
  passOver(heading: string, value: unknown): void {
    if (this.ignored.has(plain(heading)) || (value === '' && !heading.trim())) return
    const name = `${this.noun} ${quote(heading)}`
    if (holdsLimit({ [heading]: value })) {
      throw refusal(
        `${name} may limit who is trusted, and is not understood; rename it to valid_from, valid_until, status or status_date, or name it in ignore (--ignore)`,
      )
    }
    if (!this.reported.has(heading)) this.notes.warn(`${name} is not imported`)
    this.reported.add(heading)
  }
}

// A spreadsheet runs a cell that starts with one of these. An apostrophe in front stops it, and
// one that is there already is doubled, so that reading undoes writing exactly.
const FORMULA = /^'*[=+\-@\t\r＝＋－＠]/

export function guardFormula(cell: string): string {
  return FORMULA.test(cell) ? `'${cell}` : cell
}

export function unguardFormula(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell
}
