// Joins the two ends of a journey whose middle chains are not indexed. Anyone can copy a topic, so the content must
// agree too.
import { isDeepStrictEqual } from 'node:util'
import { type Executed, gainsOf } from '../../observations'
import { distinct, indexBy } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { type Funds, totalsOf } from '../../xcm/assets'
import { ZERO_HASH } from '../../xcm/bytes'
import { bridgeHubOf, type ChainId, isEthereum, networkOf } from '../../xcm/chain'
import {
  endsWith,
  type Forward,
  forwardedTopicsOf,
  forwardsOf,
  fundsOf,
  instructionsOf,
  recipientsOf,
  statedFundsOf,
} from '../../xcm/instructions'
import { itineraryOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { isEnoughAfterFees } from '../../xcm/rules/thresholds'
import { fundsFromEthereum } from '../../xcm/snowbridge'
import { type Coverage, OVERDUE_MS, overdueMsOf } from '../matching/coverage'
import { msBetween } from '../matching/durations'
import { programOf } from '../matching/hops'
import { attach, carrierOf, type LinkedHop, unseenForwardsOf } from './journeys'
import { statusOfHop } from './status'

/** A route that a hop's program takes through chains that were not seen, to a chain that may have been seen. */
interface Gap {
  hop: LinkedHop
  forwards: Forward[]
}

/** Two ends are never joined if more time than this lies between them, however many chains the gap has. */
export const LONGEST_GAP_MS = 3 * 60 * 60_000

/** Returns each gap's hop with all that could continue it, by their ids. */
export function linkAcrossGaps(hops: LinkedHop[], coverage: Coverage): string[][] {
  const orphans = hops.filter(({ parent, sent }) => !parent && !sent)
  const orphansByTopic = indexBy(orphans, (orphan) => topicsOf(carrierOf(orphan)))
  for (const orphan of orphans) {
    const carrier = carrierOf(orphan)
    if (carrier.to) noteGapEnd(orphan, { role: 'after gap', to: carrier.to, topics: topicsOf(carrier) })
  }
  const gaps = hops.flatMap((hop) => {
    const isBlind = statusOfHop(hop, coverage) === 'UNTRACKED'
    return isBlind || hop.execution?.outcome === 'complete' ? gapsOf(hop, unseenForwardsOf(hop), []) : []
  })
  const endsOf = new Map(
    gaps.map((gap) => {
      const topics = distinct([...topicsOf(gap.hop), ...forwardedTopicsOf(programOf(gap.hop) ?? [])])
      for (const to of targetsOf(gap)) noteGapEnd(gap.hop, { role: 'before gap', to, topics })
      const named = distinct(topics.flatMap((topic) => orphansByTopic.get(topic) ?? []))
      return [gap, named.filter((orphan) => continues(gap, orphan))]
    }),
  )
  const gapsTo = indexBy(gaps, (gap) => endsOf.get(gap) ?? [])

  for (const [gap, ends] of endsOf) {
    const { hop, forwards } = gap
    const end = ends.find((orphan) => !orphan.parent && !isAncestor(orphan, hop))
    const isTaken = hop.children.some(({ skipped }) => forwards.some((forward) => forward === skipped?.at(-1)))
    // Twins arrive in order. But where some are missing on either side, there is no telling whose an execution is.
    if (!end || isTaken || gapsTo.get(end)?.length !== ends.length) continue
    attach(end, hop, 'TOPIC')
    end.skipped = forwards
  }
  return [...endsOf].map(([{ hop }, ends]) => [hop, ...ends].map(({ first }) => first.id))
}

function noteGapEnd(hop: LinkedHop, end: NonNullable<LinkedHop['gapEnds']>[number]): void {
  const topics = end.topics.filter((topic) => topic !== ZERO_HASH)
  const isNoted = hop.gapEnds?.some(({ role, to }) => role === end.role && to === end.to)
  if (topics.length > 0 && !isNoted) hop.gapEnds = [...(hop.gapEnds ?? []), { ...end, topics }]
}

/** A message for another network may first be seen on its way to this network's bridge hub. */
function targetsOf({ hop, forwards }: Gap): ChainId[] {
  const [before, target] = [hop.to, ...forwards.map(({ to }) => to)].slice(-2)
  if (!before || !target) return []
  return networkOf(before) === networkOf(target) ? [target] : [target, bridgeHubOf(networkOf(before))]
}

/** Returns every gap that these forwards may lead across, with the nearest chains first. */
function gapsOf(hop: LinkedHop, next: Forward[], before: Forward[]): Gap[] {
  return next.flatMap((forward) => {
    const forwards = [...before, forward]
    return [{ hop, forwards }, ...gapsOf(hop, forwardsOf(forward.program), forwards)]
  })
}

function topicsOf({ sent, execution, inbound }: LinkedHop): string[] {
  return distinct([sent?.topic, sent?.messageId, inbound?.topic, execution?.reportedId]).filter(
    (id) => id !== ZERO_HASH,
  )
}

function isAncestor(candidate: LinkedHop, hop: LinkedHop | undefined): boolean {
  return hop !== undefined && (hop === candidate || isAncestor(candidate, hop.parent))
}

function continues({ hop, forwards }: Gap, orphan: LinkedHop): boolean {
  const carrier = carrierOf(orphan)
  const stops = [hop.to, ...forwards.map(({ to }) => to)]
  const [before = null, target = null] = stops.slice(-2)
  const last = forwards.at(-1)
  if (!last || !before || !target || !isInTime(hop, orphan, stops)) return false

  const program = programOf(carrier)
  const isAbroad = networkOf(before) !== networkOf(target)
  const exported =
    isAbroad && carrier.to === bridgeHubOf(networkOf(before)) && instructionsOf(program ?? [], 'export')[0]
  if (exported) return carrier.from === before && exported.to === target && agrees(exported.program, { hop, forwards })

  const hub = bridgeHubOf(networkOf(isEthereum(target) ? before : target))
  const sender = isAbroad ? hub : before
  if (carrier.to !== target || (carrier.from ?? sender) !== sender) return false
  if (isEthereum(target)) return commandsAgree(carrier.execution, { hop, forwards })
  if (program && isEthereum(hop.first.chain) && forwards.length === 1) return isSameImport(program, last)
  return program ? agrees(program, { hop, forwards }) : paysAsTold(carrier.execution, { hop, forwards })
}

function isInTime({ first }: LinkedHop, orphan: LinkedHop, stops: (ChainId | null)[]): boolean {
  const crosses = distinct([first.chain, ...stops].map((chain) => chain && networkOf(chain))).length > 1
  const { time: left } = first
  const { time: came } = orphan.first
  // The relay's block numbers show which block came first. Block times can be some seconds off, which does not matter
  // for the limit.
  const isLater = (msBetween(first, orphan.first) ?? -1) >= 0
  const allowed = OVERDUE_MS * stops.length + (crosses ? overdueMsOf('BRIDGE', stops.at(-1) ?? null) : 0)
  return left !== null && came !== null && isLater && came - left <= Math.min(allowed, LONGEST_GAP_MS)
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
