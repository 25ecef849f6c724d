import { quote } from '../rules/errors.js'
import { credentialName, isKnownAs, issuerKey, publisherOf } from '../rules/identifiers.js'
import { plain, taskMeant } from '../rules/words.js'
import type { Listing } from './listing.js'
import type { Reading } from './unread.js'

// An entry may name several DIDs, credentials and roles. It stands for each combination of them.

const MAX_COMBINATIONS = 10_000
/** They come along when text is copied from a page or a mail. */
const INVISIBLE = /[\u00ad\u200b-\u200f\u2060\ufeff]/g

export function withoutInvisible(text: string): string {
  return text.replace(INVISIBLE, '').trim()
}

function split(text: string, separator: RegExp | string): string[] {
  return [...new Set(text.split(separator).map(withoutInvisible).filter(Boolean))]
}

/** The cell as it is, unless it is nothing but identifiers. A URL may hold a comma. */
export function identifiersIn(cell: string): string[] {
  const text = withoutInvisible(cell)
  if (!/[\s,;]/.test(text)) return [text]
  const parts = split(text, /[,;]?\s+|[,;](?=did:|https:|\w{21,22}\b)/)
  return parts.every((part) => issuerKey(part) !== undefined) ? parts : [text]
}

/** Each value, or the cell itself if it is empty or absent. */
function valuesIn(cell: string | undefined, separator: RegExp | string): (string | undefined)[] {
  const values = split(cell ?? '', separator)
  return values.length > 0 ? values : [cell && '']
}

/** Null stands for an entry that neither issues nor verifies. */
function tasksIn(
  { cells: { task, roles } }: Listing,
  { options }: Reading,
): (string | null | undefined)[] {
  if (roles === undefined) return valuesIn(task, /[\n,;]/)
  const tasks = split(roles, /[\n,;/]/).flatMap((role) => {
    if (options.role !== undefined) {
      if (plain(role) === plain(options.role)) return 'issuance'
      return taskMeant(role) === 'verification' ? role : []
    }
    return plain(role) === 'holder' ? [] : role
  })
  return tasks.length > 0 ? tasks : [null]
}

/** Of an entry's DIDs, a definition belongs to the one that published it. */
function holdersOf(credentialId: string | undefined, dids: string[]): string[] {
  if (!credentialId || dids.length < 2 || credentialName(credentialId)?.indy?.kind !== 'definition')
    return dids
  const own = dids.filter((did) => isKnownAs({ did, aliases: [] }, publisherOf(credentialId) ?? ''))
  return own.length > 0 ? own : dids
}

export function combinationsOf(listing: Listing, reading: Reading): Listing[] {
  const { cells, place } = listing
  const { notes } = reading
  const dids = identifiersIn(cells.did ?? '')
  const credentials = valuesIn(
    cells.credentials?.replace(/^none$/i, '') ?? cells.credential_id,
    cells.credentials?.includes('\n') === false ? /[,;]/ : '\n',
  )
  const formats = valuesIn(cells.format, /[\n,;]/)
  const tasks = tasksIn(listing, reading)
  if (dids.length * credentials.length * formats.length * tasks.length > MAX_COMBINATIONS) {
    notes.error(
      `${place} stands for more than ${MAX_COMBINATIONS} authorizations; split it`,
      listing,
    )
    return []
  }
  if (credentials.length > 1 && formats.length > 1) {
    notes.error(
      `${place} has several credentials and several formats, and does not say which go together`,
      listing,
    )
    return []
  }
  if (dids.length > 1) {
    const message = `${place} has several identifiers, such as ${quote(dids[0] ?? '')}, and each is listed as an issuer of its own`
    notes.warn(message, listing, 'several identifiers')
  }
  const listings: Listing[] = []
  for (const credential_id of credentials)
    for (const did of holdersOf(credential_id, dids))
      for (const format of formats)
        for (const task of tasks) {
          const own = { ...cells, did, credential_id, format, task: task ?? undefined }
          listings.push({ ...listing, cells: own, ...(task === null && { grantsNothing: true }) })
        }
  return listings
}
