import type { RpcClient } from '@subsquid/rpc-client'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { Envelope, Extrinsic } from '../mappings'
import { readCall } from '../mappings/calls'
import { type ChainId, isRelay } from '../xcm/chain'
import { field, type Hex, hexOf, integerOf, listOf } from '../xcm/value'
import { parachainArrivals, upwardArrivals } from './queues'
import { decodeExtrinsic, isBare } from './scale'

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

  static async fetch(rpc: RpcClient, hash: Hex, chain: ChainId, runtime: Runtime): Promise<Body> {
    const block = field(await rpc.call<unknown>('chain_getBlock', [hash]), 'block')
    const parentHash = hexOf(field(field(block, 'header'), 'parentHash'))
    if (!parentHash) throw new Error(`the node has no body for block ${hash}; give rpc an archive node`)
    const extrinsics = listOf(field(block, 'extrinsics')).map((extrinsic) => hexOf(extrinsic) ?? '0x')
    return new Body(parentHash, extrinsics, chain, runtime)
  }

  extrinsicAt(index: number): Extrinsic | undefined {
    const encoded = this.extrinsics[index]
    if (encoded && !this.decoded.has(index)) this.decoded.set(index, decodeExtrinsic(this.runtime, encoded))
    return this.decoded.get(index)
  }

  get time(): number | undefined {
    return integerOf(field(this.inherent('Timestamp.set'), 'now'))
  }

  get relayParent(): number | undefined {
    const data = field(this.inherent('ParachainSystem.set_validation_data'), 'data')
    return integerOf(field(field(data, 'validationData'), 'relayParentNumber'))
  }

  get inbound(): Envelope[] {
    return (this.arrivals ??= isRelay(this.chain)
      ? upwardArrivals(this.inherent('ParaInherent.enter'), this.chain, this.runtime)
      : parachainArrivals(this.inherent('ParachainSystem.set_validation_data'), this.chain, this.runtime))
  }

  /** Inherents lead a block, in no fixed order. */
  private inherent(name: string): unknown {
    for (let index = 0; isBare(this.extrinsics[index] ?? '0x'); index++) {
      const call = readCall(this.extrinsicAt(index)?.call)
      if (call?.name === name) return call.args
    }
    return undefined
  }
}
