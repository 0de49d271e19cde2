// Finds the gateway's logs. They are few, so finalized blocks are asked about in ranges as wide as the nodes allow.
import { GATEWAY_TOPICS } from '../../mappings/ethereum/abi'
import { CallFailedError, isCallError } from '../../rpc'
import { GATEWAY } from '../../xcm/snowbridge'
import type { Head } from '../nodes/chain-nodes'
import type { Span } from '../nodes/heights'
import { type EthereumNodes, quantityOf } from './nodes'
import { type FoundLog, foundLogs, hasFinalized, isPruned, mayBeLagging } from './protocol'

const FILTER = { address: GATEWAY, topics: [GATEWAY_TOPICS] }
/** Ranges in flight, once their width is known to pass. */
const OVERLAP = 8
/** Providers refuse a range in many ways, a time-out among them. So one that fails this often is halved. */
const TRIES = 3

function ownLogsIn(result: unknown): FoundLog[] {
  return foundLogs.parse(result).filter(({ address, removed }) => address === GATEWAY && !removed)
}

/** By its hash, so that a node which is behind or on a fork says so, in place of giving nothing. */
export async function logsOfBlock(nodes: EthereumNodes, { hash }: Head): Promise<FoundLog[]> {
  return ownLogsIn(await nodes.call('eth_getLogs', [{ ...FILTER, blockHash: hash }]))
}

/** The finalized blocks of the span, in consecutive parts; a backfill's newest first. */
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
    yield { ...whole, logs: served.flatMap((_, at) => answers[at] ?? []) }
    if (isBackfill) to = whole.from - 1
    else from = whole.to + 1
  }
}

async function logsUnlessRefused(
  nodes: EthereumNodes,
  { from, to }: Span,
  isBackfill: boolean,
): Promise<FoundLog[] | undefined> {
  const { logRange } = nodes
  const size = to - from + 1
  const filter = { ...FILTER, fromBlock: quantityOf(from), toBlock: quantityOf(to) }
  const route = { ...nodes.routeTo(to, isBackfill), tries: size > 1 ? TRIES : undefined }
  try {
    // A provider may refuse a whole batch for one range in it, so a new width is first tried by itself.
    if (logRange.isTrial(size)) await nodes.call('eth_getLogs', [filter], route)
    // Some nodes give no logs for blocks beyond their head, so the one that answers must have finalized the last.
    const logs = ownLogsIn(await nodes.call('eth_getLogs', [filter], { ...route, precondition: hasFinalized(to) }))
    logRange.recordAccepted(size)
    return logs.filter(({ blockNumber }) => blockNumber >= from && blockNumber <= to)
  } catch (error) {
    if (size === 1 || !isCallError(error) || isPruned(error) || mayBeLagging(error)) throw error
    if (error instanceof CallFailedError && logRange.isTrial(size)) {
      logRange.recordFailure(size, true, performance.now())
    } else logRange.recordRefused(size, performance.now())
    return undefined
  }
}
