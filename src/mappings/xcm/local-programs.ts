// Finds the XCM programs that calls ran on their own chain without beginning a transfer. They can still credit an account.
import type { LocalProgram, MoneyEvent } from '../../observations'
import { transactionFeeOf } from '../assets/transaction-fee'
import { type BlockFacts, type ChainEvent, isXcmEvent, positionOf } from '../block/facts'
import { localProgramOf } from '../calls/requests'
import { endsWrappedCall, type ExecutionEvents } from '../calls/scopes'
import { moneyEventsIn } from './money-events'
import { paymentsOfClaim } from './traps'

/** `callOf` has the events of the calls that began a transfer. Those are stored with their transfer, and are skipped here. */
export function localProgramsIn(
  group: ExecutionEvents,
  callOf: ReadonlyMap<ChainEvent, string>,
  facts: BlockFacts,
): LocalProgram[] {
  const { scope, events, execution } = group
  const ends = events.filter((event) => isXcmEvent(event, 'Attempted', 'AssetsClaimed') && !callOf.has(event))
  if (execution || ends.length === 0) return []

  const { extrinsic, call, actor } = scope
  const prepaidAt = extrinsic && extrinsic.events[0] === events[0] ? transactionFeeOf(extrinsic, facts).prepaidAt : -1
  const endsEarlierWork = (event: ChainEvent) =>
    event.index <= prepaidAt || callOf.has(event) || endsWrappedCall(event) || isXcmEvent(event, 'Attempted')

  /** A program ends with `Attempted`. `claim_assets` emits no such event, so its claim stands for its program. */
  function moneyEventsOf(end: ChainEvent): MoneyEvent[] {
    if (isXcmEvent(end, 'AssetsClaimed')) return paymentsOfClaim(end, group, facts)
    const before = events.slice(0, events.indexOf(end))
    return moneyEventsIn([...before.slice(before.findLastIndex(endsEarlierWork) + 1), end], facts)
  }

  const program = (call && localProgramOf(call, facts)) ?? null
  const ofPrograms = program ? ends.filter((event) => isXcmEvent(event, 'Attempted')) : ends
  return ofPrograms.flatMap((end): LocalProgram[] => {
    const moneyEvents = moneyEventsOf(end)
    if (!moneyEvents.some(({ type }) => type === 'credit' || type === 'transfer')) return []
    // A claim has an observation of its own under the event's id.
    const position = positionOf(facts, end.index)
    return [{ ...position, id: `${position.id}-program`, kind: 'localProgram', caller: actor, program, moneyEvents }]
  })
}
