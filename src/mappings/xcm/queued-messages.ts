// Pairs the sends that events tell of with the bytes that the block queued.
import { isDeepStrictEqual } from 'node:util'
import type { Executed } from '../../observations'
import { CHECKING_ACCOUNT, sovereignAccount } from '../../xcm/accounts'
import { isRelay } from '../../xcm/chain'
import { endsWith, fundsOf, itineraryOf, stepsOf } from '../../xcm/itinerary'
import type { BlockFacts, Envelope } from '../block/facts'
import type { Passage } from '../calls/scopes'
import type { Departure } from './send-events'

type Fit = (departure: Departure, envelope: Envelope) => boolean

const byHash: Fit = ({ hash }, envelope) => hash === envelope.hash

const byMessageId: Fit = ({ hash, messageId }, envelope) =>
  !hash && messageId !== null && [envelope.hash, envelope.topic].includes(messageId)

const byProgram: Fit = ({ hash, messageId, statedProgram }, { program }) =>
  !hash && !messageId && !!statedProgram && !!program && endsWith(program, statedProgram)

const byItinerary: Fit = ({ hash, messageId, statedProgram, request }, { to, program }) => {
  if (hash || messageId || statedProgram || !request || !program) return false
  const { destination, beneficiary } = itineraryOf(program, to)
  return destination === request.destination && beneficiary === request.beneficiary
}

const byItineraryAndFunds: Fit = (departure, envelope) =>
  byItinerary(departure, envelope) && isDeepStrictEqual(fundsOf(envelope.program ?? []), departure.request?.funds)

/** Gives each departure its envelope, the surest pairs first, and returns the messages that no event announced. */
export function pairEnvelopes(departures: Departure[], facts: BlockFacts): Envelope[] {
  const unpaired = new Set(facts.outbound)
  for (const fits of [byHash, byMessageId, byProgram, byItineraryAndFunds, byItinerary]) {
    for (const departure of departures.filter(({ envelope }) => !envelope)) {
      const reachable = [...unpaired].filter((envelope) => canCarry(departure, envelope, facts))
      departure.envelope = reachable.find((envelope) => fits(departure, envelope))
      if (departure.envelope) unpaired.delete(departure.envelope)
    }
  }
  // Where sends are announced, a stray envelope is one that an earlier block sent and had no room for.
  return [...unpaired].filter((envelope) => isUnannounced(envelope, facts))
}

function isUnannounced({ to }: Envelope, { chain, announcesUpward }: BlockFacts): boolean {
  return isRelay(chain) || (isRelay(to) && !announcesUpward)
}

function canCarry({ to, hash, isSideways }: Departure, envelope: Envelope, facts: BlockFacts): boolean {
  if (to) return to === envelope.to
  return isSideways ? !isRelay(envelope.to) : hash !== null || isUnannounced(envelope, facts)
}

/** The passage whose execution sent a message that left no event of its own. */
export function forwarderOf(envelope: Envelope, passages: Passage[], sent: Departure[]): Passage | undefined {
  return passages.find((passage) => {
    const already = sent.filter((departure) => departure.passage === passage && departure.envelope?.to === envelope.to)
    return passage.execution !== undefined && signsOfForward(passage.execution, envelope) > already.length
  })
}

function signsOfForward({ chain, outcome, arrivals, credits }: Executed, { to, program }: Envelope): number {
  if (outcome !== 'complete' || !program) return 0
  const amounts = fundsOf(program).map(({ amount }) => amount)
  const holders = [sovereignAccount(to, chain), CHECKING_ACCOUNT]
  const setAside = credits.filter(({ account, amount }) => holders.includes(account) && amounts.includes(amount))

  const inbound = arrivals.find((arrival) => arrival.program)?.program
  if (!inbound) return setAside.length
  return stepsOf(inbound, 'forward').filter((step) => step.to === to && endsWith(program, step.program)).length
}
