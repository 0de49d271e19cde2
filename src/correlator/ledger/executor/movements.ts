// What a ledger is made of. Of each asset, the movements in and the movements out have the same sum.
import type { AssetId, Funds } from '../../../xcm/assets'
import type { ChainId } from '../../../xcm/chain'
import type { Recipient } from '../../../xcm/program'
import type { Hex } from '../../../xcm/value'
import type { TrapState } from '../../claims/pairing'

const KINDS_IN = ['DEBITED', 'CLAIMED', 'BOUGHT', 'CARRIED_IN'] as const

type KindOut = 'PAID' | 'REFUNDED' | 'SOLD' | 'FEE' | 'TRAPPED' | 'LOST' | 'IN_TRANSIT' | 'UNKNOWN'
export type MovementKind = (typeof KINDS_IN)[number] | KindOut
export type FeeKind = 'TRANSACTION' | 'DELIVERY' | 'EXECUTION'

export interface Movement extends Funds {
  kind: MovementKind
  chain: ChainId
  /** Whose balance changed. */
  account?: Hex
  /** The hop in which it happened. Missing for the origin's call. */
  hopIndex?: number
  feeKind?: FeeKind
  /** The part of a payment that the chain reserved at once. */
  locked?: string
  payment?: Payment
  /** What a sale bought, or what funds that went unseen are known to have become. */
  soldFor?: AssetId
  trap?: TrapState
  /** The chain dropped a deposit, where it would otherwise have failed. */
  isDropped?: boolean
  /** A deposit of a contract's token, which can't fail in silence, and whose event an earlier release did not keep. */
  isUnrecorded?: boolean
  /** Change, or what a call withdrew and never sent: it doesn't decide where the funds are. */
  isLeftover?: boolean
  /** It happened to a message that takes the sender's change to another chain. */
  carriesChange?: boolean
  /** The credited account is the sender's own, on any chain. */
  isSenders?: boolean
}

/** Why an account was credited. Whether that is a payment or a refund depends on whom the whole transfer is for. */
export interface Payment extends Purpose {
  /** Missing where a remote call paid. */
  recipient?: Recipient
  /** The chain paid another account than the one named. */
  isDiverted?: boolean
}

/** How an instruction came to run. A message that it sends inherits this. */
export interface Purpose {
  isAfterError: boolean
  isInAppendix: boolean
}

export const AS_INTENDED: Purpose = { isAfterError: false, isInAppendix: false }

export function isIncoming({ kind }: Movement): boolean {
  return KINDS_IN.some((each) => each === kind)
}

export function sumOf(funds: { amount: string }[]): bigint {
  return funds.reduce((sum, { amount }) => sum + BigInt(amount), 0n)
}

export function funds(asset: AssetId, amount: bigint): Funds {
  return { asset, amount: String(amount) }
}
