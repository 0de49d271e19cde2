import type { Claimed, Trapped } from '../../observations'
import { readFunds } from '../../xcm/assets'
import { allInstructionsOf } from '../../xcm/instructions'
import type { Instruction } from '../../xcm/program'
import { hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent, positionOf } from '../block/facts'
import { localProgramOf } from '../calls/requests'
import type { CallScope, ExecutionEvents } from '../calls/scopes'

function keepsOrigin({ call }: CallScope, facts: BlockFacts): boolean {
  const program = call && localProgramOf(call, facts)
  const namesClaimer = (each: Instruction) => each.op === 'origin' || (each.op === 'other' && each.name === 'SetHints')
  return program !== undefined && !allInstructionsOf(program).some(namesClaimer)
}

/** `callOf` gives the events of each call that began a transfer the id of its first message, or of its failure. */
export function trapsAndClaimsIn(
  { scope, events, execution }: ExecutionEvents,
  callOf: ReadonlyMap<ChainEvent, string>,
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
    const parent = execution?.id ?? callOf.get(event) ?? null
    const isSigned = !execution && keepsOrigin(scope, facts)
    return [{ ...seen, kind: 'trap', funds, parent, isSigned, network: facts.statedNetwork ?? null, ticket }]
  })
}
