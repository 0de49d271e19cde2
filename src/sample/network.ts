// A relay and its parachains. Each time that a script advances the network, every chain makes one block.
import type { AssetId } from '../xcm/assets'
import { reserveChainsOf } from '../xcm/backings'
import { type ChainId, isEthereum, isRelay, transportBetween } from '../xcm/chain'
import type { Hex } from '../xcm/value'
import { type Crossing, Draft, type Message, SampleChain, type SampleProxy } from './chain/chain'
import { SampleEthereum } from './chain/ethereum'
import { firstParcelOf, type Parcel, stopsOf } from './chain/programs'
import {
  ASSET_HUB,
  BRIDGE_HUB,
  DOT,
  KUSAMA_ASSET_HUB,
  KUSAMA_BRIDGE_HUB,
  PARACHAIN,
  RELAY,
  type SampleFinding,
  type SampleTransfer,
  type Script,
} from './chain/transfers'
import { TREASURY } from './pallets/balances'
import { relay } from './pallets/bridges'
import { execute, executeOverweight, fateOf } from './pallets/execution'
import { dispatchOnEthereum, type EthereumDraft, sendFromEthereum } from './pallets/gateway'
import { actorBehind, addProxy, removeProxies } from './pallets/proxies'
import { inherentOf, type Queued, storeOutbound } from './pallets/queues'
import { listGenesisAssets, type SampleLabel, setLabel } from './pallets/registry'
import { callOf, derivedAccountOf } from './pallets/remote-calls'
import { dispatchTransfer } from './pallets/sending'
import { keepBooks, openBooks, tamper } from './pallets/supplies'
import { applyDispatch, applySigned } from './pallets/transactions'
import { claimTrap } from './pallets/traps'
import { Random } from './random'
import { relayBallastAt } from './runtime/ballast'
import { palletItem } from './runtime/encoding'
import type { RuntimeName } from './runtime/metadata'

export const BLOCK_MS = 6000

/** A relayer calls this often, and brings all that is waiting. */
const RELAYER_EVERY = 4

interface InFlight extends Queued {
  arrivesAt: number
  runsAt: number
}

export class SampleNetwork {
  readonly chains: SampleChain[]
  /** Undefined unless the option `ethereum` is set. Ethereum is not in `chains`, which has only Substrate chains. */
  readonly ethereum: SampleEthereum | undefined
  readonly random: Random
  /** Every transfer that a script asked for, with what happened to it. */
  readonly transfers: SampleTransfer[] = []
  /** The height is the same on every chain. */
  height = 0
  private pool: { chain: ChainId; act: (draft: Draft) => void }[] = []
  /** Bridge Hub needs Ethereum's logs even where no node serves them. */
  private readonly gatewayChain: SampleEthereum
  private fromEthereum: Parcel[] = []
  private inFlight: InFlight[] = []
  private crossings: Crossing[] = []
  private readonly parked = new Map<SampleTransfer, Message>()
  private readonly pauses: { after: number; ms: number }[] = []
  private readonly genesisTime: number
  private readonly mainnetSized: boolean

  /**
   * The same options and script give the same blocks. `bridged` adds both bridge hubs, and Kusama's Asset Hub.
   * `ethereum` adds Polkadot's Bridge Hub, and Ethereum.
   */
  constructor({
    seed = 'waybill',
    genesisTime = Date.UTC(2026, 0),
    parachain = PARACHAIN,
    bridged = false,
    ethereum = false,
    mainnetSized = false,
  } = {}) {
    this.genesisTime = genesisTime
    this.mainnetSized = mainnetSized
    this.random = new Random(seed)
    // The parachain has an older runtime, so that both shapes of the inherent are in use.
    const runtimes = new Map<ChainId, RuntimeName>([
      [RELAY, 'polkadot'],
      [ASSET_HUB, 'asset-hub-polkadot'],
      [parachain, 'asset-hub-kusama'],
    ])
    if (bridged || ethereum) runtimes.set(BRIDGE_HUB, 'bridge-hub')
    if (bridged) runtimes.set(KUSAMA_BRIDGE_HUB, 'bridge-hub').set(KUSAMA_ASSET_HUB, 'asset-hub-kusama')
    function atGenesis(draft: Draft): void {
      listGenesisAssets(draft)
      openBooks(draft, [...runtimes.keys()])
    }
    this.chains = [...runtimes].map(([id, runtime]) => new SampleChain(id, runtime, seed, atGenesis))
    this.gatewayChain = new SampleEthereum(seed, genesisTime)
    this.ethereum = ethereum ? this.gatewayChain : undefined
  }

  /** All that a node can serve. */
  get served(): (SampleChain | SampleEthereum)[] {
    return this.ethereum ? [...this.chains, this.ethereum] : this.chains
  }

  /** What the audit of backings should find: the scripted mints and drains, and the funds that refusals stranded. */
  get findings(): SampleFinding[] {
    return this.chains.flatMap(({ findings }) => findings)
  }

  timeAt(height: number): number {
    return this.pauses.reduce(
      (time, { after, ms }) => time + (height > after ? ms : 0),
      this.genesisTime + height * BLOCK_MS,
    )
  }

  /** Lets time pass with no blocks, which gives a long history cheaply. */
  pause(ms: number): void {
    this.pauses.push({ after: this.height, ms })
  }

  runs(chain: ChainId): boolean {
    return this.served.some(({ id }) => id === chain)
  }

  /** Schedules an action for a chain's next block. */
  schedule(chain: ChainId, act: (draft: Draft) => void): void {
    if (!this.runs(chain) || isEthereum(chain)) throw new Error(`The sample doesn't run ${chain}`)
    this.pool.push({ chain, act })
  }

  /** Puts a transfer in its origin's next block. */
  send(script: Partial<Script> & Pick<Script, 'from' | 'to'>): SampleTransfer {
    const sender = this.random.hash()
    const payee = this.random.hash()
    const topic = this.random.hash()
    const drawn = { sender, beneficiary: isEthereum(script.to) ? payee.slice(0, 42) : payee, topic }
    const defaults = { asset: DOT, amount: 10n ** 10n, fate: 'delivered' } as const
    const record = { hops: [], fees: [], received: [], balanceChanges: [], leftovers: [], losses: [] }
    const transfer: SampleTransfer = { ...defaults, ...drawn, ...script, ...record }
    if (isEthereum(script.from)) transfer.sender = transfer.sender.slice(0, 42)
    transfer.signer ??= transfer.sender
    transfer.sender = actorBehind(transfer.signer, transfer.wrappers ?? [])
    if (transfer.remote) {
      transfer.beneficiary = derivedAccountOf(transfer)
      // For a chain that the sample doesn't run, any bytes will do.
      const chain = this.chains.find(({ id }) => id === script.to) ?? this.chains[0]
      transfer.remoteBytes = chain?.encoder.call(callOf(transfer.remote, transfer, chain))
    }
    stopsOf(transfer)
    if (isEthereum(script.from)) {
      if (!this.runs(BRIDGE_HUB)) throw new Error(`The sample doesn't run ${BRIDGE_HUB}`)
      this.fromEthereum.push(firstParcelOf(transfer))
    } else this.schedule(script.from, (draft) => dispatchTransfer(draft, transfer))
    this.transfers.push(transfer)
    return transfer
  }

  /** Runs a parked message in its chain's next block. */
  release(transfer: SampleTransfer): void {
    const message = this.parked.get(transfer)
    if (!message || !this.parked.delete(transfer)) throw new Error('No message of this transfer is parked')
    this.schedule(message.to, (draft) => executeOverweight(draft, message))
  }

  /** Makes the script's `claimer` claim the funds that the transfer left trapped. */
  claim(transfer: SampleTransfer): void {
    this.schedule(transfer.trap?.chain ?? transfer.to, (draft) => claimTrap(draft, transfer))
  }

  /** Makes a chain mint an asset from elsewhere in its next block, with no message. */
  mint(chain: ChainId, asset: AssetId, amount: bigint): void {
    if (reserveChainsOf(chain, asset).length === 0) throw new Error(`No reserve backs ${asset} on ${chain}`)
    this.schedule(chain, (draft) => tamper(draft, { asset, amount }))
  }

  /** Makes a chain pay out of the reserve that it keeps for `holder` in its next block, with no message. */
  drain(chain: ChainId, holder: ChainId, asset: AssetId, amount: bigint): void {
    if (!reserveChainsOf(holder, asset).includes(chain)) throw new Error(`${chain} keeps no ${asset} for ${holder}`)
    this.schedule(chain, (draft) => tamper(draft, { asset, amount, holder }))
  }

  addProxy(chain: ChainId, proxy: SampleProxy): void {
    this.schedule(chain, (draft) => applyDispatch(draft, proxy.delegator, addProxy(draft, proxy)))
  }

  removeProxies(chain: ChainId, delegator: Hex): void {
    this.schedule(chain, (draft) => applyDispatch(draft, delegator, removeProxies(draft, delegator)))
  }

  label(chain: ChainId, asset: AssetId, label: SampleLabel): void {
    this.schedule(chain, (draft) =>
      applySigned(draft, TREASURY, palletItem('System.remark'), [setLabel(draft, asset, label)]),
    )
  }

  /** The chain's next block sets the code, and those after it run the new runtime. */
  upgrade(chain: ChainId, runtime: RuntimeName): void {
    this.schedule(chain, (draft) => {
      draft.apply(palletItem('System.apply_authorized_upgrade'), [palletItem('System.CodeUpdated')])
      draft.nextRuntime = runtime
    })
  }

  advance(blocks = 1): void {
    for (let made = 0; made < blocks; made++) {
      this.height++
      const waiting = this.height % RELAYER_EVERY === 0 ? this.crossings.splice(0) : []
      const logged = this.sealEthereum(waiting)
      // With no Ethereum to watch, there is no reason to wait for its logs.
      if (this.ethereum) this.crossings.push(...logged)
      else waiting.push(...logged)
      for (const chain of this.chains) chain.seal(this.draft(chain, waiting))
      this.pool = []
      this.inFlight = this.inFlight.filter(({ runsAt }) => runsAt > this.height)
    }
  }

  /** Finishes Ethereum's block, and returns the messages that the gateway logged for Bridge Hub. */
  private sealEthereum(crossings: Crossing[]): Crossing[] {
    const { height, gatewayChain: chain } = this
    const time = this.timeAt(height)
    const draft: EthereumDraft = {
      chain,
      isServed: chain === this.ethereum,
      height,
      time,
      transactions: [],
      crossings: [],
    }
    const encoder = this.chains.find(({ id }) => id === ASSET_HUB)?.encoder
    for (const parcel of this.fromEthereum.splice(0)) if (encoder) sendFromEthereum(draft, parcel, encoder)
    for (const crossing of crossings) if (isEthereum(crossing.hub)) dispatchOnEthereum(draft, crossing)
    if (this.runs(BRIDGE_HUB)) chain.seal(draft.transactions, time)
    return draft.crossings
  }

  private draft(chain: SampleChain, crossings: Crossing[]): Draft {
    const { height } = this
    const draft = new Draft(chain, height)
    const inbound = this.inFlight.filter((message) => message.to === chain.id && fateOf(message) !== 'lost')
    const due = inbound.filter(({ runsAt }) => runsAt === height)
    for (const message of due) if (fateOf(message) === 'overweight') this.parked.set(message.parcel.transfer, message)
    const runDue = () => due.flatMap((message) => execute(draft, message))

    if (!runsAtOnce(chain.id)) draft.emit('Initialization', runDue())
    const arriving = inbound.filter(({ arrivesAt }) => arrivesAt === height)
    const ballast = this.mainnetSized ? relayBallastAt(height) : undefined
    draft.apply(inherentOf(draft, arriving, ballast), (isRelay(chain.id) && ballast?.events) || [])
    draft.apply(palletItem('Timestamp.set', { now: this.timeAt(height) }), [])
    draft.store('Timestamp.Now', this.timeAt(height))

    const brought = crossings.filter(({ hub }) => hub === chain.id)
    relay(draft, brought)
    for (const { act } of this.pool.filter((entry) => entry.chain === chain.id)) act(draft)
    if (runsAtOnce(chain.id)) draft.emit('Finalization', runDue())

    const sent = draft.outbox.map((message) => this.timed(message))
    this.inFlight.push(...sent)
    this.crossings.push(...draft.crossings)
    const untaken = this.inFlight.filter(({ from, arrivesAt }) => isRelay(from) && arrivesAt >= height)
    storeOutbound(draft, isRelay(chain.id) ? untaken : sent)
    keepBooks(draft)
    return draft
  }

  /** A parachain's message reaches the relay a block later, and a parachain builds on the relay's previous block. */
  private timed(message: Message): InFlight {
    const transport = transportBetween(message.from, message.to)
    const queuedAt = this.height + (transport === 'DMP' ? 0 : 1)
    const arrivesAt = queuedAt + (transport === 'UMP' ? 0 : 1)
    return { ...message, queuedAt, arrivesAt, runsAt: arrivesAt + (runsAtOnce(message.to) ? 0 : 1) }
  }
}

/** Asset Hub runs a message in the block that brings it. Most chains run it at the start of the next. */
function runsAtOnce(chain: ChainId): boolean {
  return chain === ASSET_HUB
}
