// What a journey sent, paid out and cost. A figure that the blocks don't settle is left out.
import type { Executed, Trapped } from '../../observations'
import { distinct } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import { cargoOf, type Itinerary, mentions, stepsOf } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { type Branch, childrenOf, type Journey } from '../journeys/journeys'
import { type Leg, programOf } from '../matching/hops'
import { paymentsOf } from './payments'

export interface AssetAmounts {
  asset: AssetId
  amountSent: string | null
  amountReceived: string | null
}

export interface Fee extends Funds {
  kind: 'TRANSACTION' | 'DELIVERY' | 'EXECUTION'
  chain: ChainId
}

export function amountsOf(sent: Funds[], received: Funds[]): AssetAmounts[] {
  const [out, into] = [totalsOf(sent), totalsOf(received)]
  return distinct([...out.keys(), ...into.keys()]).map((asset) => ({
    asset,
    amountSent: out.get(asset)?.toString() ?? null,
    amountReceived: into.get(asset)?.toString() ?? null,
  }))
}

export function fundsSent({ root, legs, order }: Journey): Funds[] {
  if (order && order.funds.length > 0) return order.funds
  // A message off a bridge has no body of its own: it is the one that the hub passes on.
  const start = (root.first.transport === 'BRIDGE' && legs[1]) || root
  const first = [start, ...start.children.filter(({ link }) => link === 'CALL')]
  return first.flatMap((leg) => cargoOf(programOf(leg) ?? []))
}

export function fundsReceived(journey: Journey, { destination, beneficiary }: Itinerary): Funds[] {
  return journey.legs.flatMap((leg) => {
    const program = programRun(leg, journey)
    if (!program || leg.run?.chain !== destination) return []
    const accounts = accountsOf({ place: null, account: beneficiary }, leg.run.chain)
    return paymentsOf(program, leg.run).payments.filter(({ account }) => accounts.includes(account))
  })
}

export function feesOf(journey: Journey, trapsOf: (leg: Leg) => Trapped[]): Fee[] {
  return journey.legs.flatMap((leg) => {
    const { sent } = leg
    const charged = sent?.charges.map((charge): Fee => ({ ...charge, chain: sent.chain })) ?? []
    const trapped = trapsOf(leg).flatMap(({ funds }) => funds)
    return [...charged, ...executionFeeOf(leg, journey, trapped)]
  })
}

/** Where no body was found, a call that sent one message straight to its destination tells what was in it. */
export function programRun(leg: Leg, { legs, order }: Journey): Program | null {
  const program = programOf(leg)
  if (program || legs.length > 1 || !order?.beneficiary || order.destination !== leg.to) return program
  return [
    { op: 'load', via: 'reserve', funds: order.funds },
    { op: 'deposit', to: { place: null, account: order.beneficiary } },
  ]
}

/** No event states this fee: it is what came into holding, less what left it. */
function executionFeeOf(leg: Branch, journey: Journey, trapped: Funds[]): Fee[] {
  const program = programRun(leg, journey)
  const { run } = leg
  if (!program || !run || run.outcome === 'parked' || run.transport === 'BRIDGE') return []
  const { payments, isWhole } = paymentsOf(program, run)
  const [forwarded, swapped] = [forwardedBy(leg, program), swappedBy(program, run)]
  if (!isWhole || !forwarded || !swapped) return []

  const loaded = stepsOf(program, 'load').flatMap(({ funds }) => funds)
  const left = totalsOf([...payments.filter(({ moved }) => !moved), ...forwarded, ...swapped, ...trapped])
  const keepsNothing = run.outcome === 'complete' && !mentions(program, 'deposit', 'forward')
  const bought = stepsOf(program, 'buyExecution').flatMap(({ funds }) => funds.map(({ asset }) => asset))
  return [...totalsOf(loaded)].flatMap(([asset, total]): Fee[] => {
    const rest = left.get(asset) ?? (keepsNothing && bought.includes(asset) ? 0n : undefined)
    // A program that stopped partway may not have reached a second load of the asset.
    const isLoaded = run.outcome === 'complete' || loaded.filter((funds) => funds.asset === asset).length === 1
    if (rest === undefined || !isLoaded || total <= rest) return []
    return [{ kind: 'EXECUTION', chain: run.chain, asset, amount: String(total - rest) }]
  })
}

/** What left holding for other chains; none if that can't be told. */
function forwardedBy(leg: Branch, program: Program): Funds[] | undefined {
  const steps = stepsOf(program, 'forward')
  if (steps.length === 0) return []
  const onward = childrenOf(leg).flatMap((child) => (child.first.transport === 'BRIDGE' ? [] : [programOf(child)]))
  if (onward.length === 0 && leg.run?.outcome === 'failed') return []
  const isFromHolding = steps.every(({ funds }) => funds.length === 0)
  if (!isFromHolding || onward.length !== steps.length || onward.includes(null)) return undefined
  return onward.flatMap((child) => cargoOf(child ?? []))
}

/** What swaps took from holding; none unless the program fixes it, and the swaps bought nothing that came in too. */
function swappedBy(program: Program, { outcome }: Executed): Funds[] | undefined {
  const swaps = stepsOf(program, 'exchange')
  if (swaps.length === 0) return []
  const loaded = cargoOf(program).map(({ asset }) => asset)
  const given = swaps.flatMap(({ give, maximal, want }) =>
    maximal && Array.isArray(give) && want.every(({ asset }) => !loaded.includes(asset)) ? give : [{ asset: '' }],
  )
  const isFixed = (funds: { asset: string; amount?: string }): funds is Funds => funds.amount !== undefined
  return outcome === 'complete' && given.every(isFixed) ? given : undefined
}
