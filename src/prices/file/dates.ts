// Reads times in the formats that a spreadsheet writes for cells that it treats as dates.
import { InputError, quoted } from '../../input/text'
import { type Period, readPeriod } from '../../input/times'
import { attempt } from '../../support/errors'
import { DAY_MS } from '../../support/time'

export const DATE_ORDERS = ['day-first', 'month-first'] as const
export type DateOrder = (typeof DATE_ORDERS)[number]

const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)\b,?(.*)$/
const NAMED_MONTH = /^(?:(\d\d?)[ -]([a-z]{3})[a-z]*\.?[ -]|([a-z]{3})[a-z]*\.? (\d\d?),? )(\d{4}|\d\d)\b,?(.*)$/
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec']
const TWELVE_HOUR_CLOCK = /\b(0?[1-9]|1[0-2])(:\d\d(?::\d\d)?)\s*([ap])\.?m\.?/
const UNIX_TIME = /^(\d{10})(\d{3})?$/
const TEXT_MARK = /^'/

const tidied = (cell: string) => cell.replace(TEXT_MARK, '').toLowerCase()

export function orderShownBy(cell: string): DateOrder | undefined {
  const [, first, mark, second] = YEAR_LAST.exec(tidied(cell)) ?? []
  if (Number(second) > 12) return 'month-first'
  // No country that writes dots puts the month first.
  return Number(first) > 12 || mark === '.' ? 'day-first' : undefined
}

/** Reads a cell as one moment, or as a whole day. */
export function readWhen(cell: string, order: DateOrder | undefined): Period {
  const [, seconds, ms = '0'] = UNIX_TIME.exec(cell) ?? []
  const moment = seconds && new Date(Number(seconds) * 1000 + Number(ms))
  if (moment) return { start: moment, end: moment }

  const iso = yearFirst(tidied(cell), order).replace(TWELVE_HOUR_CLOCK, inTwentyFourHours)
  const period = attempt(() => readPeriod(iso, 'time'))
  if (period && period.end.getTime() - period.start.getTime() <= DAY_MS) return period
  throw new InputError(
    `time ${quoted(cell)} is not a date or a time. Give one such as 2026-01-31 12:00, which is in UTC.`,
  )
}

function inTwentyFourHours(_: string, hour: string, rest: string, half: string): string {
  return `${(Number(hour) % 12) + (half === 'p' ? 12 : 0)}${rest}`
}

function yearFirst(text: string, order: DateOrder | undefined): string {
  const iso = (year = '', month: unknown, day: unknown, rest = '') =>
    `${year.padStart(4, '20')}-${String(month)}-${String(day)}${rest}`
  const named = NAMED_MONTH.exec(text)
  if (named) return iso(named[5], MONTHS.indexOf(named[2] ?? named[3] ?? '') + 1, named[1] ?? named[4], named[6])

  const [, first, , second, year, rest] = YEAR_LAST.exec(text) ?? []
  if (!year) return text
  if (!order && Number(first) !== Number(second)) {
    throw new InputError(
      `time ${quoted(text)} could have its day or its month first. Pass --dates day-first or --dates month-first.`,
    )
  }
  return order === 'day-first' ? iso(year, second, first, rest) : iso(year, first, second, rest)
}
