// Claims are paired with traps separately from matching, because many unrelated transfers trap the same dust under the
// same hash.
import type { Queryable } from '../../db/connection'
import { selectColumn } from '../../db/rows'
import { type Claimed, type Observation, ofKind } from '../../observations'
import { distinct } from '../../support/collections'
import { pairClaims } from '../claims/pairing'
import { claimKey, subjectsOf } from './keys'
import { linkedTo, readObservations } from './index-entries'

/** The claims of one batch. The table `trap` has every trap except those that the batch changes. */
export class Claims {
  private readonly settled = new Set<string>()
  private readonly claimOf = new Map<string, string>()

  constructor(
    private readonly db: Queryable,
    private readonly changed: string[],
    private readonly fresh: Observation[],
  ) {}

  /** Resolves to the traps whose claim differs from the stored one, given the keys of the changed observations. */
  async reassigned(keys: string[]): Promise<string[]> {
    const sql = "SELECT DISTINCT 'claim ' || chain_id || ' ' || hash FROM trap WHERE event_id = ANY($1)"
    const stored = await selectColumn(this.db, sql, [this.changed])
    const ofClaims = subjectsOf(keys, 'claim').map((subject) => `claim ${subject}`)
    return this.settle([...ofClaims, ...(await this.withClaims([...stored, ...keysOfTraps(this.fresh)]))])
  }

  /** Resolves to the claim of each claimed trap, by the trap's id. */
  async of(observations: Observation[]): Promise<Map<string, Claimed>> {
    await this.settle(await this.withClaims(keysOfTraps(observations)))
    const pairs = ofKind(observations, 'trap').map(({ id }) => [id, this.claimOf.get(id)] as const)
    const claims = await readObservations(this.db, distinct(pairs.map(([, claim]) => claim)))
    const byId = new Map(ofKind(claims, 'claim').map((claim) => [claim.id, claim]))
    return new Map(pairs.flatMap(([trap, id = '']) => distinct([byId.get(id)]).map((claim) => [trap, claim])))
  }

  private async withClaims(keys: string[]): Promise<string[]> {
    const open = keys.filter((key) => !this.settled.has(key))
    return open.length > 0
      ? selectColumn(this.db, 'SELECT DISTINCT key FROM correlator.link WHERE key = ANY($1)', [open])
      : []
  }

  private async settle(keys: string[]): Promise<string[]> {
    const reassigned: string[] = []
    for (const key of distinct(keys)) {
      this.settled.add(key)
      const { rows } = await this.db.query<{ id: string; claim: string | null }>(
        `SELECT DISTINCT event_id AS id, claim_id AS claim FROM trap
         WHERE chain_id = $1 AND hash = $2 AND event_id <> ALL($3)`,
        [...key.split(' ').slice(1), this.changed],
      )
      const fresh = ofKind(this.fresh, 'trap').filter((trap) => trap.funds.length > 0 && claimKey(trap) === key)
      const traps = [...rows, ...fresh].map(({ id }) => id)
      const pairs = pairClaims(traps, await linkedTo(this.db, [key]))
      for (const [trap, claim] of pairs) this.claimOf.set(trap, claim)
      reassigned.push(...rows.filter(({ id, claim }) => (pairs.get(id) ?? null) !== claim).map(({ id }) => id))
    }
    return reassigned
  }
}

function keysOfTraps(observations: Observation[]): string[] {
  return distinct(ofKind(observations, 'trap').map(claimKey))
}
