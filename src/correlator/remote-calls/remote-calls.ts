// Describes each `Transact` of a journey: the call, the account as which it ran, and its result.
import { remoteAccount } from '../../xcm/accounts'
import { idOf } from '../../xcm/location'
import type { Hex } from '../../xcm/value'
import { type CallResult, type CausedEvent, effectsOf, resultOf } from './effects'
import type { Transact } from './transacts'

/** A call as its chain's runtime decodes it, with the runtime's way of deriving accounts. */
export interface Decoding {
  call: { pallet: string; method: string; args: unknown } | undefined
  accountBytes: number
  /** False on a chain that derives remote accounts in its own way, as Astar does. */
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

export function remoteCallOf(transact: Transact, decoding: Decoding | undefined): RemoteCall {
  const { hopIndex, chain, instruction, origin } = transact
  const effects = effectsOf(transact)
  const isSigned = instruction.originKind === 'SovereignAccount' || instruction.originKind === 'Unknown'
  return {
    hopIndex,
    chain,
    originKind: instruction.originKind === 'Unknown' ? null : instruction.originKind,
    origin: origin ? idOf(origin) : null,
    account: (isSigned && (effects?.payer ?? derivedAccountOf(transact, decoding))) || null,
    bytes: instruction.call,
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
