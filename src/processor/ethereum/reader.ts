// Fetches the transactions that the gateway's logs name, and runs the mappings on them.
import type { Runtime } from '@subsquid/substrate-runtime'
import type { z } from 'zod'
import type { AssetList } from '../../assets'
import { observeEthereumBlock } from '../../mappings/ethereum'
import type { Transaction } from '../../mappings/ethereum/facts'
import { listingOfToken, tokenLabelIn, tokensIn } from '../../mappings/ethereum/tokens'
import type { Listing } from '../../observations'
import { isCallError, type Route } from '../../rpc'
import { decodeLeadingProgram } from '../../scale/messages'
import { packagedRuntime } from '../../scale/packaged'
import { distinct, groupBy } from '../../support/collections'
import { field, listOf } from '../../support/values'
import { ERC20_LABEL_CALLS } from '../../xcm/accounts'
import type { AssetId } from '../../xcm/assets'
import { foreignIdOf, unlocatedAsset } from '../../xcm/snowbridge'
import { type Hex, hexOf } from '../../xcm/value'
import { isNull, MissingBlockError } from '../nodes/chain-nodes'
import type { BlockReading } from '../store/readings'
import type { Span } from '../nodes/heights'
import { logsInReceipts, logsOfBlock, logsOfSpan } from './logs'
import type { EthereumNodes } from './nodes'
import { type FoundLog, type Header, receipt, transaction } from './protocol'

export interface EthereumReading extends BlockReading {
  time: number
  /** The listings of the tokens that this reader sees for the first time in this block. */
  listings: Listing[]
}

/** Receives the nodes' answers unchanged, so that they can be recorded. */
export interface Recorder {
  /** The transaction includes its `receipt`. */
  onTransaction(block: Hex, transaction: object): void
  onCall(contract: Hex, data: Hex, answer: unknown): void
}

const LABEL_TRIES = 3

export class EthereumReader {
  private readonly labels = new Map<Hex, Listing>()
  private readonly foreignAssets: Map<Hex | undefined, AssetId>
  /** Ethereum has no metadata, so the XCM that the gateway carries is decoded with one of Polkadot's runtimes. */
  private xcmRuntime: Runtime | undefined

  constructor(
    private readonly nodes: EthereumNodes,
    { assets }: AssetList,
    private readonly recorder?: Recorder,
  ) {
    this.foreignAssets = new Map(assets.map((asset) => [foreignIdOf(asset), asset]))
  }

  /** Reads a block that is not finalized yet. */
  async readBlock(header: Header): Promise<EthereumReading> {
    return this.read(header, await logsOfBlock(this.nodes, header), {})
  }

  /** Reads a finalized block in a second way, to confirm the first. */
  async readFromReceipts(height: number): Promise<EthereumReading> {
    const route = this.nodes.routeTo(height)
    const header = await this.nodes.headerAt(height)
    return this.read(header, await logsInReceipts(this.nodes, header, route), route)
  }

  /** Yields finalized blocks in consecutive parts. A block with no logs of the gateway has no reading. */
  async *readSpan(span: Span, isBackfill = false): AsyncIterable<Span & { readings: EthereumReading[] }> {
    const { nodes } = this
    for await (const { logs, ...part } of logsOfSpan(nodes, span, isBackfill)) {
      const reading = [...groupBy(logs, ({ blockHash }) => blockHash)].map(async ([hash, own]) => {
        const route = nodes.routeTo(own[0]?.blockNumber ?? 0, isBackfill)
        return this.read(await nodes.headerOf(hash, route), own, route)
      })
      yield { ...part, readings: (await Promise.all(reading)).sort((a, b) => a.height - b.height) }
    }
  }

  private async read(header: Header, logs: FoundLog[], route: Route): Promise<EthereumReading> {
    const { height, hash, time } = header
    const hashes = distinct(logs.map(({ transactionHash }) => transactionHash))
    const faults: string[] = []
    const observations = observeEthereumBlock({
      height,
      time,
      transactions: await Promise.all(hashes.map((each) => this.transactionIn(header, each, route))),
      foreignAsset: (id) => this.foreignAssets.get(id) ?? unlocatedAsset(id),
      decodeXcm: (bytes) => {
        this.xcmRuntime ??= packagedRuntime('asset-hub-polkadot').runtime
        return decodeLeadingProgram(this.xcmRuntime, bytes)
      },
      fault: (message) => faults.push(message),
    })
    const listings = await Promise.all(tokensIn(observations).map((token) => this.listingOf(token, route)))
    return { height, hash, time, observations, faults, listings: distinct(listings) }
  }

  /**
   * A node forgets the locations of old transactions, and a fork can move a transaction. The transaction's block still
   * contains it in both cases.
   */
  private async transactionIn(block: Header, hash: Hex, route: Route): Promise<Transaction> {
    const { nodes } = this
    const byHash = async (method: string) =>
      (await nodes.pool.ask({ method, params: [hash] }, { ...route, isLack: isNull })).result
    const among = (list: unknown, name: string) => listOf(list).find((item) => hexOf(field(item, name)) === hash)
    let [sent, ran] = await Promise.all([byHash('eth_getTransactionByHash'), byHash('eth_getTransactionReceipt')])
    if (sent === null) {
      sent = among(field(await nodes.call('eth_getBlockByHash', [block.hash, true], route), 'transactions'), 'hash')
    }
    if (hexOf(field(ran, 'blockHash')) !== block.hash) {
      ran = among(await nodes.call('eth_getBlockReceipts', [block.hash], route), 'transactionHash')
    }
    if (!sent || !ran) throw new MissingBlockError(`the node has no transaction ${hash} in block ${block.height}`)
    this.recorder?.onTransaction(block.hash, { ...sent, receipt: ran })
    return transactionOf(transaction.parse(sent), receipt.parse(ran))
  }

  /**
   * Reads the label from the latest state, which a pruned node has too. If the token doesn't answer, it is asked again
   * when it next moves.
   */
  private async listingOf(token: Hex, route: Route): Promise<Listing | undefined> {
    const known = this.labels.get(token)
    if (known) return known
    const asking = ERC20_LABEL_CALLS.map(async (data) => {
      const params = [{ to: token, data }, 'latest']
      const answer = await this.nodes
        .call('eth_call', params, { ...route, tries: LABEL_TRIES })
        .catch((error: unknown) => {
          if (!isCallError(error)) throw error
        })
      if (answer !== undefined) this.recorder?.onCall(token, data, answer)
      return hexOf(answer)
    })
    const label = tokenLabelIn(await Promise.all(asking))
    if (label.symbol === null || label.decimals === null) return undefined
    const listing = listingOfToken(token, label)
    this.labels.set(token, listing)
    return listing
  }
}

function transactionOf(
  sent: z.infer<typeof transaction>,
  { gasUsed, effectiveGasPrice, logs }: z.infer<typeof receipt>,
): Transaction {
  return { ...sent, to: sent.to ?? null, fee: gasUsed * effectiveGasPrice, logs }
}
