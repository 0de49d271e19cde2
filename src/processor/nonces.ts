// A bridge numbers its messages, so a message that a node has left out shows as a hole in the stored nonces.
import type { Queryable } from '../db/connection'
import { insertRows, selectColumn } from '../db/rows'
import { log } from '../support/log'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../xcm/chain'
import { V2_LANE } from '../xcm/snowbridge'
import type { Span } from './nodes/heights'
import { boundsOf, IN_BLOCKS } from './store/readings'

/** The missing messages are in this span of blocks, whose two ends have the nonces on either side of the hole. */
export interface Hole extends Span {
  faultId: string
  message: string
}

interface Numbered {
  block: number
  direction: 'outbound' | 'inbound'
  lane: string
  nonce: string
}

export const IS_HOLE_FAULT = "starts_with(id, chain || '-nonce-')"

/** Relayers deliver the messages of Snowbridge's version 2 in any order, or never, so a hole there is no sign of loss. */
const NUMBERED = `
  SELECT (body ->> 'block')::int AS block, body #>> '{crossing,lane}' AS lane, body #>> '{crossing,nonce}' AS nonce,
         CASE body ->> 'kind' WHEN 'executed' THEN 'inbound' ELSE 'outbound' END AS direction
  FROM observation
  WHERE ${IN_BLOCKS} AND body #>> '{crossing,lane}' IS NOT NULL AND body #>> '{crossing,nonce}' <> ''
    AND (body ->> 'kind', body #>> '{crossing,lane}') <> ('executed', '${V2_LANE}')
  ORDER BY 1, (body #>> '{crossing,nonce}')::numeric`

export function hasNonces(chain: ChainId): boolean {
  return isEthereum(chain) || chain === bridgeHubOf(networkOf(chain))
}

/** Reads a chain's nonces upwards, and goes on from where it last stopped. */
export class NonceScan {
  private readonly latest = new Map<string, Numbered>()
  private next = 0

  constructor(
    private readonly db: Queryable,
    private readonly chain: ChainId,
  ) {}

  async holesUpTo(height: number): Promise<Hole[]> {
    if (height < this.next || !hasNonces(this.chain)) return []
    const { rows } = await this.db.query<Numbered>(NUMBERED, boundsOf(this.chain, this.next, height))
    this.next = height + 1
    return rows.flatMap((message) => {
      const series = `${message.direction} ${message.lane}`
      const before = this.latest.get(series)
      this.latest.set(series, message)
      // A lane that is closed and opened again starts at 1, so a lower nonce is not a hole.
      const isHole = before && BigInt(message.nonce) > BigInt(before.nonce) + 1n
      return isHole ? [holeBetween(this.chain, before, message)] : []
    })
  }
}

function holeBetween(chain: ChainId, before: Numbered, { block, direction, lane, nonce }: Numbered): Hole {
  const first = BigInt(before.nonce) + 1n
  const last = BigInt(nonce) - 1n
  const missing = first === last ? `message ${first}` : `messages ${first} to ${last}`
  return {
    from: before.block,
    to: block,
    faultId: `${chain}-nonce-${direction}-${lane}-${block}-${nonce}`,
    message:
      `the nodes did not show the bridge's ${direction} ${missing} of lane ${lane}, which must be in blocks ` +
      `${before.block} to ${block}. Put another node first in the chain's rpc, and run \`waybill retry ${chain}\``,
  }
}

export async function reportedHoles(db: Queryable, chain: ChainId): Promise<Set<string>> {
  return new Set(await selectColumn(db, `SELECT id FROM fault WHERE chain = $1 AND ${IS_HOLE_FAULT}`, [chain]))
}

/** Updates the chain's faults so that they list exactly the holes up to this block. */
export async function reportHoles(db: Queryable, chain: ChainId, height: number): Promise<void> {
  const holes = await new NonceScan(db, chain).holesUpTo(height)
  for (const { to, message } of holes) log.warn(`Block ${to}: ${message}.`)
  const faults = holes.map(({ faultId, to, message }) => ({ id: faultId, chain, block: to, message }))
  await db.query(`DELETE FROM fault WHERE chain = $1 AND ${IS_HOLE_FAULT} AND block <= $2 AND id <> ALL($3)`, [
    chain,
    height,
    faults.map(({ id }) => id),
  ])
  await insertRows(db, 'fault', faults, 'ON CONFLICT (id) DO UPDATE SET message = excluded.message')
}
