import type { Progress } from '../db/progress'
import { memoized } from '../support/collections'
import { RateMeter } from '../support/speed'
import type { ChainId } from '../xcm/chain'

export interface Pace extends Progress {
  blocksPerSecond: number | null
}

const WINDOW_MS = 15_000

/** Measures each chain's speed over the last few seconds. */
export class Speedometer {
  private readonly meters = new Map<ChainId, RateMeter>()

  measure(progress: Progress, now: number): Pace {
    const { chain, height } = progress
    const meter = memoized(this.meters, chain, () => new RateMeter(WINDOW_MS))
    return { ...progress, blocksPerSecond: height === null ? null : meter.measure(height, now) }
  }
}

export function progressTable(paces: Pace[]): string {
  const rows = [['chain', 'height', 'head', 'blocks/s', 'time left', 'back to', 'history left'], ...paces.map(cellsOf)]
  const widthOf = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0))
  const pad = (cell: string, column: number) =>
    column === 0 ? cell.padEnd(widthOf(column)) : cell.padStart(widthOf(column))
  return rows.map((row) => row.map(pad).join('   ')).join('\n')
}

export function progressLine(pace: Pace): string {
  const [, height, head, speed, left, first, history] = cellsOf(pace)
  return `height ${height}, head ${head}, blocks/s ${speed}, time left ${left}, back to ${first}, history left ${history}`
}

function cellsOf(pace: Pace): string[] {
  const { chain, height, head, blocksPerSecond, firstTime } = pace
  const reach = firstTime?.toISOString().slice(0, 'YYYY-MM-DD'.length) ?? '-'
  return [
    chain,
    String(height ?? '-'),
    String(head ?? '-'),
    blocksPerSecond?.toFixed(1) ?? '-',
    timeLeft(pace),
    reach,
    historyLeft(pace),
  ]
}

function historyLeft({ historyBlocks, historySeconds }: Pace): string {
  if (historyBlocks === 0) return 'none'
  return historySeconds === null ? '-' : duration(historySeconds)
}

function timeLeft({ height, head, to, isAtHead, lastError, blocksPerSecond }: Pace): string {
  if (to !== null && height !== null && height >= to) return 'done'
  if (lastError) return 'retrying'
  if (isAtHead) return 'at head'
  if (!blocksPerSecond || height === null || head === null) return '-'
  return duration(Math.max(Math.min(to ?? head, head) - height, 0) / blocksPerSecond)
}

function duration(exact: number): string {
  const seconds = Math.ceil(exact)
  const minutes = Math.floor(seconds / 60)
  if (minutes >= 48 * 60) return `${Math.round(minutes / (24 * 60))}d`
  if (minutes >= 60) return `${Math.floor(minutes / 60)}h ${minutes % 60}m`
  return minutes > 0 ? `${minutes}m ${seconds % 60}s` : `${seconds}s`
}
