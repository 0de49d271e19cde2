// Finds the block in which each figure changed, with few readings.
import type { Figure, Snapshot } from './state'

export interface Change extends Figure {
  block: number
  time: number
  dropsTraps?: boolean
}

/** Returns the figures of `after` that differ from `before`, and a null figure for each gauge that is gone. */
export function differences(before: Snapshot | undefined, after: Snapshot): Change[] {
  const at = { block: after.height, time: after.time, dropsTraps: after.dropsTraps }
  const changed = [...after.figures].filter(([key, { amount, problem }]) => {
    const old = before?.figures.get(key)
    return old?.amount !== amount || old.problem !== problem
  })
  const gone = [...(before?.figures ?? [])].filter(([key]) => !after.figures.has(key))
  return [
    ...changed.map(([, figure]) => ({ ...figure, ...at })),
    ...gone.map(([, figure]) => ({ ...figure, amount: null, problem: undefined, ...at })),
  ]
}

type Read = (height: number) => Promise<Snapshot>

/** Halves the range wherever its two ends differ. So a change that is undone within the range can be missed. */
async function bisect(before: Snapshot, after: Snapshot, read: Read): Promise<Change[]> {
  const found = differences(before, after)
  if (found.length === 0 || after.height - before.height === 1) return found
  const middle = await read(Math.floor((before.height + after.height) / 2))
  return (await Promise.all([bisect(before, middle, read), bisect(middle, after, read)])).flat()
}

/**
 * Only the last block of the range may have messages. `shownChange` gives the change that their events show for a gauge.
 * If those events account for every difference, no other block needs to be read.
 */
export async function changesBetween(
  before: Snapshot,
  after: Snapshot,
  read: Read,
  shownChange?: (figure: Figure) => bigint,
): Promise<Change[]> {
  if (!shownChange || after.height - before.height === 1) return bisect(before, after, read)
  const isShown = ([key, figure]: [string, Figure]) => {
    const old = before.figures.get(key)?.amount
    return old == null || figure.amount === null ? old === figure.amount : figure.amount - old === shownChange(figure)
  }
  if (before.figures.size === after.figures.size && [...after.figures].every(isShown)) return differences(before, after)
  const parent = await read(after.height - 1)
  return [...(await bisect(before, parent, read)), ...differences(parent, after)]
}
