// Examines Ethereum's nodes, each by itself.
import type { AssetList } from '../assets'
import { type ChainConfig, nodeAlone } from '../config'
import { EthereumNodes } from '../processor/ethereum/nodes'
import { EthereumReader } from '../processor/ethereum/reader'
import { rangeOf, type StoredRange, wantedFrom } from '../processor/progress/range'
import { assertNotReplaced } from '../processor/progress/replaced'
import { describeLimit } from '../rpc'
import { messageOf } from '../support/errors'
import {
  fact,
  failure,
  type Finding,
  formatCount,
  formatDuration,
  NO_USABLE_NODE,
  type Section,
  warning,
} from './findings'

/** Ethereum finalizes in about a quarter of an hour. */
const STALE_SECONDS = 60 * 60
const TRIAL_BLOCKS = 20_000
const TRIAL_MS = 8000

interface Result {
  findings: Finding[]
  /** Set if the node can serve the blocks that are left to index. */
  backfill?: { blocks: number; blocksPerSecond: number }
}

export async function examineEthereum(
  chain: ChainConfig,
  stored: StoredRange | undefined,
  assets: AssetList,
): Promise<Section[]> {
  const results = await Promise.all(chain.rpc.map((_, at) => examineNode(nodeAlone(chain, at), stored, assets)))
  const able = results.flatMap(({ backfill }) => backfill ?? [])
  const blocks = Math.max(...able.map((each) => each.blocks))
  const speed = able.reduce((sum, { blocksPerSecond }) => sum + blocksPerSecond, 0)
  const estimate =
    blocks > 0
      ? fact(`The backfill of ${formatCount(blocks)} blocks will take about ${formatDuration(blocks / speed)}.`)
      : fact('The chain has no history left to read.')
  return [
    ...results.map(({ findings }, at) => ({ part: `${chain.id} node ${at + 1}`, findings })),
    { part: chain.id, findings: [able.length > 0 ? estimate : NO_USABLE_NODE] },
  ]
}

async function examineNode(chain: ChainConfig, stored: StoredRange | undefined, assets: AssetList): Promise<Result> {
  const nodes = new EthereumNodes(chain)
  const findings: Finding[] = []
  let lack = "The node doesn't answer"
  try {
    await nodes.pool.connect()
    const isOther = stored?.genesis && nodes.genesis && stored.genesis !== nodes.genesis
    const mismatch =
      (await nodes.mismatchAt()) ??
      (isOther && `its genesis is ${nodes.genesis}, and the database has ${stored.genesis}`)
    if (mismatch) {
      return { findings: [failure(`The node does not serve ${chain.id}: ${mismatch}. Correct the chain's rpc or id.`)] }
    }
    const { height, time } = await nodes.finalizedHead()
    findings.push(fact(`The node answers, and has finalized block ${formatCount(height)}.`))
    const seconds = (Date.now() - time) / 1000
    if ((chain.to ?? Infinity) > height && seconds > STALE_SECONDS) {
      findings.push(warning(`The node's last finalized block is ${formatDuration(seconds)} old. Let it catch up.`))
    }
    lack = "The node's blocks don't continue the stored ones"
    if (stored?.lastFinal) await assertNotReplaced(nodes, stored.lastFinal)
    lack = "The node doesn't serve the gateway's logs and their transactions"
    const { from, first } = rangeOf({ ...chain, from: await wantedFrom(chain, nodes, stored, height) }, stored, height)
    const last = Math.min(chain.to ?? height, height)
    const blocks = stored?.height == null ? last - from : first - from + last - stored.height
    const next = Math.min(stored?.height == null || from < first ? from : stored.height + 1, last)
    const blocksPerSecond = await runTrial(new EthereumReader(nodes, assets), next, last)
    findings.push(fact(`The node serves the gateway's logs from block ${formatCount(next)}.`))
    findings.push(...nodes.limits.map((limit) => fact(`The node ${describeLimit(limit)}. Waybill keeps within that.`)))
    return { findings, backfill: { blocks, blocksPerSecond } }
  } catch (error) {
    const { lead } = nodes.pool
    const cause = lead.redact(findings.length === 0 ? (lead.lastTrouble?.cause ?? error) : messageOf(error))
    return { findings: [...findings, failure(`${lack} (${cause}). Check its URL, or use another node.`)] }
  } finally {
    nodes.close()
  }
}

/**
 * Reads the oldest blocks that are needed, because a node is most likely to lack those. Resolves to the speed in blocks
 * per second.
 */
async function runTrial(reader: EthereumReader, from: number, last: number): Promise<number> {
  const began = performance.now()
  let blocks = 0
  for await (const part of reader.readSpan({ from, to: Math.min(last, from + TRIAL_BLOCKS) })) {
    blocks += part.to - part.from + 1
    if (performance.now() - began > TRIAL_MS) break
  }
  return (blocks * 1000) / (performance.now() - began)
}
