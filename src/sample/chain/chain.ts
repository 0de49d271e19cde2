// One simulated chain: its blocks, as a node stores them.
import { createHash } from 'node:crypto'
import { memoized } from '../../support/collections'
import type { AssetId } from '../../xcm/assets'
import { hashOf, toBytes, ZERO_HASH } from '../../xcm/bytes'
import { type ChainId, isRelay, networkOf, paraIdOf, usesRelayToken } from '../../xcm/chain'
import type { Hex } from '../../xcm/value'
import { BlockTree } from '../node/heads'
import type { ServedBlock as Block, ServedChain } from '../node/rpc'
import { Encoder, palletItem, variant } from '../runtime/encoding'
import { type RuntimeName, type RuntimeSpec, runtimeSpec } from '../runtime/metadata'
import type { Parcel } from './programs'
import type { SampleFinding, SampleHop } from './transfers'

export interface Message {
  parcel: Parcel
  hop: SampleHop
  from: ChainId
  to: ChainId
  bytes: Hex
  hash: Hex
  /** The id that chains report for the message. It is the topic, or else the hash. */
  id: Hex
}

/** A message on a bridge, which a relayer will take to `hub`. For a message to Ethereum, `hub` is Ethereum itself. */
export interface Crossing {
  parcel: Parcel
  hop: SampleHop
  hub: ChainId
  nonce: number
  /** The proof that a relayer submits to Bridge Hub. It is set once the gateway has logged the message. */
  proof?: { data: Hex; blockNumber: number; timestamp: number }
}

export interface SampleProxy {
  delegator: Hex
  delegate: Hex
  proxyType?: string
  delay?: number
}

/** A block that is being built. */
export class Draft {
  readonly extrinsics: Hex[] = []
  readonly events: { phase: object; event: object }[] = []
  readonly storage = new Map<Hex, Hex>()
  readonly kept = new Map<Hex, Hex | undefined>()
  readonly outbox: Message[] = []
  readonly crossings: Crossing[] = []
  /** The assets whose balances have changed in this block. */
  readonly touched = new Set<AssetId>()
  nextRuntime: RuntimeName | undefined

  constructor(
    readonly chain: SampleChain,
    readonly height: number,
  ) {}

  emit(phase: 'Initialization' | 'Finalization' | number, events: object[]): void {
    const at = typeof phase === 'number' ? variant('ApplyExtrinsic', phase) : variant(phase)
    this.events.push(...events.map((event) => ({ phase: at, event })))
  }

  /** Returns the extrinsic's hash. */
  apply(call: object, events: object[], { signer, error }: { signer?: Hex; error?: object } = {}): Hex {
    const encoded = this.chain.encoder.extrinsic(
      call,
      signer ? { signer, nonce: this.chain.nextNonce(signer) } : undefined,
    )
    const end = palletItem(error ? 'System.ExtrinsicFailed' : 'System.ExtrinsicSuccess', { dispatchError: error })
    this.emit(this.extrinsics.length, [...events, end])
    this.extrinsics.push(encoded)
    // Skip the hash of an inherent, because inherents are large and nobody asks for their hashes.
    return signer ? hashOf(toBytes(encoded)) : '0x'
  }

  store(name: string, value: unknown, ...keys: unknown[]): void {
    this.storage.set(...this.chain.encoder.storageEntry(name, value, ...keys))
  }

  /** Stores a value for this block and all later ones, or removes it. */
  keep(name: string, value: unknown, ...keys: unknown[]): void {
    const [key, encoded] = this.chain.encoder.storageEntry(name, value, ...keys)
    this.kept.set(key, value === undefined ? undefined : encoded)
  }
}

export class SampleChain extends BlockTree<Block> implements ServedChain {
  readonly name: string
  readonly properties: object
  prunedBelow = 0
  /**
   * The balances by account and asset. Every account begins with enough of everything, so these are the changes since
   * genesis.
   */
  readonly balances = new Map<Hex, Map<AssetId, bigint>>()
  /** The change of each asset's supply since genesis. */
  readonly minted = new Map<AssetId, bigint>()
  /** The balance of each reserve at genesis, by asset and account. The supply is under null. */
  readonly openings = new Map<AssetId, Map<Hex | null, bigint>>()
  readonly findings: SampleFinding[] = []
  readonly proxies = new Map<Hex, SampleProxy[]>()
  spec: RuntimeSpec
  encoder: Encoder
  readonly xcmPallet: string

  private readonly nonces = new Map<Hex, number>()

  constructor(
    readonly id: ChainId,
    runtime: RuntimeName,
    private readonly seed: string,
    atGenesis: (draft: Draft) => void,
  ) {
    super()
    this.name = `Simulated ${id}`
    this.properties = propertiesOf(id)
    this.spec = runtimeSpec(runtime)
    this.encoder = new Encoder(this.spec.runtime)
    this.xcmPallet = isRelay(id) ? 'XcmPallet' : 'PolkadotXcm'
    const genesis = new Draft(this, 0)
    atGenesis(genesis)
    this.seal(genesis)
  }

  changeBalance(account: Hex, asset: AssetId, amount: bigint): void {
    const own = memoized(this.balances, account, () => new Map<AssetId, bigint>())
    own.set(asset, (own.get(asset) ?? 0n) + amount)
    this.minted.set(asset, (this.minted.get(asset) ?? 0n) + amount)
  }

  nextNonce(account: string): number {
    const nonce = this.nonces.get(account) ?? 0
    this.nonces.set(account, nonce + 1)
    return nonce
  }

  seal(draft: Draft): void {
    draft.storage.set(...this.encoder.eventsEntry(draft.events))
    if (!isRelay(this.id)) draft.store('ParachainInfo.ParachainId', paraIdOf(this.id))
    const { height, extrinsics, storage } = draft
    const parentHash = this.blocks.at(-1)?.hash ?? ZERO_HASH
    // Nothing checks a block's hash against its header, so use the fastest hash function.
    const parts = [this.seed, this.id, parentHash, ...extrinsics, ...storage.values()]
    const hash = `0x${parts.reduce((sum, part) => sum.update(part, 'latin1'), createHash('sha256')).digest('hex')}`
    if (draft.nextRuntime) {
      this.spec = runtimeSpec(draft.nextRuntime)
      this.encoder = new Encoder(this.spec.runtime)
    }
    const kept = changed(this.blocks.at(-1)?.kept ?? new Map(), draft.kept)
    this.append({ height, hash, parentHash, extrinsics, storage, kept, spec: this.spec })
  }
}

function changed(state: Block['kept'], changes: Draft['kept']): Block['kept'] {
  if (changes.size === 0) return state
  return new Map([...new Map([...state, ...changes])].flatMap(([key, value]) => (value ? [[key, value]] : [])))
}

function propertiesOf(chain: ChainId): object {
  if (!usesRelayToken(chain)) return { ss58Format: 42, tokenSymbol: 'SIM', tokenDecimals: 12 }
  const isKusama = networkOf(chain) === 'kusama'
  return { ss58Format: isKusama ? 2 : 0, tokenSymbol: isKusama ? 'KSM' : 'DOT', tokenDecimals: isKusama ? 12 : 10 }
}
