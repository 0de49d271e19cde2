// The movements that make up a ledger. For each asset, the movements in and the movements out have the same sum.
import assert from 'node:assert'
import { type AssetId, type Funds, totalsOf } from '../../../xcm/assets'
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
  /** The account whose balance changed. */
  account?: Hex
  /** The index of the hop in which the movement happened. It is missing for the origin's call. */
  hopIndex?: number
  feeKind?: FeeKind
  /** The part of a fee that no event shows. It is inferred from what holding lost. */
  inferredPart?: string
  /** The part of a payment that the payee cannot spend yet, because the chain reserved or locked it. */
  locked?: string
  payment?: Payment
  /** The asset that a sale bought, or that funds are known to have become on a chain that is not indexed. */
  soldFor?: AssetId
  trap?: TrapState
  /** True if the chain dropped a deposit and let the message succeed. */
  isDropped?: boolean
  /** True for funds that a message carried, and that it failed before loading. */
  isUnloaded?: boolean
  /** True for an account's dust, which the chain took along with a withdrawal. */
  isDust?: boolean
  /** True for a fee that the chain took from an account for its first unit of an asset, and for that fee's debit. */
  isToll?: boolean
  /**
   * True for a deposit of a contract's token whose event an old format did not keep. Such a deposit cannot fail without
   * an error.
   */
  isUnrecorded?: boolean
  /** True for change, and for funds that a call withdrew and never sent. They do not decide the transfer's outcome. */
  isLeftover?: boolean
  /** True if the movement belongs to a message that takes the sender's change to another chain. */
  carriesChange?: boolean
  /** True if the credited account is the sender's own, on any chain. */
  isSenders?: boolean
}

/**
 * Why an account was credited. Whether the credit is a payment or a refund depends on whom the whole transfer is for.
 */
export interface Payment extends Purpose {
  /** The recipient that the instruction names. It is missing if a remote call made the payment. */
  recipient?: Recipient
  /** True if the chain paid another account than the recipient's. */
  isDiverted?: boolean
  /** The funds that a remote call sold, if it paid with the proceeds of a swap. */
  boughtWith?: Funds
}

/** Why an instruction ran. A message that the instruction sends inherits this. */
export interface Purpose {
  isAfterError: boolean
  isInAppendix: boolean
}

export const AS_INTENDED: Purpose = { isAfterError: false, isInAppendix: false }

export function isIncoming({ kind }: Movement): boolean {
  return KINDS_IN.some((each) => each === kind)
}

/** Throws unless as much of each asset goes out as came in. The correlator makes a fault of the error. */
export function assertBalanced(movements: Movement[]): void {
  const totalsIn = totalsOf(movements.filter(isIncoming))
  const totalsOut = totalsOf(movements.filter((movement) => !isIncoming(movement)))
  for (const asset of new Set([...totalsIn.keys(), ...totalsOut.keys()])) {
    const into = totalsIn.get(asset) ?? 0n
    const out = totalsOut.get(asset) ?? 0n
    assert(into === out, `its ledger does not balance: ${into} of ${asset} came in, and ${out} went out`)
  }
}

export function sumOf(funds: { amount: string }[]): bigint {
  return funds.reduce((sum, { amount }) => sum + BigInt(amount), 0n)
}

export function funds(asset: AssetId, amount: bigint): Funds {
  return { asset, amount: String(amount) }
}
