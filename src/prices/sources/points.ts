// A service's prices, at whatever times it has them, as one for each hour.
import { HOUR_MS } from '../../support/time'

export interface Point {
  time: number
  usd: number
}

/** The first hour and the last, both included. */
export interface Span {
  from: number
  to: number
}

/** Each hour takes the point nearest to its start, if one is within half an hour. A gap stays a gap. */
export function hourly(points: Point[], { from, to }: Span): Point[] {
  const nearest = new Map<number, Point>()
  for (const point of points) {
    const hour = Math.round(point.time / HOUR_MS) * HOUR_MS
    const rival = nearest.get(hour)
    const isNearer = !rival || Math.abs(point.time - hour) < Math.abs(rival.time - hour)
    if (isNearer && point.usd > 0 && hour >= from && hour <= to) nearest.set(hour, point)
  }
  return [...nearest].map(([time, { usd }]) => ({ time, usd }))
}
