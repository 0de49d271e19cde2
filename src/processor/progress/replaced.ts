// Notices that a chain's finalized blocks are no longer those that are stored. No live network does that, but a local
// chain does each time it is started again.
import type { Queryable } from '../../db/connection'
import { isCallError } from '../../rpc'
import { SetupError } from '../../support/errors'
import type { ChainId } from '../../xcm/chain'
import { type ChainNodes, type Head, MissingBlockError } from '../nodes/chain-nodes'
import { stateSchemaOf } from '../store/database'

export async function readLastFinal(db: Queryable, chain: ChainId): Promise<Head | undefined> {
  const table = `"${stateSchemaOf(chain)}".status`
  if (!(await db.query('SELECT WHERE to_regclass($1) IS NOT NULL', [table])).rowCount) return undefined
  return (await db.query<Head>(`SELECT height, hash FROM ${table} WHERE height >= 0`)).rows[0]
}

export function howToForget(chain: ChainId): string {
  return `If the chain was started again, run \`waybill forget ${chain}\``
}

/**
 * Resolves to true if the nodes could confirm the block. They can't before they have finalized that height, or after
 * they have dropped it.
 */
export async function assertNotReplaced(nodes: ChainNodes, stored: Head): Promise<boolean> {
  if ((await nodes.finalizedHead()).height < stored.height) return false
  const hash = await nodes.finalizedHashAt(stored.height).catch((error: unknown) => {
    if (!isCallError(error) && !(error instanceof MissingBlockError)) throw error
  })
  if (!hash || hash === stored.hash) return hash !== undefined
  throw new SetupError(
    `The finalized blocks of ${nodes.chain.id} were replaced: block ${stored.height} is ${hash} on its node, and ` +
      `${stored.hash} in the database. ${howToForget(nodes.chain.id)}. Otherwise correct the chain's rpc.`,
  )
}
