// Records and serves Ethereum. A recording keeps only the blocks and the transactions in which the gateway logged
// something.
import { loadAssetList } from '../assets'
import type { ChainConfig } from '../config'
import { EthereumNodes, quantityOf } from '../processor/ethereum/nodes'
import { EthereumReader } from '../processor/ethereum/reader'
import type { EthereumBlock, ServedEthereum } from '../sample/node/ethereum-rpc'
import { distinct, memoized } from '../support/collections'
import { SetupError } from '../support/errors'
import { field } from '../support/values'
import { paraIdOf } from '../xcm/chain'
import type { Hex } from '../xcm/value'
import { type RecordedEthereum, recordedEthereum } from './format'

const SLOT_SECONDS = 12

export async function recordEthereum(chain: ChainConfig & { from: number; to: number }): Promise<RecordedEthereum> {
  const { id, from, to } = chain
  const nodes = new EthereumNodes(chain)
  await nodes.pool.connect()
  const mismatch = await nodes.mismatchAt()
  if (mismatch) throw new SetupError(`The node is not of ${id}: ${mismatch}. Correct the chain's rpc or id.`)
  const { height: finalized } = await nodes.finalizedHead()
  if (to > finalized) throw new SetupError(`${id} is finalized only up to block ${finalized}. Wait, or lower its to.`)

  const transactions = new Map<Hex, object[]>()
  const calls: Record<string, unknown> = {}
  const reader = new EthereumReader(nodes, loadAssetList(), {
    onTransaction: (block, transaction) => memoized(transactions, block, () => []).push(transaction),
    onCall: (contract, data, answer) => (calls[`${contract} ${data}`] = answer),
  })
  const heights = [from, to]
  for await (const { readings } of reader.readSpan({ from, to })) heights.push(...readings.map(({ height }) => height))
  const headers = await Promise.all(distinct(heights.sort((a, b) => a - b)).map((height) => nodes.headerAt(height)))
  nodes.close()
  const placeOf = (transaction: object) =>
    Number(field(field(field(field(transaction, 'receipt'), 'logs'), 0), 'logIndex'))
  const blocks = headers.map(({ height, hash, parentHash, time }) => ({
    height,
    hash,
    header: { parentHash, timestamp: quantityOf(time / 1000) },
    transactions: (transactions.get(hash) ?? []).sort((a, b) => placeOf(a) - placeOf(b)),
  }))
  const identity = { chain: 'Ethereum', network: 'ethereum', chainId: paraIdOf(id), genesis: nodes.genesis }
  return recordedEthereum.parse({ ...identity, blocks, calls })
}

/** Any height that was not recorded is an empty block, whose hash is its height. */
export function servedEthereumOf({ chainId, genesis, blocks: recorded, calls }: RecordedEthereum): ServedEthereum {
  const blocks = recorded.map(({ header: { parentHash, timestamp }, ...block }) => ({
    ...block,
    parentHash,
    timestamp: Number(timestamp),
  }))
  const headHeight = Math.max(...blocks.map(({ height }) => height))
  const hashAt = (height: number) =>
    height === 0 && genesis ? genesis : `0x${Math.max(height, 0).toString(16).padStart(64, '0')}`
  function blockAtHeight(height: number): EthereumBlock | undefined {
    const near = blocks.findLast((block) => block.height <= height) ?? blocks[0]
    if (!near || height > headHeight) return undefined
    if (near.height === height) return near
    const timestamp = Math.max(near.timestamp + (height - near.height) * SLOT_SECONDS, 0)
    return { height, hash: hashAt(height), parentHash: hashAt(height - 1), timestamp, transactions: [] }
  }
  return {
    chainId,
    headHeight,
    finalizedHeight: headHeight,
    listeners: new Set(),
    blockAtHeight,
    blockAt: (hash) => blocks.find((block) => block.hash === hash) ?? blockAtHeight(Number(hash)),
    blockWith: (hash) => blocks.find(({ transactions }) => transactions.some((each) => each.hash === hash)),
    call: (contract, data) => calls[`${contract} ${data}`],
  }
}
