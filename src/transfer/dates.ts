import { type Instant, parseInstant } from '../rules/instants.js'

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
export class DateComplaint extends Error {}

function two(number: string | number): string {
  return String(number).padStart(2, '0')
}

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase())) + 1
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
    `could be ${first} ${MONTHS[second - 1]} or ${MONTHS[first - 1]} ${second}; write ${year}-${two(b)}-${two(a)} or ${year}-${two(a)}-${two(b)}, or give the date order`,
  )
}

function dayOf(text: string, order: 'dmy' | 'mdy' | undefined): Day | undefined {
  const [, year, month = '', day = ''] =
    /^(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})$/.exec(text) ??
    /^((?:19|20)\d\d)(\d\d)(\d\d)$/.exec(text) ??
    []
  if (year) return [year, month, day]
  const words = text.replace(/(?<=\d)(?:st|nd|rd|th)\b/i, '').split(/[-\s,./]+/)
  const [first = '', second = '', last = ''] = words
  const [name, number] = /^\d+$/.test(first) ? [second, first] : [first, second]
  if (words.length === 3 && /^[a-z]{3,}$/i.test(name) && /^\d{4}$/.test(last)) {
    return [last, monthNamed(name), number]
  }
  return numericDay(text, order)
}

/** Reads a date as people write it. With no zone it is UTC; with no time, the start of the day. */
export function readDate(cell: string, order: 'dmy' | 'mdy' | undefined): Instant {
  const exact = parseInstant(cell)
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
