// Finds the gateway's logs. They are few, so finalized blocks are asked about in ranges as wide as the nodes allow.
// A node can leave logs out of its answer without any error, so each answer is checked. `docs/snowbridge.md` lists how.
import { GATEWAY_TOPICS } from '../../mappings/ethereum/abi'
import { CallFailedError, isCallError, isUnsupported, type Route } from '../../rpc'
import { bloomBitsOf } from '../../support/bloom'
import { groupBy } from '../../support/collections'
import { GATEWAY } from '../../xcm/snowbridge'
import { type Head, MissingBlockError } from '../nodes/chain-nodes'
import { heightsOf, type Span } from '../nodes/heights'
import { type EthereumNodes, quantityOf } from './nodes'
import { type FoundLog, foundLogs, hasFinalized, type Header, isPruned, mayBeLagging, receipt } from './protocol'

const FILTER = { address: GATEWAY, topics: [GATEWAY_TOPICS] }
/** How many ranges are in flight at once, after a node has accepted their width. */
const OVERLAP = 8
/** Providers refuse a range in many ways, including by a time-out. So a range that fails this many times is halved. */
const TRIES = 3
/** This many of the newest finalized blocks (about 25 minutes) are checked one by one against their headers. */
const NEWEST_BLOCKS = 128
/** A node's cap may have cut the logs of a block that shows this many. One message makes one or two logs. */
const CROWDED_BLOCK = 4

const BLOOMS_OF_EVENTS = GATEWAY_TOPICS.map((topic) => bloomBitsOf(GATEWAY) | bloomBitsOf(topic))

function ownLogsIn(result: unknown): FoundLog[] {
  return foundLogs.parse(result).filter(({ address, removed }) => address === GATEWAY && !removed)
}

/** Asks by the block's hash, so that a node which is behind or on a fork gives an error and not an empty list. */
export async function logsOfBlock(nodes: EthereumNodes, block: Head, route: Route = {}): Promise<FoundLog[]> {
  const logs = ownLogsIn(await nodes.call('eth_getLogs', [{ ...FILTER, blockHash: block.hash }], route))
  return withCrowdedBlocksWhole(nodes, logs, route)
}

/** Reads a block's logs from its receipts, which don't depend on the node's index of logs or on its caps. */
export async function logsInReceipts(nodes: EthereumNodes, block: Head, route: Route): Promise<FoundLog[]> {
  let answer: unknown
  try {
    answer = await nodes.call('eth_getBlockReceipts', [block.hash], { ...route, tries: TRIES })
  } catch (error) {
    if (!isUnsupported(error)) throw error
    return ownLogsIn(await nodes.call('eth_getLogs', [{ ...FILTER, blockHash: block.hash }], route))
  }
  if (answer === null) throw new MissingBlockError(`the node has no receipts of block ${block.height}`)
  const receipts = receipt.array().parse(answer)
  return receipts.flatMap(({ logs, blockHash, transactionHash }) =>
    logs
      .filter(({ address, topics: [topic = ''] }) => address === GATEWAY && GATEWAY_TOPICS.includes(topic))
      .map(({ address }) => ({ address, blockNumber: block.height, blockHash, transactionHash })),
  )
}

/** Yields the logs of the span's finalized blocks in consecutive parts. For a backfill, the newest part comes first. */
export async function* logsOfSpan(
  nodes: EthereumNodes,
  span: Span,
  isBackfill = false,
): AsyncIterable<Span & { logs: FoundLog[] }> {
  for (let { from, to } = span; from <= to;) {
    const size = nodes.logRange.next(performance.now(), true)
    const count = Math.min(nodes.logRange.isTrial(size) ? 1 : OVERLAP, Math.ceil((to - from + 1) / size))
    const parts = Array.from({ length: count }, (_, at): Span => {
      if (isBackfill) return { from: Math.max(to - (at + 1) * size + 1, from), to: to - at * size }
      return { from: from + at * size, to: Math.min(from + (at + 1) * size - 1, to) }
    })
    const answers = await Promise.all(parts.map((part) => logsUnlessRefused(nodes, part, isBackfill)))
    const served = parts.slice(0, answers.includes(undefined) ? answers.indexOf(undefined) : count)
    if (served.length === 0) continue
    const whole = { from: Math.min(...served.map((part) => part.from)), to: Math.max(...served.map((part) => part.to)) }
    const answered = served.flatMap((_, at) => answers[at] ?? [])
    const logs = await withCrowdedBlocksWhole(nodes, answered, nodes.routeTo(whole.to, isBackfill))
    yield { ...whole, logs: [...logs, ...(await missedInNewestBlocks(nodes, whole, logs, isBackfill))] }
    if (isBackfill) to = whole.from - 1
    else from = whole.to + 1
  }
}

async function logsUnlessRefused(
  nodes: EthereumNodes,
  span: Span,
  isBackfill: boolean,
): Promise<FoundLog[] | undefined> {
  const { logRange } = nodes
  const size = span.to - span.from + 1
  const route = { ...nodes.routeTo(span.to, isBackfill), tries: size > 1 ? TRIES : undefined }
  try {
    // A provider may refuse a whole batch for one range in it, so a new width is first tried by itself.
    if (logRange.isTrial(size)) await nodes.call('eth_getLogs', [filterOf(span)], route)
    const logs = await logsToTheEnd(nodes, span, route)
    logRange.recordAccepted(size)
    return logs
  } catch (error) {
    if (size === 1 || !isCallError(error) || isPruned(error) || mayBeLagging(error)) throw error
    if (error instanceof CallFailedError && logRange.isTrial(size)) {
      logRange.recordFailure(size, true, performance.now())
    } else logRange.recordRefused(size, performance.now())
    return undefined
  }
}

function filterOf({ from, to }: Span) {
  return { ...FILTER, fromBlock: quantityOf(from), toBlock: quantityOf(to) }
}

/**
 * Some providers cut a long answer and don't say so. The range is therefore asked for again from the last block that
 * had a log, since the cut may be inside that block, until an answer is empty.
 */
async function logsToTheEnd(nodes: EthereumNodes, { from, to }: Span, route: Route): Promise<FoundLog[]> {
  // Some nodes return no logs for blocks beyond their head. So the node that answers must have finalized the range's
  // last block.
  const checked = { ...route, precondition: hasFinalized(to) }
  const byHeight = new Map<number, FoundLog[]>()
  while (from <= to) {
    const answer = ownLogsIn(await nodes.call('eth_getLogs', [filterOf({ from, to })], checked))
    const inRange = answer.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to)
    if (inRange.length === 0) break
    const blocks = groupBy(inRange, ({ blockNumber }) => blockNumber)
    for (const [height, logs] of blocks) byHeight.set(height, logs)
    from = Math.max(from + 1, ...blocks.keys())
  }
  return [...byHeight.values()].flat()
}

/** No range is narrower than a block, so only the receipts can show that the logs of one block were cut. */
async function withCrowdedBlocksWhole(nodes: EthereumNodes, logs: FoundLog[], route: Route): Promise<FoundLog[]> {
  const completing = [...groupBy(logs, ({ blockHash }) => blockHash)].map(async ([hash, own]) => {
    if (own.length < CROWDED_BLOCK) return own
    try {
      const all = await logsInReceipts(nodes, { hash, height: own[0]?.blockNumber ?? 0 }, route)
      return all.length > own.length ? all : own
    } catch (error) {
      // A block's receipts may be more than a node will send. The check of nonces still finds what is missing.
      if (!isCallError(error)) throw error
      return own
    }
  })
  return (await Promise.all(completing)).flat()
}

/**
 * A backend that lags answers for the newest blocks with no logs, and no later nonce can show that yet. It can't make up
 * their headers, though. So each block whose header allows a log of the gateway is asked for by its hash.
 */
async function missedInNewestBlocks(
  nodes: EthereumNodes,
  { from, to }: Span,
  found: FoundLog[],
  isBackfill: boolean,
): Promise<FoundLog[]> {
  const answered = new Set(found.map(({ blockNumber }) => blockNumber))
  const newest = heightsOf(Math.max(from, nodes.finalizedHeight - NEWEST_BLOCKS + 1), to)
  const checking = newest
    .filter((height) => !answered.has(height))
    .map(async (height) => {
      const header = await nodes.headerAt(height, isBackfill)
      return mayHaveLogs(header) ? logsOfBlock(nodes, header, nodes.routeTo(height, isBackfill)) : []
    })
  return (await Promise.all(checking)).flat()
}

function mayHaveLogs({ logsBloom }: Header): boolean {
  return logsBloom == null || BLOOMS_OF_EVENTS.some((bits) => (logsBloom & bits) === bits)
}
