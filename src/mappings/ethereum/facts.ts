import { observationId, type Position } from '../../observations'
import type { AssetId } from '../../xcm/assets'
import { ETHEREUM } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import type { Log } from './abi'

export interface Transaction {
  hash: Hex
  from: Hex
  to: Hex | null
  value: bigint
  input: Hex
  /** The cost of the transaction's gas. */
  fee: bigint
  /** All of the transaction's logs, from any contract. */
  logs: Log[]
}

/** All that the mappings need to know of one of Ethereum's blocks. */
export interface EthereumFacts {
  height: number
  time: number
  /** The transactions in which the gateway logged anything. */
  transactions: Transaction[]
  /** The asset of one of Polkadot's tokens, by the gateway's id for it. */
  foreignAsset(id: Hex): AssetId
  /** Decodes the `VersionedXcm` at the start of these bytes, if there is one. */
  decodeXcm(bytes: Hex): unknown
  fault(message: string): void
}

export function positionOf({ height, time }: EthereumFacts, { logIndex }: Log): Position {
  const id = observationId(ETHEREUM, height, logIndex)
  return { id, chain: ETHEREUM, block: height, eventIndex: logIndex, time, relayBlock: null }
}
