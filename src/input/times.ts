// Reads dates and times. A time with no zone is in UTC, like every time that Waybill shows.
import { InputError, quoted, unwrapped } from './text'

/** The year, month, day or moment that was written. */
export interface Period {
  start: Date
  /** The first moment after a year, a month or a day. For a time of day, `end` equals `start`. */
  end: Date
}

const DATE = /^(\d{4})(?:([-/.])(\d\d?)(?:\2(\d\d?))?)?$/
const CLOCK = /^(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?\s*(?:z|(?:utc|gmt)?(?:([+-])(\d\d)(?::?(\d\d))?)?)$/
const BETWEEN_DATE_AND_CLOCK = /(?<=\d)(?:t|\s+)(?=\d)/
const YEAR_LAST = /^\d\d?[-/.]\d\d?[-/.]\d{2,4}\b/

const MINUTE_MS = 60_000

export function readPeriod(given: string, name: string): Period {
  const text = unwrapped(given, name)
  const period = periodIn(text.toLowerCase())
  if (period) return period
  const cause = YEAR_LAST.test(text) ? 'could have its day or its month first' : 'is not a date or a time'
  throw new InputError(`${name} ${quoted(text)} ${cause}. Give one such as 2026-01, 2026-01-31 or 2026-01-31T12:00Z.`)
}

/** A date stands for its first moment. */
export function readTime(given: string, name: string): Date {
  return readPeriod(given, name).start
}

const AGE = /^(\d{1,5})\s*(h|hours?|d|days?|w|weeks?|y|years?)$/i
const HOURS = new Map([
  ['h', 1],
  ['d', 24],
  ['w', 7 * 24],
  ['y', 365 * 24],
])

/** Reads a time, or an age such as `30d`. */
export function readTimeOrAge(given: string, name: string, now: number): Date {
  const [, count, unit = ''] = AGE.exec(unwrapped(given, name)) ?? []
  const hours = HOURS.get(unit.charAt(0).toLowerCase())
  if (hours) return new Date(Math.max(now - Number(count) * hours * 60 * MINUTE_MS, 0))
  const time = readTime(given, name)
  if (time.getTime() <= now) return time
  throw new InputError(`${name} ${quoted(given)} is in the future. Give an earlier date, or an age such as 30d.`)
}

function periodIn(text: string): Period | undefined {
  const [date = '', clock, ...rest] = text.split(BETWEEN_DATE_AND_CLOCK)
  const [, year, , month, day] = DATE.exec(date) ?? []
  if (!year || rest.length > 0) return undefined

  const parts = { year: Number(year), month: Number(month ?? 1) - 1, day: Number(day ?? 1) }
  const start = midnightOf(parts)
  // JavaScript would read 31 February as a day in March.
  if (start.getUTCMonth() !== parts.month || start.getUTCDate() !== parts.day) return undefined
  if (clock === undefined) {
    if (day) return { start, end: midnightOf({ ...parts, day: parts.day + 1 }) }
    return { start, end: midnightOf({ ...parts, month: parts.month + (month ? 1 : 12) }) }
  }
  const ms = day ? msAfterMidnight(clock) : undefined
  const moment = ms === undefined ? undefined : new Date(start.getTime() + ms)
  return moment && { start: moment, end: moment }
}

/** `Date.UTC` would put a year below 100 in the 1900s. */
function midnightOf({ year, month, day }: Record<'year' | 'month' | 'day', number>): Date {
  const time = new Date(0)
  time.setUTCFullYear(year, month, day)
  return time
}

function msAfterMidnight(clock: string): number | undefined {
  const [, hour, minute, second = '0', fraction = '', sign, zoneHour = '0', zoneMinute = '0'] = CLOCK.exec(clock) ?? []
  const minutes = Number(hour) * 60 + Number(minute)
  const isValid = minutes <= 24 * 60 && Number(zoneHour) < 24 && Math.max(+(minute ?? 0), +second, +zoneMinute) < 60
  if (!isValid) return undefined
  const offset = (Number(zoneHour) * 60 + Number(zoneMinute)) * (sign === '-' ? -1 : 1)
  return (minutes - offset) * MINUTE_MS + Number(second) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3))
}

/** Throws if the range is empty. The range excludes `to`. */
export function assertRange(from: Date, to: Date, names: { from: string; to: string }): void {
  if (to > from) return
  const cause =
    to < from
      ? `${names.to} (${to.toISOString()}) is before ${names.from} (${from.toISOString()}). Swap them.`
      : `${names.to} is not included in the range, and it equals ${names.from}. For one day, give the next day as ${names.to}.`
  throw new InputError(`The range is empty: ${cause}`)
}
