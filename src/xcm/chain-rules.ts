// What chains do differently with money. Each rule has its reason and an example.
// `aliases.ts` has the assets with two locations, and `thresholds.ts` has the limits that hold for every chain.
import { memoized } from '../support/collections'
import { palletIdOf, remoteAccount, TREASURY_PALLET } from './accounts'
import type { AssetId } from './assets'
import { type ChainId, isRelay, networkOf, relayOf, usesRelayToken } from './chain'
import { universalLocationOf } from './location'
import type { Hex } from './value'

/**
 * Whether the chain credits every execution fee in full, so that one event shows the whole fee. The relays and the
 * system chains do. On them, funds that are neither credited nor trapped were dropped. For example, Asset Hub drops a
 * deposit that is under the minimum balance, and the message still succeeds.
 */
export function creditsWholeFee(chain: ChainId): boolean {
  return usesRelayToken(chain)
}

/**
 * Whether the fee may be larger than its credit. Other parachains burn a part of the fees that are paid in their own
 * token. For example, Moonbeam has burned 80% of a fee in GLMR, and credited 20% to its treasury.
 */
export function mayBurnPartOfFee(chain: ChainId, isOwnToken: boolean): boolean {
  return isOwnToken && !creditsWholeFee(chain)
}

/**
 * Whether the account may collect the chain's execution fees. A relay pays them to the block's author, so a credit to
 * a relay's treasury is a delivery fee. A parachain may pay both fees to one account, as Hydration pays its treasury.
 */
export function mayCollectExecutionFee(account: Hex, chain: ChainId): boolean {
  return !isRelay(chain) || palletIdOf(account) !== TREASURY_PALLET
}

/** The index of the treasury's pallet on each relay. */
const RELAY_TREASURY_PALLETS: Record<string, number | undefined> = { polkadot: 19, kusama: 18 }
const relayTreasuries = new Map<ChainId, Hex | undefined>()

/**
 * Whether this is the account that a system chain derives for its relay's treasury. Nothing in the account shows that it
 * is not a user's. For example, Polkadot Asset Hub paid its delivery fees to 0xaf3e7da2… until the treasury moved there.
 */
export function isRelayTreasury(account: Hex, chain: ChainId): boolean {
  const pallet = RELAY_TREASURY_PALLETS[networkOf(chain)]
  if (pallet === undefined || !usesRelayToken(chain)) return false
  const location = `${relayOf(chain)}/pallet:${pallet}`
  return account === memoized(relayTreasuries, chain, () => remoteAccount(universalLocationOf(location), chain))
}

/**
 * Returns the asset that the chain buys in a pool when a fee is offered in another asset. For example, Polkadot Asset
 * Hub sells 0.01 USDT for DOT, and credits the DOT to its collators.
 */
export function assetBoughtForFees(chain: ChainId): AssetId {
  return relayOf(chain)
}

/** The length of a 20-byte address, written in hex with its `0x`. */
const EVM_ADDRESS_LENGTH = 42

/**
 * Whether a deposit for the account `named` was diverted, given that the chain credited another account. For example,
 * Hydration pays a deposit for its Omnipool to its treasury. Some chains let a user bind an EVM address to any
 * account, so a deposit for an EVM address counts as diverted only if a pallet's account got it.
 */
export function isDivertedDeposit(named: Hex, credited: Hex): boolean {
  return named.length > EVM_ADDRESS_LENGTH || palletIdOf(credited) !== undefined
}

/**
 * Whether the chain moves this currency from account to account, where it would burn and mint another. An ERC-20
 * contract's token is never in holding. For example, Moonbeam deposits one by a `Transfer` log from the sending
 * chain's sovereign account.
 */
export function isDepositedByTransfer(currency: string): boolean {
  return currency.startsWith('EVM:')
}

/** The currencies of the assets pallets: `Assets`, `ForeignAssets` and `PoolAssets`. */
const OF_ASSETS_PALLET = /^\w*Assets:/

/**
 * Whether a debit of this currency can be larger than the withdrawal that caused it. The assets pallets take an
 * account's dust along, in the same event. For example, a withdrawal of 499.994 USDT from an account with 500 is one
 * debit of 500, because 0.006 is under the minimum balance.
 */
export function takesDustWithWithdrawal(currency: string): boolean {
  return OF_ASSETS_PALLET.test(currency)
}
