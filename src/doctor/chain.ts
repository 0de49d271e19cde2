// Examines a chain's nodes, and tells what they come to together.
import type { AssetList } from '../assets'
import type { ChainConfig } from '../config'
import { rangeOf, type StoredRange, wantedFrom } from '../processor/progress/range'
import { Gateway } from '../processor/substrate/history/gateway'
import { hashAt } from '../processor/substrate/nodes/runtime-ranges'
import { messageOf } from '../support/errors'
import { isEthereum } from '../xcm/chain'
import { examineEthereum } from './ethereum'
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
import { NodeExam } from './node'

export async function examineChain(
  chain: ChainConfig,
  stored: StoredRange | undefined,
  assets: AssetList,
): Promise<Section[]> {
  const sections = await (isEthereum(chain.id) ? examineEthereum : examineSubstrate)(chain, stored, assets)
  return chain.optional ? sections.map(excused) : sections
}

async function examineSubstrate(
  chain: ChainConfig,
  stored: StoredRange | undefined,
  assets: AssetList,
): Promise<Section[]> {
  const exams = chain.rpc.map((_, at) => new NodeExam(chain, at + 1, assets))
  try {
    await Promise.all(exams.map((exam) => exam.identify()))
    rejectOtherGeneses(exams, stored)
    const findings = await examineRange(chain, stored, exams)
    return [
      ...exams.map((exam) => ({ part: `${chain.id} node ${exam.place}`, findings: exam.findings })),
      { part: chain.id, findings },
    ]
  } finally {
    for (const exam of exams) exam.close()
  }
}

function rejectOtherGeneses(exams: NodeExam[], stored: StoredRange | undefined): void {
  const usable = exams.filter(({ isUsable }) => isUsable)
  const expected = stored?.genesis ?? usable[0]?.genesis
  const source = stored?.genesis ? 'the database' : `node ${usable[0]?.place}`
  for (const exam of usable) {
    if (exam.genesis !== expected) exam.reject(`its genesis is ${exam.genesis}, and ${source} has ${expected}`)
  }
}

async function examineRange(
  chain: ChainConfig,
  stored: StoredRange | undefined,
  exams: NodeExam[],
): Promise<Finding[]> {
  if (!exams.some(({ isUsable }) => isUsable)) return [NO_USABLE_NODE]
  const head = Math.max(...exams.map(({ finalized }) => finalized?.height ?? 0))
  let next = head
  let storedBlocks = 0
  let refusal: Finding | undefined
  try {
    const nodes = exams.find(({ isUsable }) => isUsable)?.nodes
    const wanted = nodes && (await wantedFrom(chain, nodes, stored, head))
    const { from, first } = rangeOf({ ...chain, from: wanted }, stored, head)
    next = stored?.height == null || from < first ? from : stored.height + 1
    if (stored?.height != null && from < first) storedBlocks = stored.height - first + 1
  } catch (error) {
    refusal = failure(messageOf(error))
  }
  await Promise.all(exams.map((exam) => exam.examine(next)))

  const usable = exams.filter(({ isUsable }) => isUsable)
  const [first] = usable
  if (!first) return [NO_USABLE_NODE]
  const last = Math.min(chain.to ?? head, head)
  const gateway = chain.gateway === undefined ? [] : [await examineGateway(chain.gateway, first, last)]
  return [refusal ?? backfillOf(usable, next, last, storedBlocks), ...gateway]
}

function backfillOf(exams: NodeExam[], next: number, last: number, storedBlocks: number): Finding {
  if (next >= last) return fact('It has no history left to read.')
  const able = exams.filter(({ oldest = Infinity }) => oldest <= Math.max(next, 1))
  if (able.length === 0) {
    const oldest = Math.min(...exams.map((exam) => exam.oldest ?? Infinity))
    return failure(
      `It needs the state of block ${formatCount(next)}, and its nodes have it only from ${formatCount(oldest)}. ` +
        'Put an archive node in its rpc, or raise its from.',
    )
  }
  const blocks = last - next + 1 - storedBlocks
  const speed = able.reduce((sum, { blocksPerSecond }) => sum + blocksPerSecond, 0)
  const places = `${able.length === 1 ? 'node' : 'nodes'} ${able.map(({ place }) => place).join(', ')}`
  const range = `${formatCount(blocks)} blocks, ${formatCount(next)} to ${formatCount(last)}`
  return fact(`Its backfill of ${range}, will take about ${formatDuration(blocks / speed)} from ${places}.`)
}

/** A gateway only saves time, so nothing about it is a failure. */
async function examineGateway(url: string, { nodes }: NodeExam, last: number): Promise<Finding> {
  const gateway = new Gateway(url)
  try {
    const height = Math.min(await gateway.height(), last)
    const [block] = await gateway.blocks(height, height, [])
    if (block?.hash !== (await hashAt(nodes, height))) throw new Error('its blocks are of another chain')
    return fact(`Its gateway has the blocks up to ${formatCount(height)}, which shortens a backfill.`)
  } catch (error) {
    return warning(
      `History will come from its nodes, for trouble with ${gateway.describe(error)}. Mend or drop its gateway.`,
    )
  }
}

function excused({ part, findings }: Section): Section {
  const excuse = (finding: Finding) =>
    finding.level === 'error' ? warning(`${finding.message} The chain is optional.`) : finding
  return { part, findings: findings.map(excuse) }
}
