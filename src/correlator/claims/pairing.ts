import type { Claimed, Trapped } from '../../observations'

export interface TrapState {
  trap: Trapped
  claim: Claimed | undefined
}

/**
 * Pairs the traps under one hash on one chain with their claims. The chain keeps only a count for each hash, so a
 * claim goes to the oldest trap before it. Ids sort in the order of their events.
 */
export function pairClaims(traps: string[], claims: string[]): Map<string, string> {
  const oldestFirst = traps.toSorted()
  const claimOf = new Map<string, string>()
  for (const claim of claims.toSorted()) {
    const trap = oldestFirst[claimOf.size]
    if (trap && trap < claim) claimOf.set(trap, claim)
  }
  return claimOf
}
