// If no block has a message's body, the body is reconstructed from the program or the call that sent the message.
import type { Program } from '../../xcm/program'
import type { Journey, LinkedHop } from '../journeys/journeys'
import type { Cargo } from './executor/execution'

export function impliedProgramOf(hop: LinkedHop, cargo: Cargo, journey: Journey): Program | undefined {
  const rest = cargo.forward ? forwardedTo(hop, cargo) : requestedOn(hop, cargo, journey)
  return (
    rest && [{ op: 'load', via: 'reserve', funds: cargo.funds }, { op: 'origin', change: 'clear', path: [] }, ...rest]
  )
}

function forwardedTo({ to }: LinkedHop, { forward }: Cargo): Program | undefined {
  return forward?.to === to ? forward.program : undefined
}

/**
 * Builds the program that a transfer call sends. It buys execution on the destination, and on any reserve before that.
 */
function requestedOn(hop: LinkedHop, cargo: Cargo, { root, originCall }: Journey): Program | undefined {
  if (!originCall?.destination || cargo.funds.length === 0 || (hop !== root && hop.link !== 'CALL')) return undefined
  const { destination, beneficiary } = originCall
  const deposit: Program = [{ op: 'deposit', to: { place: null, account: beneficiary } }]
  const asked = root.sent?.local?.onDestination ?? (beneficiary ? { chain: destination, program: deposit } : null)
  if (!asked) return undefined

  const buying = (program: Program): Program => [{ op: 'buyExecution', funds: cargo.funds }, ...program]
  const last = buying(asked.program)
  return hop.to === asked.chain ? last : buying([{ op: 'forward', to: asked.chain, funds: [], program: last }])
}
