// Works out what each message of a transfer carried from one chain to another. Funds that stay on one chain make no
// flow.
import { type Funds, totalsOf } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import { least } from '../../xcm/holding'
import { sureCargoOf } from '../../xcm/instructions'
import { carrierOf, type Journey, type LinkedHop } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { sumOf } from './executor/movements'
import type { Ledger } from './ledger'

/** One asset in one message. `amount` is what left the sending chain. */
export interface Flow extends Funds {
  from: ChainId | null
  to: ChainId | null
  /** The part that the receiving chain took in. It is zero until the message is known to have run. */
  amountArrived: string
  /** True if no earlier message of the transfer carried any funds. These are then the funds that the transfer sent. */
  isFirst: boolean
}

export function flowsOf(journey: Journey, ledger: Ledger): Flow[] {
  const carried = new Map(journey.hops.map((hop) => [hop, totalsOf(carriedBy(hop, journey, ledger))]))
  function followsFunds({ parent, link }: LinkedHop): boolean {
    return parent !== undefined && link !== 'CALL' && (Boolean(carried.get(parent)?.size) || followsFunds(parent))
  }
  return journey.hops.flatMap((hop, hopIndex) => {
    const { from, to, execution, children } = hop
    const hasRun = execution ? execution.outcome !== 'parked' : children.some(({ link }) => link === 'TOPIC')
    // A message that fails before it loads its funds has brought nothing to the chain.
    const own = execution?.outcome === 'failed' ? ledger.movements.filter((each) => each.hopIndex === hopIndex) : []
    return [...(carried.get(hop) ?? [])].map(([asset, amount]) => {
      const lost = sumOf(own.filter((each) => each.kind === 'LOST' && each.asset === asset))
      const amountArrived = String(hasRun ? amount - least(amount, lost) : 0n)
      return { from, to, asset, amount: String(amount), amountArrived, isFirst: !followsFunds(hop) }
    })
  })
}

function carriedBy(hop: LinkedHop, journey: Journey, ledger: Ledger): Funds[] {
  const cargo = ledger.cargoes.get(hop)
  const body = programOf(hop)
  if (!cargo && body) return sureCargoOf(body).filter(({ amount }) => amount !== '0')
  if (!cargo && carrierOf(hop) !== hop) return carriedBy(carrierOf(hop), journey, ledger)

  // Where the sending block does not tell an amount, the ledger has worked it out from the message's execution.
  const hopIndex = journey.hops.indexOf(hop)
  const carriedIn = ledger.movements.filter((each) => each.kind === 'CARRIED_IN' && each.hopIndex === hopIndex)
  const measured = carriedIn.filter(({ asset }) => !cargo || cargo.unmeasured.includes(asset))
  return [...(cargo?.funds ?? []), ...measured].filter(({ amount }) => amount !== '0')
}
