import type { Runtime } from '@subsquid/substrate-runtime'
import type { Envelope, Extrinsic } from '../mappings'
import { decodeExtrinsic, decodeInherent } from '../scale/decode'
import type { Mask } from '../scale/walker'
import { type ChainId, isRelay } from '../xcm/chain'
import { field, type Hex, hexOf, integerOf, listOf } from '../xcm/value'
import { MissingBlockError } from './node-errors'
import { parachainArrivals, upwardArrivals } from './queues'
import type { BlockRef } from './storage'

const UPWARD: Mask = {
  data: { backedCandidates: { candidate: { descriptor: { paraId: true }, commitments: { upwardMessages: true } } } },
}
const RELAY_PARENT: Mask = { data: { validationData: { relayParentNumber: true } } }
const QUEUES: Mask = { downwardMessages: true, horizontalMessages: true }
const INBOUND: Mask = { data: QUEUES, inboundMessagesData: QUEUES }

/** A block's extrinsics, decoded only as they are asked for. */
export class Body {
  private readonly decoded = new Map<number, Extrinsic>()
  private arrivals: Envelope[] | undefined

  private constructor(
    readonly parentHash: Hex,
    private readonly extrinsics: Hex[],
    private readonly chain: ChainId,
    private readonly runtime: Runtime,
  ) {}

  /** `hash` is that of the block, or of one shortly before it. */
  static async fetch({ chain, runtime, rpc }: BlockRef, hash: Hex): Promise<Body> {
    const block = field(await rpc.call('chain_getBlock', [hash]), 'block')
    const parentHash = hexOf(field(field(block, 'header'), 'parentHash'))
    if (!parentHash) throw new MissingBlockError(`the node has no body for block ${hash}`)
    const extrinsics = listOf(field(block, 'extrinsics')).map((extrinsic) =>
      typeof extrinsic === 'string' ? extrinsic : '0x',
    )
    return new Body(parentHash, extrinsics, chain, runtime)
  }

  extrinsicAt(index: number): Extrinsic | undefined {
    const encoded = this.extrinsics[index]
    if (encoded && !this.decoded.has(index)) this.decoded.set(index, decodeExtrinsic(this.runtime, encoded))
    return this.decoded.get(index)
  }

  /** Some runtimes number the events of their last hooks as if an extrinsic followed the last. */
  get extrinsicCount(): number {
    return this.extrinsics.length
  }

  get time(): number | undefined {
    return integerOf(field(this.inherent('Timestamp.set', { now: true }), 'now'))
  }

  get relayParent(): number | undefined {
    const data = field(this.inherent('ParachainSystem.set_validation_data', RELAY_PARENT), 'data')
    return integerOf(field(field(data, 'validationData'), 'relayParentNumber'))
  }

  get inbound(): Envelope[] {
    return (this.arrivals ??= isRelay(this.chain)
      ? upwardArrivals(this.inherent('ParaInherent.enter', UPWARD), this.chain, this.runtime)
      : parachainArrivals(this.inherent('ParachainSystem.set_validation_data', INBOUND), this.chain, this.runtime))
  }

  private inherent(name: string, mask: Mask): unknown {
    return decodeInherent(this.runtime, this.extrinsics, name, mask)
  }
}
