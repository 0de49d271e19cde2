// Pairs the sends that events report with the bytes that the block queued.
import { isDeepStrictEqual } from 'node:util'
import { type Executed, gainsOf } from '../../observations'
import { digitsOf, field } from '../../support/values'
import { CHECKING_ACCOUNT, sovereignAccount } from '../../xcm/accounts'
import { isRelay } from '../../xcm/chain'
import { allForwardsOf, endsWith, type Forward, forwardsOf, fundsOf, instructionsOf } from '../../xcm/instructions'
import { itineraryOf } from '../../xcm/itinerary'
import { argOf, type BlockFacts, type ChainEvent, type QueuedMessage } from '../block/facts'
import type { ExecutionEvents } from '../calls/scopes'
import type { SendEvents } from './send-events'

type Fit = (send: SendEvents, queued: QueuedMessage) => boolean

const byHash: Fit = ({ hash }, queued) => hash === queued.hash

const byMessageId: Fit = ({ hash, messageId }, queued) =>
  !hash && messageId !== null && [queued.hash, queued.topic].includes(messageId)

const byProgram: Fit = ({ hash, messageId, statedProgram }, { program }) =>
  !hash && !messageId && !!statedProgram && !!program && endsWith(program, statedProgram)

const byItinerary: Fit = ({ hash, messageId, statedProgram, request }, { to, program }) => {
  if (hash || messageId || statedProgram || !request || !program) return false
  const { destination, beneficiary } = itineraryOf(program, to)
  return destination === request.destination && beneficiary === request.beneficiary
}

const byItineraryAndFunds: Fit = (send, queued) =>
  byItinerary(send, queued) && isDeepStrictEqual(fundsOf(queued.program ?? []), send.request?.funds)

/**
 * Gives each send its queued message, starting with the most certain pairs. Returns the messages that no event
 * announced.
 */
export function pairWithQueues(sends: SendEvents[], facts: BlockFacts): QueuedMessage[] {
  const unpaired = new Set(facts.outbound)
  for (const fits of [byHash, byMessageId, byProgram, byItineraryAndFunds, byItinerary]) {
    for (const send of sends.filter(({ queued }) => !queued)) {
      const reachable = [...unpaired].filter((queued) => canCarry(send, queued, facts))
      send.queued = reachable.find((queued) => fits(send, queued))
      if (send.queued) unpaired.delete(send.queued)
    }
  }
  // If the runtime announces every send, a leftover message was sent by an earlier block that had no room for it.
  return [...unpaired].filter((queued) => isUnannounced(queued, facts))
}

function isUnannounced({ to }: QueuedMessage, { chain, announcesUpward }: BlockFacts): boolean {
  return isRelay(chain) || (isRelay(to) && !announcesUpward)
}

function canCarry({ to, hash, isHorizontal }: SendEvents, queued: QueuedMessage, facts: BlockFacts): boolean {
  if (to) return to === queued.to
  return isHorizontal ? !isRelay(queued.to) : hash !== null || isUnannounced(queued, facts)
}

/** A treasury pays on another chain by handing a message straight to the router. */
export function isPayoutEvent({ name }: ChainEvent): boolean {
  return name.endsWith('Treasury.Paid')
}

/**
 * Finds the treasury payout that sent a message with no event of its own. The payment's id equals the id of the
 * message's query.
 */
export function payoutOf({ program }: QueuedMessage, groups: ExecutionEvents[]) {
  const reports = instructionsOf(program ?? [], 'other').filter(({ name }) => name === 'ReportError')
  const queries = reports.map(({ args }) => digitsOf(field(args, 'queryId')))
  const isOwn = (event: ChainEvent) => isPayoutEvent(event) && queries.includes(digitsOf(argOf(event, 'paymentId')))
  return reports.length > 0 ? groups.find(({ events }) => events.some(isOwn)) : undefined
}

/** Finds the execution that sent a message with no event of its own. */
export function forwarderOf(
  queued: QueuedMessage,
  groups: ExecutionEvents[],
  sent: SendEvents[],
): ExecutionEvents | undefined {
  return groups.find((group) => {
    const already = sent.filter((send) => send.group === group && send.queued?.to === queued.to)
    return group.execution !== undefined && signsOfForward(group.execution, queued) > already.length
  })
}

function signsOfForward(execution: Executed, { to, program }: QueuedMessage): number {
  const { chain, outcome, arrivals } = execution
  if (outcome === 'parked' || !program) return 0
  const amounts = fundsOf(program).map(({ amount }) => amount)
  const holders = [sovereignAccount(to, chain), CHECKING_ACCOUNT]
  const setAside = gainsOf(execution).filter(
    ({ account, amount }) => holders.includes(account) && amounts.includes(amount),
  )

  const inbound = arrivals.find((arrival) => arrival.program)?.program
  if (!inbound) return setAside.length
  const isAlike = (forward: Forward) =>
    forward.op === 'forward' && forward.to === to && endsWith(program, forward.program)
  // A program that failed may have sent before its error, or from a handler. Only the funds that it set aside show that.
  const shown = Math.min(setAside.length, allForwardsOf(inbound).filter(isAlike).length)
  return outcome === 'complete' ? Math.max(shown, forwardsOf(inbound).filter(isAlike).length) : shown
}
