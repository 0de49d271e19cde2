// Joins the two ends of a journey whose middle was not seen. Anyone can copy a topic, so the content must agree too.
import type { Executed } from '../../observations'
import { distinct, indexBy } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { type Funds, totalsOf } from '../../xcm/assets'
import { ZERO_HASH } from '../../xcm/bytes'
import { bridgeHubOf, type ChainId, networkOf } from '../../xcm/chain'
import {
  cargoOf,
  endsWith,
  fundsOf,
  type Onward,
  onwardOf,
  onwardTopicsOf,
  recipientsOf,
  stepsOf,
} from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { type Coverage, overdueMsOf } from '../matching/coverage'
import { programOf } from '../matching/hops'
import { attach, type Branch, unmetDutiesOf } from './journeys'
import { statusOfLeg } from './status'

/** A way that a leg's program goes, through chains that were not seen, to one that may have been. */
interface Trail {
  leg: Branch
  steps: Onward[]
}

export function bridgeGaps(branches: Branch[], coverage: Coverage): void {
  const strays = branches.filter(({ parent, sent }) => !parent && !sent)
  const straysByTopic = indexBy(strays, (stray) => topicsOf(landingOf(stray)))
  const trails = branches.flatMap((leg) => {
    const isBlind = statusOfLeg(leg, coverage) === 'UNTRACKED'
    return isBlind || leg.run?.outcome === 'complete' ? trailsOf(leg, unmetDutiesOf(leg), []) : []
  })
  const endsOf = new Map(
    trails.map((trail) => {
      const topics = distinct([...topicsOf(trail.leg), ...onwardTopicsOf(programOf(trail.leg) ?? [])])
      const named = distinct(topics.flatMap((topic) => straysByTopic.get(topic) ?? []))
      return [trail, named.filter((stray) => continues(trail, stray))]
    }),
  )
  const trailsTo = indexBy(trails, (trail) => endsOf.get(trail) ?? [])

  for (const [trail, ends] of endsOf) {
    const { leg, steps } = trail
    const end = ends.find((stray) => !stray.parent && !isAncestor(stray, leg))
    const isTaken = leg.children.some(({ skipped }) => steps.some((step) => step === skipped?.at(-1)))
    // Twins arrive in order. But where some are missing on either side, there is no telling whose an execution is.
    if (!end || isTaken || trailsTo.get(end)?.length !== ends.length) continue
    attach(end, leg, 'TOPIC')
    end.skipped = steps
  }
}

/** Nearest chains first. */
function trailsOf(leg: Branch, next: Onward[], before: Onward[]): Trail[] {
  return next.flatMap((step) => {
    const steps = [...before, step]
    return [{ leg, steps }, ...trailsOf(leg, onwardOf(step.program), steps)]
  })
}

/** A message off a bridge shows its content only in the send that passes it on. */
function landingOf(stray: Branch): Branch {
  return (stray.first.transport === 'BRIDGE' && stray.children[0]) || stray
}

function topicsOf({ sent, run, arrival }: Branch): string[] {
  return distinct([sent?.topic, sent?.messageId, arrival?.topic, run?.reportedId]).filter((id) => id !== ZERO_HASH)
}

function isAncestor(candidate: Branch, leg: Branch | undefined): boolean {
  return leg !== undefined && (leg === candidate || isAncestor(candidate, leg.parent))
}

function continues({ leg, steps }: Trail, stray: Branch): boolean {
  const landing = landingOf(stray)
  const stops = [leg.to, ...steps.map(({ to }) => to)]
  const [before = null, target = null] = stops.slice(-2)
  const last = steps.at(-1)
  if (!last || !before || !target || !isInTime(leg, stray, stops)) return false

  const program = programOf(landing)
  const isAbroad = networkOf(before) !== networkOf(target)
  const exported = isAbroad && landing.to === bridgeHubOf(networkOf(before)) && stepsOf(program ?? [], 'export')[0]
  if (exported) return landing.from === before && exported.to === target && agrees(exported.program, { leg, steps })

  const sender = isAbroad ? bridgeHubOf(networkOf(target)) : before
  if (landing.to !== target || (landing.from ?? sender) !== sender) return false
  return program ? agrees(program, { leg, steps }) : paysAsTold(landing.run, { leg, steps })
}

function isInTime({ first }: Branch, stray: Branch, stops: (ChainId | null)[]): boolean {
  const crosses = distinct([first.chain, ...stops].map((chain) => chain && networkOf(chain))).length > 1
  const [left, came] = [first.time, stray.first.time]
  const allowed = overdueMsOf('HRMP') * stops.length + (crosses ? overdueMsOf('BRIDGE') : 0)
  return left !== null && came !== null && came >= left && came - left <= allowed
}

/** The arrival ends in the very instructions that were passed on, and holds what was sent, less fees. */
function agrees(program: Program, trail: Trail): boolean {
  const passedOn = trail.steps.at(-1)?.program ?? []
  return (
    passedOn.some(({ op }) => op !== 'topic') && endsWith(program, passedOn) && isRemainder(fundsOf(program), trail)
  )
}

/** With no body, the content shows only in a payment of the right size to the right account. */
function paysAsTold(run: Executed | undefined, trail: Trail): boolean {
  const payees = recipientsOf(trail.steps.at(-1)?.program ?? []).flatMap((to) => accountsOf(to, run?.chain ?? ''))
  const credits = run?.outcome === 'complete' ? run.credits.filter(({ account }) => payees.includes(account)) : []
  const funds = credits.flatMap(({ asset, listedAsset, amount }) => {
    const named = asset ?? listedAsset
    return named ? [{ asset: named, amount }] : []
  })
  return funds.length > 0 && isRemainder(funds, trail, true)
}

/** Without a floor, a copy that carries dust could pass for the transfer. */
function isRemainder(arrived: Funds[], { leg, steps }: Trail, isNet = false): boolean {
  const own = programOf(leg) ?? []
  const unseen = [own, ...steps.slice(0, isNet ? undefined : -1).map(({ program }) => program)]
  const swaps = unseen.flatMap((program) => stepsOf(program, 'exchange'))
  const came = totalsOf(arrived)
  const half = (amount: bigint) => (amount + 1n) / 2n
  const bought = swaps.at(-1)?.want
  if (bought) return bought.every(({ asset, amount }) => (came.get(asset) ?? -1n) >= half(BigInt(amount)))

  const sent = totalsOf(cargoOf(own))
  const fees = unseen.flatMap((program) => stepsOf(program, 'buyExecution').flatMap(({ funds }) => funds))
  const isFee = (asset: string) => fees.some((fee) => fee.asset === asset)
  const cargo = [...sent].filter(([asset]) => !isFee(asset))
  const isBounded = [...came].every(([asset, amount]) => amount <= (sent.get(asset) ?? 0n))
  if (cargo.length > 0) return isBounded && cargo.every(([asset, amount]) => came.get(asset) === amount)
  return isBounded && (sent.size === 0 || [...sent].some(([asset, amount]) => (came.get(asset) ?? 0n) >= half(amount)))
}
