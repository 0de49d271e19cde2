// What a journey sent, paid out and cost. A figure that the blocks don't settle is left out.
import type { Executed, Trapped } from '../../observations'
import { distinct } from '../../support/collections'
import { accountsOf } from '../../xcm/accounts'
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import { cargoOf, instructionsOf, type Itinerary, mentions } from '../../xcm/itinerary'
import type { Program } from '../../xcm/program'
import { childrenOf, type Journey, type LinkedHop } from '../journeys/journeys'
import { type Hop, programOf } from '../matching/hops'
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
  const out = totalsOf(sent)
  const into = totalsOf(received)
  return distinct([...out.keys(), ...into.keys()]).map((asset) => ({
    asset,
    amountSent: out.get(asset)?.toString() ?? null,
    amountReceived: into.get(asset)?.toString() ?? null,
  }))
}

export function fundsSent({ root, hops, originCall }: Journey): Funds[] {
  if (originCall && originCall.funds.length > 0) return originCall.funds
  // A message off a bridge has no body of its own: it is the one that the hub passes on.
  const start = (root.first.transport === 'BRIDGE' && hops[1]) || root
  const first = [start, ...start.children.filter(({ link }) => link === 'CALL')]
  return first.flatMap((hop) => cargoOf(programOf(hop) ?? []))
}

export function fundsReceived(journey: Journey, { destination, beneficiary }: Itinerary): Funds[] {
  return journey.hops.flatMap((hop) => {
    const program = programExecuted(hop, journey)
    if (!program || hop.execution?.chain !== destination) return []
    const accounts = accountsOf({ place: null, account: beneficiary }, hop.execution.chain)
    return paymentsOf(program, hop.execution).payments.filter(({ account }) => accounts.includes(account))
  })
}

export function feesOf(journey: Journey, trapsOf: (hop: Hop) => Trapped[]): Fee[] {
  return journey.hops.flatMap((hop) => {
    const { sent } = hop
    const charged = sent?.charges.map((charge): Fee => ({ ...charge, chain: sent.chain })) ?? []
    const trapped = trapsOf(hop).flatMap(({ funds }) => funds)
    return [...charged, ...executionFeeOf(hop, journey, trapped)]
  })
}

/** Where no body was found, a call that sent one message straight to its destination tells what was in it. */
export function programExecuted(hop: Hop, { hops, originCall }: Journey): Program | null {
  const program = programOf(hop)
  if (program || hops.length > 1 || !originCall?.beneficiary || originCall.destination !== hop.to) return program
  return [
    { op: 'load', via: 'reserve', funds: originCall.funds },
    { op: 'deposit', to: { place: null, account: originCall.beneficiary } },
  ]
}

/** No event states this fee: it is what came into holding, less what left it. */
function executionFeeOf(hop: LinkedHop, journey: Journey, trapped: Funds[]): Fee[] {
  const program = programExecuted(hop, journey)
  const { execution } = hop
  if (!program || !execution || execution.outcome === 'parked' || execution.transport === 'BRIDGE') return []
  const { payments, isWhole } = paymentsOf(program, execution)
  const forwarded = forwardedBy(hop, program)
  const swapped = swappedBy(program, execution)
  if (!isWhole || !forwarded || !swapped) return []

  const loaded = instructionsOf(program, 'load').flatMap(({ funds }) => funds)
  const left = totalsOf([...payments.filter(({ moved }) => !moved), ...forwarded, ...swapped, ...trapped])
  const keepsNothing = execution.outcome === 'complete' && !mentions(program, 'deposit', 'forward')
  const bought = instructionsOf(program, 'buyExecution').flatMap(({ funds }) => funds.map(({ asset }) => asset))
  return [...totalsOf(loaded)].flatMap(([asset, total]): Fee[] => {
    const rest = left.get(asset) ?? (keepsNothing && bought.includes(asset) ? 0n : undefined)
    // A program that stopped partway may not have reached a second load of the asset.
    const isLoaded = execution.outcome === 'complete' || loaded.filter((funds) => funds.asset === asset).length === 1
    if (rest === undefined || !isLoaded || total <= rest) return []
    return [{ kind: 'EXECUTION', chain: execution.chain, asset, amount: String(total - rest) }]
  })
}

/** What left holding for other chains; none if that can't be told. */
function forwardedBy(hop: LinkedHop, program: Program): Funds[] | undefined {
  const forwards = instructionsOf(program, 'forward')
  if (forwards.length === 0) return []
  const sentOn = childrenOf(hop).flatMap((child) => (child.first.transport === 'BRIDGE' ? [] : [programOf(child)]))
  if (sentOn.length === 0 && hop.execution?.outcome === 'failed') return []
  const isFromHolding = forwards.every(({ funds }) => funds.length === 0)
  if (!isFromHolding || sentOn.length !== forwards.length || sentOn.includes(null)) return undefined
  return sentOn.flatMap((child) => cargoOf(child ?? []))
}

/** What swaps took from holding; none unless the program fixes it, and the swaps bought nothing that came in too. */
function swappedBy(program: Program, { outcome }: Executed): Funds[] | undefined {
  const swaps = instructionsOf(program, 'exchange')
  if (swaps.length === 0) return []
  const loaded = cargoOf(program).map(({ asset }) => asset)
  const given = swaps.flatMap(({ give, maximal, want }) =>
    maximal && Array.isArray(give) && want.every(({ asset }) => !loaded.includes(asset)) ? give : [{ asset: '' }],
  )
  const isFixed = (funds: { asset: string; amount?: string }): funds is Funds => funds.amount !== undefined
  return outcome === 'complete' && given.every(isFixed) ? given : undefined
}
