/**
 * The traps that were claimed, of those under one hash on one chain. The chain keeps only a count for each hash, so
 * a claim goes to the oldest trap before it. Ids sort in the order of their events.
 */
export function claimedAmong(traps: string[], claims: string[]): string[] {
  const oldestFirst = traps.toSorted()
  let claimed = 0
  for (const claim of claims.toSorted()) if ((oldestFirst[claimed] ?? claim) < claim) claimed++
  return oldestFirst.slice(0, claimed)
}
