// Examines one node of a chain by itself.
import type { Runtime } from '@subsquid/substrate-runtime'
import type { AssetList } from '../assets'
import { type ChainConfig, nodeAlone } from '../config'
import type { Head } from '../processor/nodes/chain-nodes'
import { BlockReader } from '../processor/substrate/blocks/reader'
import { Nodes } from '../processor/substrate/nodes/nodes'
import { oldestReadable } from '../processor/substrate/nodes/pruning'
import { runtimeIn, runtimeRangeAt } from '../processor/substrate/nodes/runtime-ranges'
import { describeLimit } from '../rpc'
import { hasPallet } from '../scale/metadata'
import { fact, failure, type Finding, formatCount, formatDuration, warning } from './findings'
import { type Identity, mismatchOf, quoted } from './identity'
import { examineMethods, examineRuntime } from './runtime'
import { runTrial, tryBatches } from './trial'

/** On a healthy chain, the finalized block is less than a minute old. */
const STALE_SECONDS = 15 * 60

export class NodeExam {
  readonly findings: Finding[] = []
  /** These fields are set once they are known, and only for a node of the right chain. */
  genesis: string | undefined
  finalized: Head | undefined
  oldest: number | undefined
  blocksPerSecond = 0
  readonly nodes: Nodes
  private runtime: Runtime | undefined

  constructor(
    private readonly chain: ChainConfig,
    /** The node's position in `rpc`, counted from 1. */
    readonly place: number,
    private readonly assets: AssetList,
  ) {
    this.nodes = new Nodes(nodeAlone(chain, place - 1))
  }

  get isUsable(): boolean {
    return this.finalized !== undefined
  }

  /** Checks that the node answers, and that it claims to serve the right chain. */
  identify(): Promise<void> {
    return this.guard("The node doesn't answer", 'Check its URL and that it runs, or drop it from rpc.', async () => {
      const { nodes } = this
      await nodes.pool.connect()
      const finalized = await nodes.finalizedHead()
      // The next block's runtime is in this block's state, which even a pruned node has.
      const runtime = await runtimeIn(nodes, finalized.hash)
      const identity = await this.readIdentity(finalized, runtime)
      const mismatch = mismatchOf(this.chain.id, identity)
      if (mismatch) return this.reject(mismatch)

      const name = identity.name === undefined ? '' : ` for ${quoted(identity.name)}`
      this.findings.push(fact(`The node answers${name}, and has finalized block ${formatCount(finalized.height)}.`))
      this.genesis = nodes.genesis
      this.finalized = finalized
      this.runtime = runtime
    })
  }

  reject(cause: string): void {
    this.findings.push(failure(`The node does not serve ${this.chain.id}: ${cause}. Correct the chain's rpc or id.`))
    this.finalized = undefined
  }

  /** `next` is the first block that is left to index. */
  examine(next: number): Promise<void> {
    return this.guard('The node fails to serve blocks', 'Use another node.', async () => {
      const { nodes, finalized, runtime, findings } = this
      if (!finalized || !runtime) return
      const { id, to = Infinity } = this.chain
      if (to > finalized.height) findings.push(...(await this.examineAge(finalized, runtime)))

      const oldest = await oldestReadable(nodes, 1, finalized.height)
      findings.push(
        fact(
          `The node's oldest block with state is ${formatCount(oldest)}: it is ${oldest > 1 ? 'pruned' : 'an archive'}.`,
        ),
      )
      findings.push(...examineRuntime(id, runtime, 'at its head'))
      const last = Math.min(to, finalized.height)
      const first = Math.max(next, oldest)
      const earliest = first <= last ? (await runtimeRangeAt(nodes, first, first, runtime)).runtime : runtime
      if (earliest !== runtime) findings.push(...examineRuntime(id, earliest, `at block ${formatCount(first)}`))
      findings.push(...(await examineMethods(nodes, runtime, finalized)))

      this.oldest = oldest
      await this.examineLimits(oldest, last < oldest ? finalized.height : last)
    })
  }

  close(): void {
    this.nodes.close()
  }

  private async readIdentity(finalized: Head, runtime: Runtime): Promise<Identity> {
    const { nodes } = this
    return {
      name: await nodes.call<string>('system_chain', [], { tries: 2 }).catch(() => undefined),
      paraId: await nodes.paraId(finalized.hash),
      hasRelayRuntime: hasPallet(runtime, 'ParaInherent'),
    }
  }

  private async examineAge(finalized: Head, runtime: Runtime): Promise<Finding[]> {
    const { id } = this.chain
    const time = await new BlockReader(id, this.assets).timeOf({ chain: id, ...finalized, runtime, rpc: this.nodes })
    const seconds = time === null ? 0 : (Date.now() - time) / 1000
    if (seconds < STALE_SECONDS) return []
    const fix = 'Let it catch up; or, if the chain has stopped, mark it optional or set its to.'
    return [warning(`The node's last finalized block is ${formatDuration(seconds)} old. ${fix}`)]
  }

  private async examineLimits(oldest: number, last: number): Promise<void> {
    if (last < oldest) return
    const { nodes, findings } = this
    await tryBatches(nodes)
    const { blocks, blocksPerSecond } = await runTrial(nodes, this.assets, oldest, last)
    const { rateLimit, maxBatch } = nodes.chain.caps?.[0] ?? {}
    if (rateLimit !== undefined) findings.push(fact(`The config caps it at ${rateLimit} calls a second.`))
    if (maxBatch !== undefined) findings.push(fact(`The config caps its batches at ${maxBatch}.`))
    findings.push(
      ...nodes.pool.limits.map((limit) => fact(`The node ${describeLimit(limit)}. Waybill keeps within that.`)),
    )
    if (blocks === 0) throw new Error('it gave none in time')

    const speed = `${formatCount(blocks)} blocks, at ${Number(blocksPerSecond.toPrecision(2))} a second`
    findings.push(fact(`The node served ${speed}${nodes.pool.limits.length === 0 ? ', and showed no limit' : ''}.`))
    this.blocksPerSecond = blocksPerSecond
  }

  private async guard(what: string, fix: string, work: () => Promise<void>): Promise<void> {
    const began = performance.now()
    try {
      await work()
    } catch (error) {
      // This pool has only one node, so the pool's own messages would always call it node 1.
      const { lead } = this.nodes.pool
      const trouble = lead.lastTrouble && lead.lastTrouble.at >= began ? lead.lastTrouble.cause : error
      this.findings.push(failure(`${what} (${lead.redact(trouble)}). ${fix}`))
      this.finalized = undefined
    }
  }
}
