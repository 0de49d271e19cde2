// The part of Ethereum's JSON-RPC that an indexer of one contract uses.
import { bloomBitsOf } from '../../support/bloom'
import { field, oneOrMany } from '../../support/values'
import { type Hex, hexOf } from '../../xcm/value'
import type { Heads, Linked } from './heads'
import type { NodeLimits } from './limits'
import { RpcError } from './rpc'

/**
 * The fields have JSON-RPC's names and hex values. The fields that follow from the transaction's position are added
 * when it is served.
 */
export interface EthereumTransaction {
  hash: Hex
  gasPrice?: Hex | null
  receipt: { logs: { address: Hex; topics: Hex[]; data: Hex; logIndex?: Hex }[] }
}

export interface EthereumBlock extends Linked {
  /** In seconds. */
  timestamp: number
  transactions: EthereumTransaction[]
  /** What Snowbridge's agent holds after this block, by asset. */
  agent?: ReadonlyMap<string, bigint>
}

/** Ethereum as a node has it: a simulated one, or a recorded one. */
export interface ServedEthereum extends Heads<EthereumBlock> {
  chainId: number
  /** The block of the best chain that has this transaction. */
  blockWith(transaction: Hex): EthereumBlock | undefined
  /** Returns a contract call's result, or undefined if the call reverts. */
  call(to: Hex, data: Hex, block?: EthereumBlock): Hex | undefined
}

export const quantity = (value: number | bigint): Hex => `0x${value.toString(16)}`

function placed({ height, hash: blockHash, transactions }: EthereumBlock) {
  let logIndex = 0
  return transactions.map(({ receipt, ...transaction }) => {
    const place = { blockHash, blockNumber: quantity(height), transactionHash: transaction.hash }
    const logs = receipt.logs.map((log) => ({ logIndex: quantity(logIndex++), ...log, ...place, removed: false }))
    return {
      transaction: { ...transaction, ...place },
      receipt: { effectiveGasPrice: transaction.gasPrice, ...receipt, ...place, logs },
    }
  })
}

function shown(block: EthereumBlock | undefined, isFull: unknown): object | null {
  if (!block) return null
  const { height, hash, parentHash, timestamp } = block
  const transactions = placed(block).map(({ transaction }) => (isFull ? transaction : transaction.hash))
  const logged = block.transactions
    .flatMap(({ receipt }) => receipt.logs)
    .flatMap((log) => [log.address, ...log.topics])
  const bloom = logged.reduce((bits, item) => bits | bloomBitsOf(item), 0n)
  const logsBloom = `0x${bloom.toString(16).padStart(512, '0')}`
  return { number: quantity(height), hash, parentHash, timestamp: quantity(timestamp), logsBloom, transactions }
}

export function answerOnEthereum(
  chain: ServedEthereum,
  method: string,
  [first, second]: unknown[],
  { maxLogBlocks = Infinity, maxLogs = Infinity }: NodeLimits = {},
): unknown {
  const hash = hexOf(first) ?? ''
  const withHash = () => {
    const block = chain.blockWith(hash)
    return block && chain.blockAt(block.hash) && placed(block).find(({ transaction }) => transaction.hash === hash)
  }
  switch (method) {
    case 'eth_chainId':
      return quantity(chain.chainId)
    case 'eth_getBlockByNumber':
      return shown(chain.blockAtHeight(heightOf(chain, first)), second)
    case 'eth_getBlockByHash':
      return shown(chain.blockAt(hash), second)
    case 'eth_getTransactionByHash':
      return withHash()?.transaction ?? null
    case 'eth_getTransactionReceipt':
      return withHash()?.receipt ?? null
    case 'eth_getBlockReceipts': {
      const block = chain.blockAt(hash)
      return block ? placed(block).map(({ receipt }) => receipt) : null
    }
    case 'eth_getLogs':
      return logsOf(chain, first, maxLogBlocks).slice(0, maxLogs)
    case 'eth_call': {
      const block = chain.blockAtHeight(heightOf(chain, second ?? 'latest'))
      const returned = chain.call(String(field(first, 'to')), String(field(first, 'data')), block)
      if (returned === undefined) throw new RpcError(3, 'execution reverted')
      return returned
    }
    default:
      throw new RpcError(-32601, `the method ${method} does not exist`)
  }
}

function heightOf({ headHeight, finalizedHeight }: ServedEthereum, tag: unknown): number {
  if (tag === 'latest') return headHeight
  return tag === 'finalized' ? finalizedHeight : Number(tag)
}

function logsOf(chain: ServedEthereum, filter: unknown, maxLogBlocks: number): object[] {
  const addresses = oneOrMany(field(filter, 'address'))
  const topics = oneOrMany(field(field(filter, 'topics'), 0))
  const allows = (choices: unknown[], value: unknown) => choices.length === 0 || choices.includes(value)
  return blocksOf(chain, filter, maxLogBlocks)
    .flatMap((block) => placed(block).flatMap(({ receipt }) => receipt.logs))
    .filter((log) => allows(addresses, log.address) && allows(topics, log.topics[0]))
}

/** Like some real nodes, this node returns no logs and no error for a range beyond its head. */
function blocksOf(chain: ServedEthereum, filter: unknown, maxLogBlocks: number): EthereumBlock[] {
  const hash = hexOf(field(filter, 'blockHash'))
  if (hash) {
    const block = chain.blockAt(hash)
    if (!block) throw new RpcError(-32000, 'unknown block')
    return [block]
  }
  const from = heightOf(chain, field(filter, 'fromBlock'))
  const length = heightOf(chain, field(filter, 'toBlock')) - from + 1
  if (length > maxLogBlocks) throw new RpcError(-32602, `exceed maximum block range ${maxLogBlocks}`)
  return Array.from({ length }, (_, at) => chain.blockAtHeight(from + at) ?? []).flat()
}
