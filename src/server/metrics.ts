import { collectDefaultMetrics, Gauge, Registry } from 'prom-client'
import { countUnread } from '../correlator/store/backlog'
import type { Queryable } from '../db/connection'
import { readProgress } from '../db/progress'

/** All figures come from the database, so every replica of the API reports the same. */
export function createMetrics(db: Queryable): { contentType: string; read(): Promise<string> } {
  const registry = new Registry()
  collectDefaultMetrics({ register: registry })
  const gauge = (name: string, help: string, labelNames = ['chain']) =>
    new Gauge({ name: `waybill_${name}`, help, labelNames, registers: [registry] })

  const heights = gauge('chain_height', 'The last block stored.')
  const heads = gauge('chain_head', "The node's finalized height.")
  const caughtUp = gauge('chain_caught_up', '1 if the chain is at its last block or its head.')
  const faults = gauge('chain_faults', 'Parts of blocks that could not be read.')
  const backlog = gauge('correlator_backlog', 'Observations that the correlator has yet to take in.', [])

  async function read(): Promise<string> {
    const chains = await readProgress(db)
    const unread = await countUnread(db)
    const counts = 'SELECT chain, count(*)::int FROM fault GROUP BY chain'
    const { rows } = await db.query<{ chain: string; count: number }>(counts)

    for (const each of [heights, heads, caughtUp, faults]) each.reset()
    backlog.set(unread)
    for (const { chain, height, head, isCaughtUp } of chains) {
      if (height !== null) heights.set({ chain }, height)
      if (head !== null) heads.set({ chain }, head)
      caughtUp.set({ chain }, Number(isCaughtUp))
      faults.set({ chain }, rows.find((row) => row.chain === chain)?.count ?? 0)
    }
    return registry.metrics()
  }
  return { contentType: registry.contentType, read }
}
