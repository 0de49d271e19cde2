import type { Claimed, Trapped } from '../../observations'
import { readFunds } from '../../xcm/assets'
import { hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, isXcmEvent, positionOf } from '../block/facts'
import type { ExecutionEvents } from '../calls/scopes'

export function trapsAndClaimsIn(
  { scope, events, execution }: ExecutionEvents,
  facts: BlockFacts,
): (Trapped | Claimed)[] {
  return events.flatMap((event): (Trapped | Claimed)[] => {
    const hash = isXcmEvent(event, 'AssetsTrapped', 'AssetsClaimed') && hexOf(argOf(event, 'hash', 0))
    if (!hash) return []
    const seen = { ...positionOf(facts, event.index), hash }
    if (isXcmEvent(event, 'AssetsClaimed')) {
      return [{ ...seen, kind: 'claim', extrinsicHash: (!execution && scope.extrinsic?.hash) || null }]
    }

    const assets = argOf(event, 'assets', 2)
    const encodedAssets = facts.encodeLastArgument(event.name, assets)
    const ticket = { origin: argOf(event, 'origin', 1), assets, encodedAssets }
    const funds = readFunds(assets, facts.chain)
    return [{ ...seen, kind: 'trap', funds, parent: execution?.id ?? null, ticket }]
  })
}
