// Claims are settled apart from matching: many unrelated transfers trap the same dust under the same hash.
import type { Queryable } from '../../db/connection'
import type { Trapped } from '../../observations'
import { distinct } from '../../support/collections'
import { claimedAmong } from '../claims'
import { claimKey, readClaimKey } from '../keys'
import { linkedTo } from './links'
import { selectColumn } from './rows'

/** Marks the traps under each hash that has a changed claim, or a rewritten trap and any claim. */
export async function settleClaims(db: Queryable, changedKeys: string[], rewritten: Trapped[]): Promise<void> {
  const claimable = rewritten.map(({ chain, hash }) => claimKey(chain, hash))
  const claimed = await selectColumn(db, 'SELECT DISTINCT key FROM correlator.link WHERE key = ANY($1)', [claimable])

  for (const key of distinct([...changedKeys, ...claimed])) {
    const { chain, hash } = readClaimKey(key) ?? {}
    if (!chain) continue
    const under = 'chain_id = $1 AND hash = $2'
    const traps = await selectColumn(db, `SELECT DISTINCT event_id FROM trap WHERE ${under}`, [chain, hash])
    const sql = `UPDATE trap SET claimed = NOT claimed WHERE ${under} AND claimed <> (event_id = ANY($3))`
    await db.query(sql, [chain, hash, claimedAmong(traps, await linkedTo(db, [key]))])
  }
}
