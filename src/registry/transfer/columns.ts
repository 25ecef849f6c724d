import { quote } from '../errors.js'
import { COLUMNS, type Column, type Notes, refusal } from './listing.js'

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
/** Ignoring a column such as this could import a withdrawn issuer as valid. */
const MAY_LIMIT_TRUST =
  /^end|^to$|cancel|expir|revo[kc]|valid|status|^state$|until|active|abled|suspend|terminat|withdraw|delet|remov|approv|trust/

function plain(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '')
}

export function mayLimitTrust(heading: string): boolean {
  return MAY_LIMIT_TRUST.test(plain(heading))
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

/** Reports the headings that will be ignored, and refuses those that cannot safely be. */
export function checkHeadings(headings: string[], notes: Notes, noun: 'column' | 'field'): void {
  const columns = columnsOf(headings)
  for (const [at, heading] of headings.entries()) {
    const column = columns[at]
    if (column && columns.indexOf(column) !== at) {
      throw refusal(`two ${noun}s stand for ${column}; remove or rename ${quote(heading)}`)
    }
    if (column || !heading.trim()) continue
    if (mayLimitTrust(heading)) {
      throw refusal(
        `${noun} ${quote(heading)} may limit who is trusted, and is not understood; rename it to valid_from, valid_until, status or status_date, or remove it`,
      )
    }
    notes.warn(`${noun} ${quote(heading)} is not imported`)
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
