// Reads the supplies and the reserves of a Substrate chain.
import type { Runtime } from '@subsquid/substrate-runtime'
import { LRUCache } from 'lru-cache'
import type { AssetList } from '../../assets'
import type { MoneyEvent, Observation } from '../../observations'
import { accountBytesOf } from '../../scale/metadata'
import { distinct, memoized } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import {
  assetHubOf,
  checkingGaugeOf,
  type Gauge,
  isTeleported,
  keyOfGauge,
  partsOfBacking,
  reserveChainsOf,
  sovereignGaugesOf,
  supplyGaugeOf,
} from '../../xcm/backings'
import { type ChainId, isRelay, relayOf } from '../../xcm/chain'
import { type Hex, kindOf } from '../../xcm/value'
import { runtimeFacts } from '../substrate/blocks/runtime-facts'
import type { Nodes } from '../substrate/nodes/nodes'
import { runtimeIn } from '../substrate/nodes/runtime-ranges'
import { type Currency, type Entry, entryOf, readCurrencies } from '../substrate/state/currencies'
import { type BlockRef, decodeStored, readRaw } from '../substrate/state/storage'
import { type Figure, NoStateError, type Snapshot, type StateReader } from './state'

/** A node that fails a reading this often is given up on. The next reading is tried all the same. */
const TRIES = 10

const UPGRADE = 'System.LastRuntimeUpgrade'
const STAGES = ['RcMigrator.RcMigrationStage', 'AhMigrator.AhMigrationStage']

/** The storage layout of one runtime. */
interface Layout {
  runtime: Runtime
  /** The value of `System.LastRuntimeUpgrade` under this runtime. */
  upgrade: Hex | undefined
  currencies: Map<AssetId, Currency>
  entries: Map<string, Entry | undefined>
}

type TeleportRole = 'keeps the checking account' | 'has a supply' | 'is migrating'

/** The relay keeps the checking account until its move to Asset Hub, and Asset Hub keeps it afterwards. */
function teleportRoleOf(chain: ChainId, runtime: Runtime, stage: string | undefined): TeleportRole {
  if (!isRelay(chain) && chain !== assetHubOf(chain)) return 'has a supply'
  if (stage && !['Pending', 'Scheduled', 'MigrationDone'].includes(stage)) return 'is migrating'
  // Once a runtime has dropped its migrator, the place of staking shows that the move has happened.
  const hasMoved = STAGES.some((item) => runtime.hasStorageItem(item))
    ? stage === 'MigrationDone'
    : runtime.hasStorageItem(isRelay(chain) ? 'StakingAhClient.Mode' : 'Staking.Bonded')
  return hasMoved === isRelay(chain) ? 'has a supply' : 'keeps the checking account'
}

function moneyEventsOf(observation: Observation): MoneyEvent[] {
  if ('moneyEvents' in observation) return observation.moneyEvents
  if (observation.kind === 'claim') return observation.parent ? [] : observation.payments
  return ('local' in observation && observation.local?.moneyEvents) || []
}

export class SubstrateState implements StateReader {
  private readonly chain: ChainId
  private readonly hashes = new LRUCache<number, Hex>({ max: 2000 })
  private layout: Layout | undefined
  /** The reserves that are read. A reserve is added once it is seen to hold something, or a message names it. */
  private readonly reserves = new Map<string, Gauge>()
  private holders = ''
  /** The assets that events have named. A name that leads to no currency must not cause a new search each time. */
  private readonly named = new Set<AssetId>()

  /** `known` are the gauges that were read before the processor started. */
  constructor(
    private readonly nodes: Nodes,
    private readonly list: AssetList,
    known: Gauge[],
  ) {
    this.chain = nodes.chain.id
    for (const gauge of known) if (gauge.role === 'sovereign') this.reserves.set(keyOfGauge(gauge), gauge)
  }

  async prepare(heights: number[], known: Map<number, Hex>): Promise<void> {
    for (const [height, hash] of known) this.hashes.set(height, hash)
    const missing = heights.filter((height) => !this.hashes.has(height))
    if (missing.length === 0) return
    const found = await this.nodes.finalizedHashes(missing)
    for (const [at, height] of missing.entries()) this.hashes.set(height, found[at])
  }

  async discover(holders: ChainId[], observations: Observation[], from: number, to: number): Promise<boolean> {
    const events = observations.flatMap(moneyEventsOf).filter((event) => 'account' in event)
    const assets = events.flatMap(({ asset, listedAsset }) => asset ?? listedAsset ?? [])
    const isNew = (asset: AssetId) => !this.named.has(asset) && !this.layout?.currencies.get(asset)?.hasSupply
    const isStale = observations.some(({ kind }) => kind === 'listing') || assets.some(isNew)
    const before = this.layout && this.gaugesOf(this.layout).length
    const layout = this.layout && !isStale ? this.layout : await this.readLayout(to)
    if (layout !== this.layout) for (const asset of assets) this.named.add(asset)
    this.layout = layout

    const candidatesOf = (asset: AssetId) => {
      const { pallet, hasSupply } = layout.currencies.get(asset) ?? {}
      const length = 2 + 2 * accountBytesOf(layout.runtime)
      const gauges = pallet && hasSupply ? sovereignGaugesOf(this.chain, asset, holders) : []
      return gauges.map((gauge) => ({ ...gauge, account: gauge.account?.slice(0, length) ?? null }))
    }
    const add = (gauge: Gauge) => this.reserves.set(keyOfGauge(gauge), gauge)
    if (holders.join() !== this.holders) {
      const all = [...layout.currencies.keys()].flatMap(candidatesOf)
      const keys = all.map((gauge) => this.entry(layout, gauge)?.key)
      for (const height of distinct([from, to])) {
        const stored = await readRaw(await this.blockAt(height, layout.runtime), keys)
        // The relay's token has two reserves, and an empty one must be known to be empty.
        all
          .filter((gauge, at) => stored[at] || partsOfBacking(gauge.backing).asset === relayOf(this.chain))
          .forEach(add)
      }
      this.holders = holders.join()
    }
    for (const event of events) {
      candidatesOf(event.asset ?? event.listedAsset ?? '')
        .filter(({ account }) => account === event.account)
        .forEach(add)
    }
    return this.gaugesOf(layout).length !== before
  }

  async read(height: number): Promise<Snapshot> {
    const snapshot = this.layout && (await this.readWith(this.layout, height))
    if (snapshot) return snapshot
    // A runtime upgrade can change the keys, so the block is read again with its own runtime.
    const layout = await this.readLayout(height)
    this.layout = layout
    const again = await this.readWith(layout, height)
    if (again) return again
    throw new NoStateError(`its nodes disagree about block ${height}`)
  }

  changeShownBy(observations: Observation[], { backing, account }: Gauge): bigint {
    const { asset } = partsOfBacking(backing)
    const sum = (sign: bigint, own: { asset: string | null; listedAsset: string | null; amount: string }) =>
      (own.asset ?? own.listedAsset) === asset ? sign * BigInt(own.amount) : 0n
    function changeBy(event: MoneyEvent): bigint {
      const isOwn = 'account' in event && (account === null || account === event.account)
      if (event.type === 'swap') return account === null ? sum(1n, event.sold) + sum(-1n, event.bought) : 0n
      if (event.type === 'credit' || event.type === 'debit') {
        return isOwn ? sum(event.type === 'credit' ? 1n : -1n, event) : 0n
      }
      if (event.type !== 'transfer' || account === null) return 0n
      return sum(BigInt(isOwn) - BigInt(event.from === account), event)
    }
    return observations.flatMap(moneyEventsOf).reduce((total, event) => total + changeBy(event), 0n)
  }

  private gaugesOf({ currencies }: Layout): Gauge[] {
    const { chain } = this
    const held = [...currencies.keys()].filter(
      (asset) => isTeleported(asset, chain) || reserveChainsOf(chain, asset).length > 0,
    )
    const checking = isTeleported(relayOf(chain), chain) ? [checkingGaugeOf(chain)] : []
    return [...held.map((asset) => supplyGaugeOf(chain, asset)), ...checking, ...this.reserves.values()]
  }

  private entry({ runtime, currencies, entries }: Layout, gauge: Gauge): Entry | undefined {
    return memoized(entries, keyOfGauge(gauge), () => {
      const currency = currencies.get(partsOfBacking(gauge.backing).asset)
      return currency && entryOf(runtime, currency, gauge.account)
    })
  }

  private async blockAt(height: number, runtime: Runtime): Promise<BlockRef> {
    await this.prepare([height], new Map())
    const rpc = this.nodes.forBlock(height)
    const call = (method: string, params: unknown[]) => rpc.call(method, params, { tries: TRIES })
    return { chain: this.chain, height, hash: this.hashes.get(height) ?? '0x', runtime, rpc: { call } }
  }

  private async readLayout(height: number): Promise<Layout> {
    await this.prepare([height], new Map())
    const runtime = await runtimeIn(this.nodes, this.hashes.get(height) ?? '0x')
    const block = await this.blockAt(height, runtime)
    const [[upgrade], currencies] = await Promise.all([
      readRaw(block, keysOf(runtime, [UPGRADE])),
      readCurrencies(block, this.list, runtimeFacts(runtime, this.chain, this.list).nativeAsset),
    ])
    return { runtime, upgrade, currencies, entries: new Map() }
  }

  /** Resolves to undefined if the block has another runtime than the layout's. */
  private async readWith(layout: Layout, height: number): Promise<Snapshot | undefined> {
    const { runtime } = layout
    const gauges = this.gaugesOf(layout)
    // Every block has this value. Without it, a node that answers null to everything would seem to show empty reserves.
    const proof = runtime.hasStorageItem('Balances.TotalIssuance') ? 'Balances.TotalIssuance' : 'System.Number'
    const stageItem = STAGES.find((item) => runtime.hasStorageItem(item)) ?? ''
    const keys = [
      ...keysOf(runtime, [proof, UPGRADE, 'Timestamp.Now', stageItem]),
      ...gauges.map((gauge) => this.entry(layout, gauge)?.key),
    ]
    const block = await this.blockAt(height, runtime)
    const first = await readRaw(block, keys)
    const [hasState, upgrade, now, stage, ...values] = first[0] ? first : await readRaw(block, keys)
    if (!hasState) throw new NoStateError('its node shows no balances')
    if (upgrade !== layout.upgrade) return undefined

    const role = teleportRoleOf(this.chain, runtime, kindOf(decodeStored(runtime, stageItem, stage)))
    const figures = gauges.flatMap((gauge, at): Figure[] => {
      const { holder, asset } = partsOfBacking(gauge.backing)
      if (role === 'is migrating' && asset === relayOf(this.chain)) {
        return [{ ...gauge, amount: null, problem: 'the move to Asset Hub is under way' }]
      }
      if (holder === null && (gauge.role === 'checking') !== (role === 'keeps the checking account')) return []
      const amount = this.entry(layout, gauge)?.amountIn(values[at])
      const problem = "the chain keeps this asset in a contract, or in storage that Waybill can't read"
      return [amount === undefined ? { ...gauge, amount: null, problem } : { ...gauge, amount }]
    })
    const time = Number(decodeStored(runtime, 'Timestamp.Now', now) ?? 0)
    // The SDK added this event before it began to keep traps in the supply.
    const dropsTraps = !runtime.hasEvent('Balances.MintedCredit')
    return { height, time, dropsTraps, figures: new Map(figures.map((figure) => [keyOfGauge(figure), figure])) }
  }
}

function keysOf(runtime: Runtime, items: string[]): (Hex | undefined)[] {
  return items.map((item) => (item && runtime.hasStorageItem(item) ? runtime.encodeStorageKey(item) : undefined))
}
