import type { RpcClient } from '@subsquid/rpc-client'
import type { AssetList } from '../assets'
import { type BlockFacts, type ChainEvent, endsExecution, type Envelope, isSignal, mayHaveSent } from '../mappings'
import { observeBlock } from '../mappings'
import type { Observation } from '../observations'
import { messageOf } from '../support/errors'
import { isRelay } from '../xcm/chain'
import { type Hex, integerOf } from '../xcm/value'
import { Body } from './body'
import { readOutbound } from './queues'
import { locateCredits } from './registry'
import { runtimeFacts } from './runtime'
import { type BlockRef, readStorage } from './storage'
import { readState } from './survey'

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

  /**
   * A node's error is thrown, for the batch to be tried again; a fault of the block's own is returned. A survey also
   * reads the whole of the state that events only change.
   */
  async read(block: BlockRef, events: ChainEvent[], isSurvey = false): Promise<Reading> {
    if (!isSurvey && !events.some(isSignal)) return { observations: [], faults: [] }
    const hasRun = events.some(endsExecution)
    const [body, time, outbound, inboundBefore, registeredAsset] = await Promise.all([
      this.bodyOf(block, block.hash),
      this.timeOf(block),
      hasRun || events.some(mayHaveSent) ? readOutbound(block, events) : [],
      hasRun ? this.inboundBefore(block) : [],
      locateCredits(block, hasRun ? events : []),
    ])

    const faults = new Set<string>()
    const facts: BlockFacts = {
      ...runtimeFacts(block.runtime, block.chain, this.assets),
      registeredAsset,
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
    const state = await readState(block, facts, isSurvey, faults)
    try {
      return { observations: [...observeBlock(facts), ...state], faults: [...faults] }
    } catch (error) {
      return { observations: state, faults: [...faults, `its events can't be mapped: ${messageOf(error)}`] }
    }
  }

  async timeOf(block: BlockRef): Promise<number | null> {
    const stored = integerOf(await readStorage(block, 'Timestamp.Now'))
    return stored || ((await this.bodyOf(block, block.hash)).time ?? null)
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
