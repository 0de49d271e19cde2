import type { Runtime } from '@subsquid/substrate-runtime'
import { LRUCache } from 'lru-cache'
import type { AssetList } from '../../../assets'
import {
  type BlockFacts,
  type ChainEvent,
  delegatorsToWatch,
  endsExecution,
  endsMigration,
  eventsAroundMessages,
  isSignal,
  mayBeSignal,
  mayHaveSent,
  observeBlock,
  type QueuedMessage,
} from '../../../mappings'
import { EVENTS_KEY, splitEvents } from '../../../scale/events'
import { memoized } from '../../../support/collections'
import { attempt, messageOf } from '../../../support/errors'
import { integerOf } from '../../../support/values'
import { type ChainId, isRelay } from '../../../xcm/chain'
import type { Hex } from '../../../xcm/value'
import { MissingBlockError } from '../../nodes/chain-nodes'
import type { Reading } from '../../store/readings'
import { watchDelegations } from '../state/delegations'
import { locateCurrencies } from '../state/registry'
import { type BlockRef, readStorage } from '../state/storage'
import { type EarlierBlocks, readState } from '../state/read-state'
import { Body } from './body'
import { PipelineCache } from './pipelines'
import { readOutbound } from './queues'
import { runtimeFacts, type RuntimeFacts } from './runtime-facts'

/**
 * How many blocks before an execution are searched for its message. A relay runs a message some blocks after it
 * backs it. The number is fixed, so that what is stored doesn't depend on where a batch began. The search doesn't stop
 * at the first message with the right id, because an older one with the same topic may be the one that ran.
 */
const LOOKBACK = { relay: 3, parachain: 2 }

const BODIES_KEPT = 64

const AHEAD: EarlierBlocks = { needsFullState: false, knownDelegators: () => Promise.resolve([]) }

/**
 * Fetches what the mappings need of a block, and runs them. A node's error is thrown. A part of the block that can't be
 * read becomes a fault.
 */
export class BlockReader {
  private readonly pipelines = new PipelineCache()
  private readonly bodies = new LRUCache<string, Promise<Body>>({ max: BODIES_KEPT })
  private readonly runtimes = new WeakMap<Runtime, { facts: RuntimeFacts; signals: Set<string> }>()

  constructor(
    private readonly chain: ChainId,
    private readonly assets: AssetList,
  ) {}

  async read(block: BlockRef, earlier = AHEAD): Promise<Reading> {
    return this.readFrom(block, await eventsOf(block), earlier)
  }

  /** Resolves to undefined if the block can be read only after the blocks before it. */
  async readAhead(block: BlockRef): Promise<Reading | undefined> {
    const events = await eventsOf(block)
    return events?.some(endsMigration) ? undefined : this.readFrom(block, events, AHEAD)
  }

  async timeOf(block: BlockRef): Promise<number | null> {
    const stored = integerOf(await readStorage(block, 'Timestamp.Now'))
    return stored || ((await this.bodyOf(block, block.hash)).time ?? null)
  }

  signalNamesOf(runtime: Runtime): string[] {
    return [...this.knownOf(runtime).signals]
  }

  hasSignal(runtime: Runtime, events: ChainEvent[]): boolean {
    const { facts, signals } = this.knownOf(runtime)
    return events.some((event) => signals.has(event.name) && isSignal(event, facts))
  }

  private async readFrom(block: BlockRef, split: ChainEvent[] | undefined, earlier: EarlierBlocks): Promise<Reading> {
    const faults = new Set(split ? [] : ["its events don't fit the runtime's types"])
    const events = split ?? []
    if (!earlier.needsFullState && !this.hasSignal(block.runtime, events)) {
      return { observations: [], faults: [...faults] }
    }

    const { facts, parentHash } = await this.gather(block, events, (message) => {
      faults.add(message)
    })
    const mapped = <Item>(map: (facts: BlockFacts) => Item[]) => {
      try {
        return map(facts)
      } catch (error) {
        faults.add(`its events can't be mapped: ${messageOf(error)}`)
        return []
      }
    }
    const watched = await watchDelegations(block, parentHash, facts.proxyPallets, mapped(delegatorsToWatch))
    facts.delegationsOf = (account) => watched.delegationsOf(account)
    const state = await readState(block, facts, watched.changed, earlier)
    return {
      observations: [...mapped(observeBlock), ...state],
      faults: [...faults],
      isEndOfMigration: events.some(endsMigration),
    }
  }

  private async gather(block: BlockRef, events: ChainEvent[], fault: BlockFacts['fault']) {
    const hasRun = events.some(endsExecution)
    const [body, outbound, inboundBefore, registeredAsset] = await Promise.all([
      this.bodyOf(block, block.hash),
      hasRun || events.some(mayHaveSent) ? readOutbound(block, events) : [],
      hasRun ? this.inboundBefore(block) : [],
      locateCurrencies(block, eventsAroundMessages(events)),
    ])
    const pipelines = body.needsPipelines ? await this.pipelines.of(block, body.parentHash) : undefined
    const facts: BlockFacts = {
      ...this.knownOf(block.runtime).facts,
      chain: block.chain,
      height: block.height,
      time: body.time || (await this.timeOf(block)),
      events,
      outbound,
      inboundBefore,
      registeredAsset,
      fault,
      relayBlock: isRelay(block.chain) ? block.height : (body.relayParent ?? null),
      inboundNow: hasRun ? body.inbound : [],
      delegationsOf: () => [],
      extrinsicAt: body.extrinsicReader(pipelines, fault),
    }
    return { facts, parentHash: block.height > 0 ? body.parentHash : block.hash }
  }

  private knownOf(runtime: Runtime) {
    return memoized(this.runtimes, runtime, () => {
      const facts = runtimeFacts(runtime, this.chain, this.assets)
      const signals = new Set(Object.keys(runtime.events.definitions).filter((name) => mayBeSignal(name, facts)))
      return { facts, signals }
    })
  }

  private async inboundBefore(block: BlockRef): Promise<QueuedMessage[]> {
    const depth = Math.min(block.height, isRelay(block.chain) ? LOOKBACK.relay : LOOKBACK.parachain)
    const inbound: QueuedMessage[] = []
    let body = await this.bodyOf(block, block.hash)
    for (let back = 0; back < depth; back++) {
      body = await this.bodyOf(block, body.parentHash)
      inbound.unshift(...body.inbound)
    }
    return inbound
  }

  private bodyOf(block: BlockRef, hash: Hex): Promise<Body> {
    const key = `${hash} ${block.runtime.specVersion}`
    return memoized<string, Promise<Body>>(this.bodies, key, () => {
      const body = Body.fetch(block, hash)
      body.catch(() => this.bodies.delete(key))
      return body
    })
  }
}

/** If the events can't be decoded, they are fetched again, in case the node garbled them. */
async function eventsOf({ runtime, height, hash, rpc }: BlockRef): Promise<ChainEvent[] | undefined> {
  if (height === 0) return []
  for (let tries = 0; tries < 3; tries++) {
    const stored = await rpc.call('state_getStorage', [EVENTS_KEY, hash])
    if (typeof stored !== 'string') {
      throw new MissingBlockError(
        `The nodes give no events for block ${height}, though every block has some. Put another archive node in the chain's rpc.`,
      )
    }
    const events = attempt(() => splitEvents(runtime, stored))
    if (events) return events
  }
  return undefined
}
