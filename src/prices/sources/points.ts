// Converts a service's prices, which come at irregular times, to one price for each hour.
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

/** Each hour gets the point that is nearest to its start, if a point is within half an hour. Gaps are not filled. */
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
