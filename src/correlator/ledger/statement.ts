// Puts together a journey's ledger and the figures that are read from it.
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
  /** The ledger before its refunds and its change are marked. */
  ledger: Ledger
  movements: Movement[]
  itinerary: Itinerary
  assets: AssetAmounts[]
  flows: Flow[]
  /** The assets that are being sent. Assets that only pay fees are left out. */
  mainAssets: AssetId[]
  /** True if the transfer moves more funds than the fee for a remote call. */
  sendsFunds: boolean
  /** True if the first message carries no funds, and withdraws from the sender's account on the destination instead. */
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
  const charged = movements.filter(
    ({ feeKind, hopIndex, isToll }) => feeKind === 'EXECUTION' && hopIndex !== undefined && !isToll,
  )
  const shown = sent.length > 0 ? sent : movements.filter(({ kind }) => kind === 'CARRIED_IN')
  const isMeant = itinerary.payee !== null || movedByCalls(journey, ledger).length > 0
  return {
    ledger,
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
  // If the sending block was not seen, only a message that acts for an account is certain to have carried nothing.
  if (!cargo) return cargoOf(program).length === 0
  // A pallet may have taken the funds that its message states, by events that Waybill does not know.
  return cargo.funds.length === 0 && (isBareSend(originCall) || sureCargoOf(program).length === 0)
}

function exceedsFees(brought: Funds[], fees: Funds[]): boolean {
  const offered = totalsOf(fees)
  return [...totalsOf(brought)].some(([asset, amount]) => amount > (offered.get(asset) ?? 0n))
}
