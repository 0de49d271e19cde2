// What became of the greater part of the asset that was being sent.
import { groupBy } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import type { Itinerary } from '../../xcm/itinerary'
import { paysBeneficiary } from './beneficiary'
import { isIncoming, type Movement, sumOf } from './executor/movements'

export type FundsState =
  'WITH_SENDER' | 'IN_TRANSIT' | 'RECEIVED' | 'PAID_OUT' | 'TRAPPED' | 'CLAIMED' | 'LOST' | 'UNKNOWN'

export interface Whereabouts {
  state: FundsState
  /** The largest of the movements that decide it. */
  movement?: Movement
}

/** Of several assets that are sent together, or of equal parts of one, the state that comes first here speaks for all. */
const WORST_FIRST: FundsState[] = ['LOST', 'TRAPPED', 'UNKNOWN', 'IN_TRANSIT', 'CLAIMED', 'PAID_OUT', 'RECEIVED']

/** None if nothing of these assets moved. */
export function whereaboutsOf(assets: AssetId[], movements: Movement[], itinerary: Itinerary): Whereabouts | undefined {
  const each = assets.flatMap((asset) => whereaboutsOfAsset(asset, movements, itinerary) ?? [])
  return each.toSorted((a, b) => rankOf(a) - rankOf(b))[0]
}

function rankOf({ state }: Whereabouts): number {
  return WORST_FIRST.indexOf(state)
}

function whereaboutsOfAsset(asset: AssetId, movements: Movement[], itinerary: Itinerary): Whereabouts | undefined {
  const out = movements.filter((movement) => movement.asset === asset && !isIncoming(movement))
  const isAside = ({ kind, isLeftover, hopIndex }: Movement) =>
    kind === 'FEE' || (isLeftover === true && (kind === 'REFUNDED' || (hopIndex === undefined && kind !== 'SOLD')))
  const isPaid = movements.some((movement) => paysBeneficiary(movement, itinerary))
  const parts = out.flatMap((movement) => {
    if (isAside(movement)) return []
    const later = movements.slice(movements.indexOf(movement) + 1)
    const ofProceeds = movement.soldFor ? whereaboutsOfAsset(movement.soldFor, later, itinerary) : undefined
    return { ...(ofProceeds ?? { state: stateOf(movement, itinerary, isPaid), movement }), amount: movement.amount }
  })
  const shares = [...groupBy(parts, ({ state }) => state).values()].flatMap((own) => {
    const [largest] = own.toSorted((a, b) => Number(BigInt(b.amount) - BigInt(a.amount)))
    return largest ? { state: largest.state, movement: largest.movement, total: sumOf(own) } : []
  })
  const [greatest] = shares.sort((a, b) => Number(b.total - a.total) || rankOf(a) - rankOf(b))
  if (greatest) return { state: greatest.state, movement: greatest.movement }
  const spent = out.findLast(({ feeKind }) => feeKind === 'EXECUTION')
  return spent && { state: 'LOST', movement: spent }
}

/** `isPaid` says that the beneficiary was seen to get something. */
function stateOf(movement: Movement, itinerary: Itinerary, isPaid: boolean): FundsState {
  switch (movement.kind) {
    case 'PAID':
      return paysBeneficiary(movement, itinerary) ? 'RECEIVED' : 'PAID_OUT'
    case 'REFUNDED':
      return 'PAID_OUT'
    case 'TRAPPED':
      return movement.trap?.claim ? 'CLAIMED' : 'TRAPPED'
    case 'LOST':
    case 'IN_TRANSIT':
      return movement.kind
    default:
      return movement.isUnrecorded && isPaid ? 'RECEIVED' : 'UNKNOWN'
  }
}
