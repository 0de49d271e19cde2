import type { Runtime } from '@subsquid/substrate-runtime'
import type { BlockFacts, Extrinsic, QueuedMessage } from '../../../mappings'
import { decodeExtrinsic, decodeInherent, pipelineVersionOf } from '../../../scale/decode'
import { FIRST_PIPELINE, type Pipelines } from '../../../scale/pipelines'
import type { Mask } from '../../../scale/walker'
import { memoized } from '../../../support/collections'
import { field, integerOf, listOf } from '../../../support/values'
import { type ChainId, isRelay } from '../../../xcm/chain'
import { type Hex, hexOf } from '../../../xcm/value'
import { MissingBlockError } from '../../nodes/chain-nodes'
import type { BlockRef } from '../state/storage'
import { inboundOfParachain, inboundOfRelay } from './queues'

const UPWARD: Mask = {
  data: { backedCandidates: { candidate: { descriptor: { paraId: true }, commitments: { upwardMessages: true } } } },
}
const RELAY_PARENT: Mask = { data: { validationData: { relayParentNumber: true } } }
const QUEUES: Mask = { downwardMessages: true, horizontalMessages: true }
const INBOUND: Mask = { data: QUEUES, inboundMessagesData: QUEUES }

/** A block's extrinsics, decoded only as they are asked for. */
export class Body {
  private decodedInbound: QueuedMessage[] | undefined

  private constructor(
    readonly parentHash: Hex,
    private readonly extrinsics: Hex[],
    private readonly chain: ChainId,
    private readonly runtime: Runtime,
  ) {}

  /** `hash` is the hash of the block, or of a block shortly before it. */
  static async fetch({ chain, runtime, rpc }: BlockRef, hash: Hex): Promise<Body> {
    const block = field(await rpc.call('chain_getBlock', [hash]), 'block')
    const parentHash = hexOf(field(field(block, 'header'), 'parentHash'))
    if (!parentHash) throw new MissingBlockError(`the node has no body for block ${hash}`)
    const extrinsics = listOf(field(block, 'extrinsics')).map((extrinsic) =>
      typeof extrinsic === 'string' ? extrinsic : '0x',
    )
    return new Body(parentHash, extrinsics, chain, runtime)
  }

  /** Whether the block has a general transaction that only V16 metadata describes. */
  get needsPipelines(): boolean {
    return this.extrinsics.some((encoded) => (pipelineVersionOf(encoded) ?? FIRST_PIPELINE) !== FIRST_PIPELINE)
  }

  /**
   * Returns a function that reads the block's extrinsics. The function calls `fault` for each extrinsic that it can't
   * read.
   */
  extrinsicReader(pipelines: Pipelines | undefined, fault: (message: string) => void): BlockFacts['extrinsicAt'] {
    const decoded = new Map<number, Extrinsic>()
    return (index) => {
      const encoded = this.extrinsics[index]
      // Some runtimes number the events of their last hooks as if an extrinsic followed the last.
      if (encoded === undefined) return undefined
      const version = pipelineVersionOf(encoded) ?? FIRST_PIPELINE
      const extrinsic = memoized(decoded, index, () => decodeExtrinsic(this.runtime, encoded, pipelines?.get(version)))
      if (extrinsic.call) return extrinsic
      const lacksMetadata = version !== FIRST_PIPELINE && !pipelines
      fault(
        lacksMetadata
          ? `extrinsic ${index} is a general transaction of pipeline ${version}, and no node gave the V16 metadata that describes it`
          : `extrinsic ${index} doesn't fit the runtime's types`,
      )
      return extrinsic
    }
  }

  get time(): number | undefined {
    return integerOf(field(this.inherent('Timestamp.set', { now: true }), 'now'))
  }

  get relayParent(): number | undefined {
    const data = field(this.inherent('ParachainSystem.set_validation_data', RELAY_PARENT), 'data')
    return integerOf(field(field(data, 'validationData'), 'relayParentNumber'))
  }

  get inbound(): QueuedMessage[] {
    this.decodedInbound ??= isRelay(this.chain)
      ? inboundOfRelay(this.inherent('ParaInherent.enter', UPWARD), this.chain, this.runtime)
      : inboundOfParachain(this.inherent('ParachainSystem.set_validation_data', INBOUND), this.chain, this.runtime)
    return this.decodedInbound
  }

  private inherent(name: string, mask: Mask): unknown {
    return decodeInherent(this.runtime, this.extrinsics, name, mask)
  }
}
