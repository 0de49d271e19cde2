// Examines each of a chain's nodes, and then whether they can serve the chain together.
import type { AssetList } from '../assets'
import type { ChainConfig } from '../config'
import { rangeOf, type StoredRange, wantedFrom } from '../processor/progress/range'
import { assertNotReplaced, howToForget } from '../processor/progress/replaced'
import { messageOf } from '../support/errors'
import { type ChainId, isEthereum } from '../xcm/chain'
import { type ArchiveExam, examineArchives } from './archives'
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
    const findings = await examineRange(chain, stored, exams, assets)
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
  assets: AssetList,
): Promise<Finding[]> {
  if (!exams.some(({ isUsable }) => isUsable)) return [NO_USABLE_NODE]
  const head = Math.max(...exams.map(({ finalized }) => finalized?.height ?? 0))
  let next = head
  let storedBlocks = 0
  let refusal: Finding | undefined
  try {
    const nodes = exams.find(({ isUsable }) => isUsable)?.nodes
    if (nodes && stored?.lastFinal) await assertNotReplaced(nodes, stored.lastFinal)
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
  const archives = await examineArchives(chain, first.nodes, assets, { from: next, to: last })
  const backfill = refusal ?? backfillOf(usable, next, last, storedBlocks, archives)
  return [backfill, ...behindStored(chain.id, head, stored), ...archives.map(({ finding }) => finding)]
}

function backfillOf(
  exams: NodeExam[],
  next: number,
  last: number,
  storedBlocks: number,
  archives: ArchiveExam[],
): Finding {
  if (next >= last) return fact('The chain has no history left to read.')
  const able = exams.filter(({ oldest = Infinity }) => oldest <= Math.max(next, 1))
  if (able.length === 0) {
    const oldest = Math.min(...exams.map((exam) => exam.oldest ?? Infinity))
    return failure(
      `The chain needs the state of block ${formatCount(next)}, and its nodes have it only from ${formatCount(oldest)}. ` +
        'Put an archive node in its rpc, or raise its from.',
    )
  }
  const blocks = last - next + 1 - storedBlocks
  const speed = able.reduce((sum, { blocksPerSecond }) => sum + blocksPerSecond, 0)
  const places = `${able.length === 1 ? 'node' : 'nodes'} ${able.map(({ place }) => place).join(', ')}`
  const range = `${formatCount(blocks)} blocks, ${formatCount(next)} to ${formatCount(last)}`
  const savings = archives.flatMap(({ saving }) => saving ?? [])
  const saved = savings.map(({ height, shareOfCalls }) => Math.min(height - next + 1, blocks) * (1 - shareOfCalls))
  const seconds = (blocks - Math.max(0, ...saved)) / speed
  const help =
    seconds < blocks / speed
      ? `, since SQD tells which to read; without that, about ${formatDuration(blocks / speed)}`
      : ''
  return fact(`The backfill of ${range}, will take about ${formatDuration(seconds)} from ${places}${help}.`)
}

function behindStored(id: ChainId, finalized: number, stored: StoredRange | undefined): Finding[] {
  const last = stored?.lastFinal?.height ?? 0
  if (finalized >= last) return []
  const cause = `The chain's nodes have finalized block ${formatCount(finalized)}, and the database has those up to ${formatCount(last)}`
  return [failure(`${cause}. ${howToForget(id)}. Otherwise let the nodes catch up.`)]
}

function excused({ part, findings }: Section): Section {
  const excuse = (finding: Finding) =>
    finding.level === 'error' ? warning(`${finding.message} The chain is optional.`) : finding
  return { part, findings: findings.map(excuse) }
}
