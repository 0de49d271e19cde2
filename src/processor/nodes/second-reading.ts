// Protects stored observations from a node that shows less than it once did.
import { isDeepStrictEqual } from 'node:util'
import type { Queryable } from '../../db/connection'
import { SetupError } from '../../support/errors'
import type { ChainId } from '../../xcm/chain'
import type { Span } from './heights'
import { type BlockReading, boundsOf, IN_BLOCKS } from '../store/readings'

const COUNTS = `
  SELECT (body ->> 'block')::int AS height, count(*)::int AS count FROM observation WHERE ${IN_BLOCKS} GROUP BY 1`

/**
 * Returns the readings that may replace what is stored of the span. A newer Waybill may rightly see less in a block, but
 * a node's fault is the likelier cause. So such a block is read once more, and the two readings must agree.
 */
export async function confirmedReadings<Reading extends BlockReading>(
  db: Queryable,
  chain: ChainId,
  { from, to }: Span,
  readings: Reading[],
  readAgain: (height: number) => Promise<Reading>,
): Promise<Reading[]> {
  const { rows } = await db.query<{ height: number; count: number }>(COUNTS, boundsOf(chain, from, to))
  const byHeight = new Map(readings.map((reading) => [reading.height, reading]))
  for (const { height, count } of rows) {
    const first = byHeight.get(height)?.observations ?? []
    if (first.length >= count) continue
    const second = await readAgain(height)
    if (second.observations.length < count && !isDeepStrictEqual(second.observations, first)) {
      throw new SetupError(
        `Block ${height} of ${chain} was read twice with different results, and both show less than is stored. ` +
          "The stored block is kept. Put another node first in the chain's rpc, and try again.",
      )
    }
    byHeight.set(height, second)
  }
  return [...byHeight.values()]
}
