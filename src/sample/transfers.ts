// What a script asks of the sample network, and what the network knows came of it.
import type { AssetId } from '../xcm/assets'
import { type ChainId, usesRelayToken } from '../xcm/chain'
import { chainOf, placeOf } from '../xcm/location'
import type { Hex } from '../xcm/value'

export const RELAY = 'polkadot:0'
export const ASSET_HUB = 'polkadot:1000'
export const PARACHAIN = 'polkadot:4000'

export const DOT = RELAY
export const USDT = `${ASSET_HUB}/pallet:50/index:1984`
export const USDC = `${ASSET_HUB}/pallet:50/index:1337`

export type Fate =
  | 'delivered'
  /** The call fails at the origin. */
  | 'rejected'
  /** It can't pay for its execution, so its funds are trapped. */
  | 'trapped'
  /** The destination's barrier turns it away, and so reports its hash. */
  | 'refused'
  /** It is parked until `release` runs it. */
  | 'overweight'
  /** It never reaches the destination. */
  | 'lost'

export interface Script {
  from: ChainId
  /** May be a parachain that the sample doesn't run. */
  to: ChainId
  asset: AssetId
  amount: bigint
  sender: Hex
  beneficiary: Hex
  fate: Fate
  /** Give two transfers the same one to make their messages collide. */
  topic: Hex
}

/** The fields after the script's are filled in as blocks are made. Tests compare the index with them. */
export interface SampleTransfer extends Script {
  extrinsicHash?: Hex
  messageHash?: Hex
  sentBlock?: number
  /** Of the block that ran it or refused it. */
  receivedBlock?: number
  amountReceived?: bigint
}

export const FEES = { transaction: 15_400_000n, delivery: 304_500_000n, execution: 36_000n }

/** The instruction by which the funds appear on the destination. */
export function routeOf({ from, to, asset }: Script) {
  const isSystem = [from, to].map(usesRelayToken)
  if (asset === DOT && isSystem.every(Boolean)) return 'ReceiveTeleportedAsset'
  const isReserve = (chain: ChainId) => chainOf(placeOf(asset)) === chain || (asset === DOT && chain === ASSET_HUB)
  if (isReserve(from)) return 'ReserveAssetDeposited'
  if (isReserve(to)) return 'WithdrawAsset'
  throw new Error(`${asset} can't go from ${from} to ${to} in one hop`)
}
