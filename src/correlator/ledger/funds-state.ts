// Works out what became of the greater part of the asset that was being sent.
import { groupBy } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import type { Itinerary } from '../../xcm/itinerary'
import { paysBeneficiary } from './beneficiary'
import { isIncoming, type Movement, sumOf } from './executor/movements'

export type FundsState =
  'WITH_SENDER' | 'IN_TRANSIT' | 'RECEIVED' | 'PAID_OUT' | 'TRAPPED' | 'CLAIMED' | 'LOST' | 'UNKNOWN'

export interface Whereabouts {
  state: FundsState
  /** The largest of the movements that decide the state. */
  movement?: Movement
}

/**
 * If several assets are sent together, or an asset is split into equal parts, the first state in this list is the
 * transfer's.
 */
const WORST_FIRST: FundsState[] = ['LOST', 'TRAPPED', 'UNKNOWN', 'IN_TRANSIT', 'CLAIMED', 'PAID_OUT', 'RECEIVED']

/** Returns nothing if none of these assets moved. */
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
  const parts = out.flatMap((movement): Part[] => {
    if (isAside(movement)) return []
    const { amount, carriesChange, soldFor } = movement
    const ofProceeds = soldFor
      ? whereaboutsOfAsset(soldFor, movements.slice(movements.indexOf(movement) + 1), itinerary)
      : undefined
    return [{ ...(ofProceeds ?? { state: stateOf(movement, itinerary, isPaid), movement }), amount, carriesChange }]
  })
  // Once the beneficiary has been paid, change that travels home does not decide the state, however large it is.
  const hasReceipt = parts.some(({ state }) => state === 'RECEIVED')
  const decisive = parts.filter(({ carriesChange }) => !(hasReceipt && carriesChange))
  const ofState = greatestShareOf(decisive, ({ state }) => state)
  const ofOwner = greatestShareOf(ofState, ({ movement }) => movement?.isSenders)
  const [largest] = greatestShareOf(ofOwner, (part) => part)
  if (largest) return { state: largest.state, movement: largest.movement }
  const spent = out.findLast(({ feeKind }) => feeKind === 'EXECUTION')
  return spent && { state: 'LOST', movement: spent }
}

type Part = Whereabouts & Pick<Movement, 'amount' | 'carriesChange'>

/** Groups the parts by a key, and returns the group with the greatest sum. */
function greatestShareOf(parts: Part[], keyOf: (part: Part) => unknown): Part[] {
  const worstFirst = parts.toSorted((a, b) => rankOf(a) - rankOf(b))
  return [...groupBy(worstFirst, keyOf).values()].sort((a, b) => Number(sumOf(b) - sumOf(a)))[0] ?? []
}

/** `isPaid` is true if the beneficiary was seen to get any funds. */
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
