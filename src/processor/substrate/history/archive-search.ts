// Asks an archive which blocks are worth reading, so that the nodes are asked about those alone.
import type { ChainConfig } from '../../../config'
import { TIMEOUT_MS } from '../../../rpc'
import { distinct } from '../../../support/collections'
import { backoffMs } from '../../../support/time'
import type { BlockReader } from '../blocks/reader'
import type { Nodes } from '../nodes/nodes'
import { hashAt, type RuntimeRange } from '../nodes/runtime-ranges'
import type { Archive } from './archive'
import { Gateway } from './gateway'
import { Portal } from './portal'

/** After a failure, the nodes are read for a while, and then the archive is tried again. */
const FIRST_REST_MS = 1000
const LONGEST_REST_MS = 300_000

/** While the blocks that are wanted are beyond an archive's head, it is asked for its head this often. */
const HEAD_POLL_MS = 3 * TIMEOUT_MS

/** Returns the chain's archives, in the order in which they are tried. */
export function archivesOf({ portal, gateway }: ChainConfig, isPatient: boolean): Archive[] {
  return [...(portal ? [new Portal(portal, isPatient)] : []), ...(gateway ? [new Gateway(gateway)] : [])]
}

/**
 * Resolves to the heights that are worth reading in as much of the range as one answer covers, including both ends of
 * that part. Resolves to no heights if the range is beyond the archive's head.
 */
export async function worthReading(archive: Archive, nodes: Nodes, reader: BlockReader, range: RuntimeRange) {
  const { from, runtime } = range
  const blocks = await archive.blocks(range, reader.signalNamesOf(runtime))
  const last = blocks.at(-1)
  if (!last) return []
  // Hashes come from the node, so an archive of another chain is noticed, and can't fill the database.
  if (last.hash !== (await hashAt(nodes, last.height))) throw new Error('its blocks are of another chain')
  const withSignal = blocks.filter(({ events }) => reader.hasSignal(runtime, events))
  return distinct([from, ...withSignal.map(({ height }) => height), last.height])
}

/** An archive only saves time, so its failures are reported and never thrown. */
export class ArchiveSearch {
  private head = -1
  private headAskedAt = -Infinity
  private failures = 0
  private restsUntil = 0

  constructor(
    private readonly archive: Archive,
    private readonly nodes: Nodes,
    private readonly reader: BlockReader,
  ) {}

  /**
   * Resolves to the heights that are worth reading in a first part of the range, or to no heights if no archive can
   * tell now.
   */
  async firstPartOf(range: RuntimeRange): Promise<number[]> {
    return this.unlessFailing(async () => ((await this.reaches(range.from)) ? this.ask(range) : []))
  }

  /** Like `firstPartOf`, but for the whole range. */
  async allOf(range: RuntimeRange): Promise<number[]> {
    return this.unlessFailing(async () => {
      const parts: number[][] = []
      for (let { from } = range; from <= range.to; from = (parts.at(-1)?.at(-1) ?? from) + 1) {
        if (!(await this.reaches(range.to))) return []
        parts.push(await this.ask({ ...range, from }))
      }
      return parts.flat()
    })
  }

  private async reaches(height: number): Promise<boolean> {
    if (height > this.head && performance.now() - this.headAskedAt > HEAD_POLL_MS) {
      this.head = await this.archive.height()
      this.headAskedAt = performance.now()
    }
    return height <= this.head
  }

  private async ask(range: RuntimeRange): Promise<number[]> {
    const { archive, nodes, reader } = this
    const heights = await worthReading(archive, nodes, reader, { ...range, to: Math.min(range.to, this.head) })
    if (heights.length === 0) throw new Error(`it lacks block ${range.from}, which is below its head`)
    this.failures = 0
    return heights
  }

  private async unlessFailing(search: () => Promise<number[]>): Promise<number[]> {
    if (performance.now() < this.restsUntil) return []
    try {
      return await search()
    } catch (error) {
      this.restsUntil = performance.now() + backoffMs(++this.failures, FIRST_REST_MS, LONGEST_REST_MS)
      const said = `${this.archive.describe(error)}. Reading history from the node meanwhile`
      if (this.failures === 1) this.nodes.pool.emit('trouble', { said, isFailover: false, isBlocking: false })
      return []
    }
  }
}
