/** Milliseconds since 1970, UTC. */
export type Instant = number
export type Clock = () => Instant

export const EARLIEST: Instant = Date.parse('0001-01-01T00:00:00.000Z')
export const LATEST: Instant = Date.parse('9999-12-31T23:59:59.999Z')
export const DAY = 86_400_000

const DATE_TIME =
  /^(\d{4}-\d\d-\d\d)[Tt ]((?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d)(?:\.(\d{1,12}))?([Zz]|[+-](?:[01]\d|2[0-3]):[0-5]\d)$/

/** Reads an RFC 3339 date-time. Digits past the millisecond are dropped. */
export function parseInstant(text: string): Instant | undefined {
  const [, date, time, fraction = '', zone = ''] = DATE_TIME.exec(text) ?? []
  if (!date) return undefined
  // Date.parse would roll 30 February over into March.
  const midnight = Date.parse(`${date}T00:00:00Z`)
  if (Number.isNaN(midnight) || !iso(midnight).startsWith(date)) return undefined
  const milliseconds = fraction.padEnd(3, '0').slice(0, 3)
  const instant = Date.parse(`${date}T${time}.${milliseconds}${zone.toUpperCase()}`)
  return instant >= EARLIEST && instant <= LATEST ? instant : undefined
}

/** Also takes a bare date, as midnight UTC at its start. */
export function parseDateOrInstant(text: string): Instant | undefined {
  return parseInstant(text.length === 10 ? `${text}T00:00:00Z` : text)
}

/** The dates that have been written lately, by day. `toISOString` takes as long as a whole answer. */
const dates = new Map<number, string>()

function padded(value: number, length: number): string {
  return String(Math.floor(value)).padStart(length, '0')
}

export function iso(instant: Instant): string {
  const day = Math.floor(instant / DAY)
  let date = dates.get(day)
  if (date === undefined) {
    if (dates.size > 10_000) dates.clear()
    date = new Date(day * DAY).toISOString().slice(0, -13)
    dates.set(day, date)
  }
  const time = instant - day * DAY
  return `${date}${padded(time / 3_600_000, 2)}:${padded((time / 60_000) % 60, 2)}:${padded((time / 1000) % 60, 2)}.${padded(time % 1000, 3)}Z`
}

export function isoOrNull(instant: Instant | null | undefined): string | null {
  return instant === null || instant === undefined ? null : iso(instant)
}
