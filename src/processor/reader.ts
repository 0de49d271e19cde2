import type { RpcClient } from '@subsquid/rpc-client'
import type { Runtime } from '@subsquid/substrate-runtime'
import type { AssetList } from '../assets'
import { type BlockFacts, type ChainEvent, endsExecution, type Envelope, matters, mayHaveSent } from '../mappings'
import { observeBlock } from '../mappings'
import type { Observation } from '../observations'
import { messageOf } from '../support/errors'
import { isRelay } from '../xcm/chain'
import { field, type Hex, integerOf, listOf } from '../xcm/value'
import { Body } from './body'
import { type BlockRef, readOutbound, readStorage } from './queues'
import { decodeCall } from './scale'

export interface Reading {
  observations: Observation[]
  faults: string[]
}

/**
 * How many blocks before an execution are searched for its message. A relay runs a message some blocks after it
 * backs it. The number is fixed, so that what is stored doesn't depend on where a batch began.
 */
const LOOKBACK = { relay: 3, parachain: 2 }

const BODIES_KEPT = 64

/** Fetches what the mappings need of a block, and runs them. */
export class BlockReader {
  private readonly bodies = new Map<Hex, Promise<Body>>()

  constructor(
    private readonly rpc: RpcClient,
    private readonly assets: AssetList,
  ) {}

  /** A node's error is thrown, for the batch to be tried again; a fault of the block's own is returned. */
  async read(block: BlockRef, events: ChainEvent[]): Promise<Reading> {
    if (!events.some(matters)) return { observations: [], faults: [] }
    const hasRun = events.some(endsExecution)
    const [body, time, outbound, inboundBefore] = await Promise.all([
      this.bodyOf(block, block.hash),
      this.timeOf(block),
      hasRun || events.some(mayHaveSent) ? readOutbound(block, events) : [],
      hasRun ? this.inboundBefore(block) : [],
    ])

    const faults = new Set<string>()
    const facts: BlockFacts = {
      ...this.runtimeFacts(block),
      chain: block.chain,
      height: block.height,
      relayBlock: isRelay(block.chain) ? block.height : (body.relayParent ?? null),
      inboundNow: hasRun ? body.inbound : [],
      time,
      events,
      outbound,
      inboundBefore,
      extrinsicAt(index) {
        const extrinsic = body.extrinsicAt(index)
        if (!extrinsic?.call) faults.add(`extrinsic ${index} doesn't fit the runtime's types`)
        return extrinsic
      },
    }
    try {
      return { observations: observeBlock(facts), faults: [...faults] }
    } catch (error) {
      return { observations: [], faults: [...faults, `its events can't be mapped: ${messageOf(error)}`] }
    }
  }

  async timeOf(block: BlockRef): Promise<number | null> {
    const stored = integerOf(await readStorage(block, 'Timestamp.Now'))
    return stored || ((await this.bodyOf(block, block.hash)).time ?? null)
  }

  private runtimeFacts({ chain, runtime }: BlockRef) {
    const pallets = listOf(field(field(runtime.metadata, 'value'), 'pallets', 'modules'))
    const balances = pallets.find((pallet) => field(pallet, 'name') === 'Balances')
    return {
      announcesUpward: runtime.hasEvent('ParachainSystem.UpwardMessageSent'),
      nativeAsset: this.assets.nativeAssetOf(chain, integerOf(field(balances, 'index'))),
      listedAsset: (currency: unknown) => this.assets.assetOf(chain, currency),
      decodeCall: (bytes: Hex) => decodeCall(runtime, bytes),
      moduleError: (index: number, error: number) =>
        errorName(
          runtime,
          pallets.find((pallet) => field(pallet, 'index') === index),
          error,
        ),
    }
  }

  private async inboundBefore(block: BlockRef): Promise<Envelope[]> {
    const depth = Math.min(block.height, isRelay(block.chain) ? LOOKBACK.relay : LOOKBACK.parachain)
    const inbound: Envelope[] = []
    let body = await this.bodyOf(block, block.hash)
    for (let back = 0; back < depth; back++) {
      body = await this.bodyOf(block, body.parentHash)
      inbound.unshift(...body.inbound)
    }
    return inbound
  }

  private bodyOf({ chain, runtime }: BlockRef, hash: Hex): Promise<Body> {
    const key = `${hash} ${runtime.specVersion}`
    const body = this.bodies.get(key) ?? Body.fetch(this.rpc, hash, chain, runtime)
    this.bodies.set(key, body)
    const [oldest = key] = this.bodies.keys()
    if (this.bodies.size > BODIES_KEPT) this.bodies.delete(oldest)
    return body
  }
}

function errorName(runtime: Runtime, pallet: unknown, index: number): string | undefined {
  const errors = field(pallet, 'errors')
  // From metadata version 14 on, errors are a type; before, a list.
  const variants = listOf(field(runtime.description.types[integerOf(field(errors, 'type')) ?? -1], 'variants'))
  const name = field(variants.find((variant) => field(variant, 'index') === index) ?? field(errors, index), 'name')
  return typeof name === 'string' ? name : undefined
}
