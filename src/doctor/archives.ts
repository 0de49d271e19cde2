// Examines a chain's Portal and gateway. They only save time, so a problem with them is a warning, and never a failure.
import type { AssetList } from '../assets'
import type { ChainConfig } from '../config'
import type { Span } from '../processor/nodes/heights'
import { BlockReader } from '../processor/substrate/blocks/reader'
import type { Archive } from '../processor/substrate/history/archive'
import { archivesOf, worthReading } from '../processor/substrate/history/archive-search'
import type { Nodes } from '../processor/substrate/nodes/nodes'
import { runtimeRangeAt } from '../processor/substrate/nodes/runtime-ranges'
import { fact, type Finding, formatCount, warning } from './findings'

const SAMPLE_BLOCKS = 5000

/** A block with a message takes about this many calls, and a quiet block takes one. */
const CALLS_OF_BUSY_BLOCK = 5

export interface ArchiveExam {
  finding: Finding
  /**
   * Set if the archive works. Up to `height`, the archive reduces the calls to the nodes to the fraction
   * `shareOfCalls`.
   */
  saving?: { height: number; shareOfCalls: number }
}

export function examineArchives(chain: ChainConfig, nodes: Nodes, assets: AssetList, left: Span) {
  const reader = new BlockReader(chain.id, assets)
  return Promise.all(archivesOf(chain, false).map((archive) => examine(archive, nodes, reader, left)))
}

async function examine(archive: Archive, nodes: Nodes, reader: BlockReader, left: Span): Promise<ArchiveExam> {
  try {
    const height = Math.min(await archive.height(), left.to)
    const lowest = Math.min(Math.max(height - SAMPLE_BLOCKS + 1, left.from), height)
    const sample = await runtimeRangeAt(nodes, height, lowest)
    const heights = await worthReading(archive, nodes, reader, sample)
    const last = heights.at(-1)
    if (last === undefined) throw new Error(`it lacks block ${sample.from}, which is below its head`)
    const busyCalls = heights.length * CALLS_OF_BUSY_BLOCK
    const quietCalls = last - sample.from + 1 - heights.length
    const name = archive.kind === 'portal' ? 'Portal' : 'gateway'
    return {
      finding: fact(`Its ${name} has the blocks up to ${formatCount(height)}, which shortens a backfill.`),
      saving: { height, shareOfCalls: busyCalls / (busyCalls + quietCalls) },
    }
  } catch (error) {
    const cause = archive.describe(error)
    return {
      finding: warning(
        `History will come from the nodes, because of an error from ${cause}. Fix or remove its ${archive.kind}.`,
      ),
    }
  }
}
