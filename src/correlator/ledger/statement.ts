// A journey's ledger, and all that is read off it.
import { type AssetId, type Funds, totalsOf } from '../../xcm/assets'
import { cargoOf, feesOfferedBy, instructionsOf, sureCargoOf } from '../../xcm/instructions'
import { type Itinerary, mainAssetsOf } from '../../xcm/itinerary'
import { type Journey, originOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { amountsOf, type AssetAmounts, fundsSent, movedByCalls } from './amounts'
import { itineraryOfJourney, paysBeneficiary, withChange, withRefunds } from './beneficiary'
import type { Movement } from './executor/movements'
import { type Flow, flowsOf } from './flows'
import { type Ledger, ledgerOf, type TrapsOf } from './ledger'
import { isBareSend } from './origin'

export interface Statement extends Pick<Ledger, 'clearedErrors'> {
  movements: Movement[]
  itinerary: Itinerary
  assets: AssetAmounts[]
  flows: Flow[]
  /** The assets that are being sent, as against those that pay the way. */
  mainAssets: AssetId[]
  /** It sends more than the price of a call. */
  sendsFunds: boolean
  /** Its first message takes nothing along, and is to draw on an account of the sender's where it runs. */
  drawsOnSender: boolean
}

export function statementOf(journey: Journey, trapsOf: TrapsOf): Statement {
  const ledger = ledgerOf(journey, trapsOf)
  const itinerary = itineraryOfJourney(journey, ledger)
  const movements = withChange(withRefunds(ledger.movements, itinerary, journey), itinerary, journey, ledger)
  const flows = flowsOf(journey, ledger)
  const sent = fundsSent(journey, ledger)
  const received = movements.filter((movement) => paysBeneficiary(movement, itinerary))

  const offered = journey.hops.flatMap((hop) => feesOfferedBy(programOf(hop) ?? []))
  const charged = movements.filter(({ feeKind, hopIndex }) => feeKind === 'EXECUTION' && hopIndex !== undefined)
  const shown = sent.length > 0 ? sent : movements.filter(({ kind }) => kind === 'CARRIED_IN')
  const isMeant = itinerary.payee !== null || movedByCalls(journey, ledger).length > 0
  return {
    movements,
    itinerary,
    assets: amountsOf(sent, received, flows, { origin: originOf(journey), destination: itinerary.destination }),
    flows,
    mainAssets: mainAssetsOf(shown, [...offered, ...charged]),
    sendsFunds: isMeant || exceedsFees(ledger.cargoes.get(journey.root)?.funds ?? [], offered),
    drawsOnSender: drawsOnSender(journey, ledger),
    clearedErrors: ledger.clearedErrors,
  }
}

function drawsOnSender({ root, originCall }: Journey, { cargoes }: Ledger): boolean {
  const program = programOf(root)
  if (!program || instructionsOf(program, 'load').some(({ via }) => via === 'claim')) return false
  const cargo = cargoes.get(root)
  // With the sender's block unseen, only a message that speaks for an account is sure to have brought nothing.
  if (!cargo) return cargoOf(program).length === 0
  // A pallet may have taken what its message states, by events that are not known.
  return cargo.funds.length === 0 && (isBareSend(originCall) || sureCargoOf(program).length === 0)
}

function exceedsFees(brought: Funds[], fees: Funds[]): boolean {
  const offered = totalsOf(fees)
  return [...totalsOf(brought)].some(([asset, amount]) => amount > (offered.get(asset) ?? 0n))
}
