import type { Claimed, Trapped } from '../../observations'
import { payeesOf } from '../../observations/same-id-messages'
import { isReserveOrFeeAccount } from '../../xcm/accounts'
import { readFunds } from '../../xcm/assets'
import { allInstructionsOf } from '../../xcm/instructions'
import type { Instruction } from '../../xcm/program'
import { hexOf } from '../../xcm/value'
import { balanceChangesIn } from '../assets/balances'
import { argOf, type BlockFacts, type ChainEvent, isXcmEvent, positionOf } from '../block/facts'
import { localProgramOf } from '../calls/requests'
import { type CallScope, endsWrappedCall, type ExecutionEvents } from '../calls/scopes'

function keepsOrigin({ call }: CallScope, facts: BlockFacts): boolean {
  const program = call && localProgramOf(call, facts)
  const namesClaimer = (each: Instruction) => each.op === 'origin' || (each.op === 'other' && each.name === 'SetHints')
  return program !== undefined && !allInstructionsOf(program).some(namesClaimer)
}

/** `callOf` gives the events of each call that began a transfer the id of its first message, or of its failure. */
export function trapsAndClaimsIn(
  group: ExecutionEvents,
  callOf: ReadonlyMap<ChainEvent, string>,
  facts: BlockFacts,
): (Trapped | Claimed)[] {
  const { scope, events, execution } = group
  return events.flatMap((event): (Trapped | Claimed)[] => {
    const hash = isXcmEvent(event, 'AssetsTrapped', 'AssetsClaimed') && hexOf(argOf(event, 'hash', 0))
    if (!hash) return []
    const seen = { ...positionOf(facts, event.index), hash }
    if (isXcmEvent(event, 'AssetsClaimed')) {
      const extrinsic = execution ? undefined : scope.extrinsic
      const call = { extrinsicHash: extrinsic?.hash ?? null, extrinsicIndex: extrinsic?.index ?? null }
      return [
        {
          ...seen,
          kind: 'claim',
          ...call,
          parent: execution?.id ?? null,
          payments: paymentsOfClaim(event, group, facts),
        },
      ]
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

/**
 * Returns the credits by which a claim paid its funds out. A program that claims pays the accounts that it names.
 * `claim_assets` has no program in the block, but it pays each claimed amount in full.
 */
export function paymentsOfClaim(claim: ChainEvent, group: ExecutionEvents, facts: BlockFacts): Claimed['payments'] {
  const { scope, events, execution } = group
  const later = events.slice(events.indexOf(claim) + 1)
  const end = later.findIndex((event) => isXcmEvent(event, 'Attempted') || endsWrappedCall(event))
  const changes = [...balanceChangesIn(end < 0 ? later : later.slice(0, end), facts).values()]
  const credits = changes.filter((change) => change.type === 'credit')

  const program = execution ? execution.arrivals[0]?.program : scope.call && localProgramOf(scope.call, facts)
  const payees = payeesOf(program ?? null, facts.chain)
  if (payees.length > 0) return credits.filter(({ account }) => payees.includes(account))
  const payments: Claimed['payments'] = []
  for (const { amount } of readFunds(argOf(claim, 'assets', 2), facts.chain)) {
    const payment = credits.find((credit) => credit.amount === amount && !payments.includes(credit))
    if (payment && !isReserveOrFeeAccount(payment.account)) payments.push(payment)
  }
  return payments
}
