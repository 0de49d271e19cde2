// The span of time that a page's statistics cover. The dashboard and the Routes page share it, so their counts agree.

export const HOUR_MS = 3_600_000
export const DAY_MS = 24 * HOUR_MS

export const RANGES = [
  { name: 'day', label: 'A day, by the hour', interval: 'HOUR', size: HOUR_MS, count: 24 },
  { name: 'month', label: 'A month, by the day', interval: 'DAY', size: DAY_MS, count: 30 },
  { name: 'year', label: 'A year, by the day', interval: 'DAY', size: DAY_MS, count: 365 },
] as const

export interface Period {
  from: string
  to: string
  label: string
}

const iso = (ms: number) => new Date(ms).toISOString()

/** Sums are kept by whole periods, so the span begins at the start of one, and its last period is not over yet. */
export function spanOf(name: string, endMs: number) {
  const range = RANGES.find((each) => each.name === name) ?? RANGES[0]
  const { size, count, interval } = range
  const start = (Math.floor(endMs / size) - count + 1) * size
  const periods = Array.from({ length: count }, (_, at): Period => {
    const from = iso(start + at * size)
    return {
      from,
      to: iso(start + (at + 1) * size),
      label: from.slice(0, interval === 'HOUR' ? 16 : 10).replace('T', ' '),
    }
  })
  const minutes = Math.floor((endMs - start) / 60_000)
  const length =
    interval === 'HOUR'
      ? `${Math.floor(minutes / 60)} h ${minutes % 60} min`
      : `${Math.floor(minutes / 1440)} days and ${Math.floor((minutes % 1440) / 60)} h`
  return { name: range.name, interval, periods, from: iso(start), end: iso(endMs), length }
}

export type Span = ReturnType<typeof spanOf>

export type Reading = 'read' | 'partly read' | 'not read'

/** `coverage` is the time that all chains have read. A period with transfers has been read by at least one chain. */
export function readingOf(
  period: Period,
  span: Span,
  coverage: { from: string | null; to: string | null },
  hasTransfers: boolean,
): Reading {
  const start = Date.parse(period.from)
  const end = Math.min(Date.parse(period.to), Date.parse(span.end))
  const readFrom = coverage.from ? Date.parse(coverage.from) : Infinity
  const readTo = coverage.to ? Date.parse(coverage.to) : Infinity
  if (readFrom <= start && end <= readTo) return 'read'
  return hasTransfers || (readFrom < end && start < readTo) ? 'partly read' : 'not read'
}
