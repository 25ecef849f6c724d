import { type Instant, parseDateOrInstant, parseInstant } from './instants.js'
import { folded } from './words.js'

const MONTHS = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
]
const TIME =
  /(?:T|,? )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([AP]M)? ?(?:UTC|GMT|Z)? ?(?:([+-]\d\d):?(\d\d)?)?$/i
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i

type Day = [year: string, month: string | number, day: string]

/** Why a date cannot be read, worded to follow the cell's name and value. */
export class DateComplaint extends Error {
  constructor(
    message: string,
    /** It could be read day first or month first. */
    readonly isAmbiguous = false,
  ) {
    super(message)
  }
}

/** What people write in a cell that they mean to leave empty. */
export function isPlaceholder(text: string): boolean {
  return /^([-–—]{1,3}|n\/?a|n\.a\.|null)$/i.test(text)
}

/** An end that says in words that there is none. */
export function isNever(text: string): boolean {
  return /^(never|none|no (end( date)?|expiry)|indefinite(ly)?|unlimited|permanent|jamais|illimitee?|nie|unbefristet|nunca|indefinid[oa]|illimitat[oa]|nooit|onbeperkt)$/.test(
    folded(text),
  )
}

function two(number: string | number): string {
  return String(number).padStart(2, '0')
}

const foreignMonths = new Map<string, number>()

function monthNamed(name: string): number | undefined {
  const english = MONTHS.findIndex((month) => month.toLowerCase().startsWith(name)) + 1
  if (english > 0) return english
  for (const locale of foreignMonths.size === 0 ? ['fr', 'de', 'es', 'it', 'nl', 'pt'] : []) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(locale, { month, timeZone: 'UTC' })
      for (const at of MONTHS.keys())
        foreignMonths.set(folded(format.format(Date.UTC(2000, at))).replace('.', ''), at + 1)
    }
  }
  return foreignMonths.get(name)
}

function numericDay(text: string, order: 'dmy' | 'mdy' | undefined): Day | undefined {
  const [, a = '', mark, b = '', year] = /^(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4})$/.exec(text) ?? []
  if (!year) return undefined
  const [first, second] = [Number(a), Number(b)]
  if (order) return order === 'dmy' ? [year, b, a] : [year, a, b]
  // Those who write dots put the day first.
  if (mark === '.' || first > 12 || first === second) return [year, b, a]
  if (second > 12 || first === 0 || second === 0) return [year, a, b]
  throw new DateComplaint(
    `could be ${first} ${MONTHS[second - 1]} or ${MONTHS[first - 1]} ${second}; write ${year}-${two(b)}-${two(a)} or ${year}-${two(a)}-${two(b)}`,
    true,
  )
}

function dayOf(text: string, order: 'dmy' | 'mdy' | undefined): Day | undefined {
  const [, year, month = '', day = ''] =
    /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/.exec(text) ??
    /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text) ??
    []
  if (year) return [year, month, day]
  const words = folded(text)
    .replace(/(?<=\d)(?:st|nd|rd|th|er)\b| de(?= )/g, '')
    .split(/[-\s,./]+/)
  const [first = '', second = '', last = ''] = words
  const [name, number] = /^\d+$/.test(first) ? [second, first] : [first, second]
  if (words.length === 3 && /^[a-z]{3,}$/i.test(name) && /^\d{4}$/.test(last)) {
    return [last, monthNamed(name) ?? 0, number]
  }
  return numericDay(text, order)
}

/** Reads a date as people write it. With no zone it is UTC; with no time, the start of the day. */
export function readDate(cell: string, order?: 'dmy' | 'mdy'): Instant {
  const exact = parseDateOrInstant(cell)
  if (exact !== undefined) return exact
  const text = cell.slice(0, 80).replace(/\s+/g, ' ').replace(WEEKDAY, '')
  const time = TIME.exec(text)
  const [, hours = 0, minutes = '00', seconds = '00', fraction = '0', half, zone, zoneMinutes] =
    time ?? []
  const hour =
    half && Number(hours) <= 12 ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours
  const [year, month = '', day = ''] = dayOf(text.slice(0, time?.index), order) ?? []
  const offset = zone ? `${zone}:${zoneMinutes ?? '00'}` : 'Z'
  const clock = `${two(hour)}:${minutes}:${seconds}.${fraction}`
  const instant = parseInstant(`${year}-${two(month)}-${two(day)}T${clock}${offset}`)
  if (instant !== undefined) return instant

  if (/^\d{5}([.,]\d+)?$/.test(text)) {
    throw new DateComplaint(
      "is a spreadsheet's day number; format the column as a date and save again",
    )
  }
  if (/^\w{1,3}[-/. ]\w{1,9}[-/. ]\d\d(?!\d)/.test(text)) {
    throw new DateComplaint('has a year of two digits; write it as 2027-04-03')
  }
  throw new DateComplaint('is not a date; write it as 2027-04-03 or 2027-04-03T09:30:00Z')
}
