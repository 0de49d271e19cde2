// Reads from a transfer's ledger what the transfer sent, delivered and cost.
import { distinct } from '../../support/collections'
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import { type ChainId, isEthereum } from '../../xcm/chain'
import { least, takesRest } from '../../xcm/holding'
import { fundsOf, instructionsOf, statedFundsOf } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { fundsFromEthereum } from '../../xcm/snowbridge'
import { callMessagesOf, type Journey } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { paidByCallsIn, sentByCallsOf } from './beneficiary'
import { type FeeKind, type Movement, sumOf } from './executor/movements'
import type { Flow } from './flows'
import type { Ledger } from './ledger'

export interface AssetAmounts {
  asset: AssetId
  amountSent: string | null
  /** The part of `amountSent` that messages really carried away from the origin. */
  amountMoved: string
  /** The amount that messages carried into the destination, whoever was paid there. */
  amountArrived: string
  /** The amount that messages carried back into the origin, as change or as a refund. */
  amountReturned: string
  amountReceived: string | null
}

export interface Fee extends Funds {
  kind: FeeKind
  chain: ChainId
}

interface Route {
  origin: ChainId
  destination: ChainId | null
}

export function amountsOf(sent: Funds[], received: Funds[], flows: Flow[], route: Route): AssetAmounts[] {
  const out = totalsOf(sent)
  const into = totalsOf(received)
  const moved = totalsOf(flows.filter(({ isFirst }) => isFirst))
  const carriedInto = (chain: ChainId | null, asset: AssetId) => {
    const own = flows.filter((flow) => flow.to === chain && flow.asset === asset)
    return String(sumOf(own.map(({ amountArrived }) => ({ amount: amountArrived }))))
  }
  return distinct([...out.keys(), ...into.keys()]).map((asset) => ({
    asset,
    amountSent: out.get(asset)?.toString() ?? null,
    amountMoved: String(least(out.get(asset) ?? 0n, moved.get(asset) ?? 0n)),
    amountArrived: carriedInto(route.destination, asset),
    amountReturned: route.origin === route.destination ? '0' : carriedInto(route.origin, asset),
    amountReceived: into.get(asset)?.toString() ?? null,
  }))
}

export function feesOf(movements: Movement[]): Fee[] {
  return movements.flatMap(({ feeKind, chain, asset, amount }) =>
    feeKind ? { kind: feeKind, chain, asset, amount } : [],
  )
}

/** Returns the funds that remote calls paid out or sent on. */
export function movedByCalls(journey: Journey, ledger: Ledger): Funds[] {
  const sentOn = sentByCallsOf(journey, ledger).flatMap((hop) => ledger.cargoes.get(hop)?.funds ?? [])
  return [...sentOn, ...paidByCallsIn(ledger.movements).map((paid) => paid.payment?.boughtWith ?? paid)]
}

/**
 * Returns the funds that the origin's call says that it sends, or else those that the first message states. If the
 * message only pays for a remote call, the funds are those that the call moves.
 */
export function fundsSent(journey: Journey, ledger: Ledger): Funds[] {
  const { root, hops, originCall } = journey
  // The gateway names a Polkadot token by a hash. Bridge Hub's program has the token's location, so it is preferred.
  const imported = isEthereum(root.first.chain) ? fundsFromEthereum(programOf(root) ?? []) : undefined
  if (imported) return imported.sent
  if (originCall && originCall.funds.length > 0) return originCall.funds
  const byCalls = movedByCalls(journey, ledger)
  if (byCalls.length > 0 && !ledger.cargoes.get(root)?.funds.length) return byCalls

  // A message from a bridge has no body of its own. Its content is in the message that the bridge hub passes on.
  const first = root.first.transport === 'BRIDGE' && hops[1] ? [hops[1]] : callMessagesOf(journey)
  const bodies = first.map(programOf)
  const local = root.sent?.local?.program
  return local && bodies.includes(null) ? forwardedBy(local) : bodies.flatMap((body) => statedFundsOf(body ?? []))
}

/**
 * Returns the funds that a call's program names for its messages. If it sends whatever is left, they are all that it
 * withdraws.
 */
function forwardedBy(program: Program): Funds[] {
  const selections = instructionsOf(program, 'forward').map(({ assets }) => assets)
  if (selections.some(takesRest)) return fundsOf(program)
  const stated = selections.flatMap((selection) => (Array.isArray(selection) ? selection : []))
  return stated.flatMap(({ asset, amount }) => (amount ? { asset, amount } : []))
}
