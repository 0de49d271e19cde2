// What each `Transact` of a journey called, as whom, and what came of it.
import type { Executed } from '../../observations'
import { remoteAccount } from '../../xcm/accounts'
import type { ChainId } from '../../xcm/chain'
import { type Onward, onwardOf, type StepOf, stepsOf } from '../../xcm/itinerary'
import { idOf, type Place, placeOf } from '../../xcm/location'
import type { Program } from '../../xcm/program'
import type { Hex } from '../../xcm/value'
import { type Branch, type Journey, unmetDutiesOf } from '../journeys/journeys'
import { programOf } from '../matching/hops'
import { type CallResult, type CausedEvent, effectsOf, resultOf } from './effects'

/** A `Transact`, before the runtime of its chain is asked about it. */
export interface Transact {
  hopIndex: number | null
  chain: ChainId | null
  step: StepOf<'transact'>
  program: Program
  /** The origin register when it runs, if the whole program is known. */
  origin: Place | undefined
  run: Executed | undefined
}

/** What a runtime makes of a call. */
export interface Decoding {
  call: { pallet: string; method: string; args: unknown } | undefined
  accountBytes: number
  /** Astar derives remote accounts in a way of its own. */
  hashesDescriptions: boolean
}

export interface RemoteCall extends Pick<Transact, 'hopIndex' | 'chain'> {
  originKind: string | null
  origin: string | null
  account: Hex | null
  bytes: Hex
  call: Decoding['call']
  result: CallResult
  events: CausedEvent[] | null
}

export function transactsOf({ legs }: Journey): Transact[] {
  return legs.flatMap((leg, hopIndex) => {
    // A bridge carries its program for a later chain.
    const program = leg.first.transport === 'BRIDGE' ? [] : (programOf(leg) ?? [])
    const own = stepsOf(program, 'transact').map((step) => {
      return { hopIndex, chain: leg.to, step, program, origin: originAt(step, program, leg), run: leg.run }
    })
    return [...own, ...unmetDutiesOf(leg).flatMap(unsentTransacts)]
  })
}

function unsentTransacts({ to: chain, program }: Onward): Transact[] {
  const unseen = { hopIndex: null, chain, program, origin: undefined, run: undefined }
  return [
    ...stepsOf(program, 'transact').map((step) => ({ ...unseen, step })),
    ...onwardOf(program).flatMap(unsentTransacts),
  ]
}

function originAt(transact: Transact['step'], program: Program, { from, sent, arrival }: Branch): Place | undefined {
  // An event's account of a message lacks the `DescendOrigin` that was put before it.
  if (!from || !(sent?.bytes ?? arrival?.bytes) || !program.includes(transact)) return undefined
  let origin: Place | undefined = placeOf(from)
  const saved: (Place | undefined)[] = []
  for (const step of program.slice(0, program.indexOf(transact))) {
    if (step.op === 'other' && step.name.endsWith('Origin')) return undefined
    if (step.op !== 'origin') continue
    if (step.change === 'save') saved.push(origin)
    else if (step.change === 'restore') origin = saved.pop()
    else if (step.change === 'descend') origin &&= [...origin, ...step.path]
    else origin = step.change === 'become' && step.path.length > 0 ? step.path : undefined
  }
  return origin
}

export function remoteCallOf(transact: Transact, decoding: Decoding | undefined): RemoteCall {
  const { hopIndex, chain, step, origin } = transact
  const effects = effectsOf(transact)
  const isSigned = step.originKind === 'SovereignAccount' || step.originKind === 'Unknown'
  return {
    hopIndex,
    chain,
    originKind: step.originKind === 'Unknown' ? null : step.originKind,
    origin: origin ? idOf(origin) : null,
    account: (isSigned && (effects?.payer ?? derivedAccountOf(transact, decoding))) || null,
    bytes: step.call,
    call: decoding?.call,
    result: resultOf(transact, effects?.events, decoding?.call?.pallet),
    events: effects?.events ?? null,
  }
}

function derivedAccountOf({ origin, chain }: Transact, decoding: Decoding | undefined): Hex | undefined {
  if (!origin || !chain || !decoding) return undefined
  const isChain = !idOf(origin).includes('/')
  const account = isChain || decoding.hashesDescriptions ? remoteAccount(origin, chain) : undefined
  return account?.slice(0, 2 + decoding.accountBytes * 2)
}
