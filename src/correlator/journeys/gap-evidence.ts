// Decides whether a message beyond a gap can be the continuation of one before it. A gap is a part of a journey on
// chains that were not seen. Anyone can copy a topic, so the content must agree too.
import { isDeepStrictEqual } from 'node:util'
import { type Executed, gainsOf } from '../../observations'
import { distinct } from '../../support/collections'
import { accountKeyOf, accountsOf } from '../../xcm/accounts'
import { type Funds, totalsOf } from '../../xcm/assets'
import { ZERO_HASH } from '../../xcm/bytes'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import {
  endsWith,
  type Forward,
  forwardedTopicsOf,
  fundsOf,
  instructionsOf,
  recipientsOf,
  statedFundsOf,
} from '../../xcm/instructions'
import { itineraryOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { isEnoughAfterFees } from '../../xcm/thresholds'
import { fundsFromEthereum } from '../../xcm/snowbridge'
import { OVERDUE_MS, overdueMsOf } from '../matching/coverage'
import { msBetween } from '../matching/durations'
import { programOf } from '../matching/hops'
import { carrierOf, type LinkedHop } from './journeys'

/** A route that a hop's program takes through chains that were not seen, to a chain that may have been seen. */
export interface Gap {
  hop: LinkedHop
  forwards: Forward[]
}

/** Two ends are never joined if more time than this lies between them, however many chains the gap has. */
export const LONGEST_GAP_MS = 3 * 60 * 60_000

/** Returns the keys by which a gap finds the messages that may continue it: each topic, with each account that it may pay. */
export function keysOfGap({ hop, forwards }: Gap): string[] {
  const topics = distinct([...topicsOf(hop), ...forwardedTopicsOf(programOf(hop) ?? [])])
  return keysOf(topics, payeesIn(forwards.at(-1)?.program ?? [], forwards.at(-1)?.to ?? null))
}

/** Returns the keys of a message whose send was not seen. It shares one with every gap that it `continues`. */
export function keysOfArrival(arrival: LinkedHop): string[] {
  const carrier = carrierOf(arrival)
  const { execution, to } = carrier
  const program = programOf(carrier)
  const credited = execution && !program ? gainsOf(execution).map(({ account }) => account) : []
  // A wrapper for a bridge has payees of its own, so the message inside it is looked at alone.
  const [exported] = instructionsOf(program ?? [], 'export')
  const wrapped = exported ? keysOf(topicsOf(carrier), payeesIn(exported.program, exported.to)) : []
  return distinct([
    ...keysOf(topicsOf(carrier), [...payeesIn(program ?? [], to), ...credited.map(accountKeyOf)]),
    ...wrapped,
  ])
}

function keysOf(topics: string[], payees: string[]): string[] {
  const usable = topics.filter((topic) => topic !== ZERO_HASH)
  return usable.flatMap((topic) => (payees.length > 0 ? distinct(payees) : ['']).map((payee) => `${topic} ${payee}`))
}

/** Returns a key for everyone whom a program may pay, on its own chain or a later one. */
function payeesIn(program: Program, chain: ChainId | null): string[] {
  return program.flatMap((instruction) => {
    if (instruction.op === 'handler') return payeesIn(instruction.program, chain)
    if ('program' in instruction) return payeesIn(instruction.program, instruction.to)
    if (instruction.op !== 'deposit' && instruction.op !== 'transfer') return []
    const [account] = accountsOf(instruction.to, chain ?? '')
    return account ? accountKeyOf(account) : (instruction.to.place ?? '')
  })
}

/** A message for another network may first be seen on its way to this network's bridge hub. */
export function targetsOf(gap: Gap): ChainId[] {
  const [before, target] = stopsOf(gap).slice(-2)
  if (!before || !target) return []
  return networkOf(before) === networkOf(target) ? [target] : [target, bridgeHubOf(networkOf(before))]
}

function topicsOf({ sent, execution, inbound }: LinkedHop): string[] {
  return distinct([sent?.topic, sent?.messageId, inbound?.topic, execution?.reportedId]).filter(
    (id) => id !== ZERO_HASH,
  )
}

export function continues(gap: Gap, arrival: LinkedHop): boolean {
  const { hop, forwards } = gap
  const carrier = carrierOf(arrival)
  const [before = null, target = null] = stopsOf(gap).slice(-2)
  const last = forwards.at(-1)
  if (!last || !before || !target || !isInTime(gap, arrival)) return false

  const program = programOf(carrier)
  const isAbroad = networkOf(before) !== networkOf(target)
  const exported =
    isAbroad && carrier.to === bridgeHubOf(networkOf(before)) && instructionsOf(program ?? [], 'export')[0]
  if (exported) return carrier.from === before && exported.to === target && agrees(exported.program, gap)

  const hub = bridgeHubOf(networkOf(isEthereum(target) ? before : target))
  const sender = isAbroad ? hub : before
  if (carrier.to !== target || (carrier.from ?? sender) !== sender) return false
  if (isEthereum(target)) return commandsAgree(carrier.execution, gap)
  if (program && isEthereum(hop.first.chain) && forwards.length === 1) return isSameImport(program, last)
  return program ? agrees(program, gap) : paysAsTold(carrier.execution, gap)
}

function stopsOf({ hop, forwards }: Gap): (ChainId | null)[] {
  return [hop.to, ...forwards.map(({ to }) => to)]
}

export function crossesNetworks(gap: Gap): boolean {
  return distinct([gap.hop.first.chain, ...stopsOf(gap)].map((chain) => chain && networkOf(chain))).length > 1
}

/** Returns the latest block time at which a message can continue the gap. */
export function deadlineOf(gap: Gap): number {
  const stops = stopsOf(gap)
  const allowed = OVERDUE_MS * stops.length + (crossesNetworks(gap) ? overdueMsOf('BRIDGE', stops.at(-1) ?? null) : 0)
  return (gap.hop.first.time ?? 0) + Math.min(allowed, LONGEST_GAP_MS)
}

function isInTime(gap: Gap, { first: arrival }: LinkedHop): boolean {
  const departure = gap.hop.first
  // The relay's block numbers show which block came first. Block times can be some seconds off, which does not matter
  // for the deadline.
  const isLater = (msBetween(departure, arrival) ?? -1) >= 0
  return departure.time !== null && arrival.time !== null && isLater && arrival.time <= deadlineOf(gap)
}

/** Whether the inbound program ends in the instructions that were forwarded, and carries what was sent, less fees. */
function agrees(program: Program, gap: Gap): boolean {
  const passedOn = gap.forwards.at(-1)?.program ?? []
  return passedOn.some(({ op }) => op !== 'topic') && endsWith(program, passedOn) && isRemainder(fundsOf(program), gap)
}

/**
 * Bridge Hub's runtimes write different programs for one message from Ethereum. Only its funds and its beneficiary are
 * compared.
 */
function isSameImport(program: Program, { to, program: foretold }: Forward): boolean {
  const [came, left] = [program, foretold].map((each) => {
    const bridged = fundsFromEthereum(each)
    return bridged && { funds: totalsOf(bridged.sent), itinerary: itineraryOf(each, to) }
  })
  return came !== undefined && isDeepStrictEqual(came, left)
}

/** Ethereum runs commands instead of a program. They identify the message whether or not they succeed. */
function commandsAgree(execution: Executed | undefined, gap: Gap): boolean {
  const payees = recipientsOf(gap.forwards.at(-1)?.program ?? []).map(({ account }) => account)
  const payouts = distinct(execution?.dispatch?.commands ?? [])
  return payouts.length > 0 && payouts.every(({ recipient }) => payees.includes(recipient)) && isRemainder(payouts, gap)
}

/** Without a body, the only sign of the content is a payment of the right size to the right account. */
function paysAsTold(execution: Executed | undefined, gap: Gap): boolean {
  const payees = recipientsOf(gap.forwards.at(-1)?.program ?? []).flatMap((to) =>
    accountsOf(to, execution?.chain ?? ''),
  )
  const credits =
    execution?.outcome === 'complete' ? gainsOf(execution).filter(({ account }) => payees.includes(account)) : []
  const funds = credits.flatMap(({ asset, listedAsset, amount }) => {
    const named = asset ?? listedAsset
    return named ? [{ asset: named, amount }] : []
  })
  return funds.length > 0 && isRemainder(funds, gap, true)
}

/** Whether the funds that arrived can be those that were sent, less the fees on the way. */
function isRemainder(arrived: Funds[], { hop, forwards }: Gap, isNet = false): boolean {
  const own = programOf(hop) ?? []
  const unseen = [own, ...forwards.slice(0, isNet ? undefined : -1).map(({ program }) => program)]
  const swaps = unseen.flatMap((program) => instructionsOf(program, 'exchange'))
  const came = totalsOf(arrived)
  const hasEnoughOf = (asset: string, amount: bigint) => isEnoughAfterFees(came.get(asset) ?? 0n, amount)
  const bought = swaps.at(-1)?.want
  if (bought) return bought.every(({ asset, amount }) => came.has(asset) && hasEnoughOf(asset, BigInt(amount)))

  // On the way from Ethereum, the bridge adds DOT for fees, and that DOT arrives too.
  const sent = totalsOf(isEthereum(hop.first.chain) ? fundsOf(own) : statedFundsOf(own))
  const fees = unseen.flatMap((program) => instructionsOf(program, 'buyExecution').flatMap(({ funds }) => funds))
  const isFee = (asset: string) => fees.some((fee) => fee.asset === asset)
  const cargo = [...sent].filter(([asset]) => !isFee(asset))
  const isBounded = [...came].every(([asset, amount]) => amount <= (sent.get(asset) ?? 0n))
  if (cargo.length > 0) return isBounded && cargo.every(([asset, amount]) => came.get(asset) === amount)
  return isBounded && (sent.size === 0 || [...sent].some(([asset, amount]) => hasEnoughOf(asset, amount)))
}
