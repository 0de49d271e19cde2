// A relay and two parachains that make blocks in step, when told to.
import { type ChainId, isRelay, transportBetween } from '../xcm/chain'
import { Draft, SampleChain } from './chain'
import { palletItem } from './encoding'
import { execute, executeOverweight } from './execution'
import { inherentOf, type Queued, storeOutbound } from './queues'
import { Random } from './random'
import { dispatchTransfer } from './sending'
import { ASSET_HUB, DOT, PARACHAIN, RELAY, routeOf, type SampleTransfer, type Script } from './transfers'

export const BLOCK_MS = 6000

interface InFlight extends Queued {
  arrivesAt: number
  runsAt: number
}

export class SampleNetwork {
  readonly chains: SampleChain[]
  readonly random: Random
  /** Everything that was asked for, and what came of it. */
  readonly transfers: SampleTransfer[] = []
  /** The same on every chain. */
  height = 0
  private pool: SampleTransfer[] = []
  private released: SampleTransfer[] = []
  private inFlight: InFlight[] = []
  private readonly genesisTime: number

  /** The same options and script give the same blocks. */
  constructor({ seed = 'waybill', genesisTime = Date.UTC(2026, 0), parachain = PARACHAIN } = {}) {
    this.genesisTime = genesisTime
    this.random = new Random(seed)
    this.chains = [
      new SampleChain(RELAY, 'polkadot', seed),
      new SampleChain(ASSET_HUB, 'asset-hub-polkadot', seed),
      // An older runtime, so that both shapes of the inherent are in use.
      new SampleChain(parachain, 'asset-hub-kusama', seed),
    ]
  }

  timeAt(height: number): number {
    return this.genesisTime + height * BLOCK_MS
  }

  /** Puts a transfer in its origin's next block. */
  send(script: Partial<Script> & Pick<Script, 'from' | 'to'>): SampleTransfer {
    const drawn = { sender: this.random.hash(), beneficiary: this.random.hash(), topic: this.random.hash() }
    const transfer: SampleTransfer = { asset: DOT, amount: 10n ** 10n, fate: 'delivered', ...drawn, ...script }
    if (!this.chains.some(({ id }) => id === script.from)) throw new Error(`The sample doesn't run ${script.from}`)
    routeOf(transfer)
    this.transfers.push(transfer)
    this.pool.push(transfer)
    return transfer
  }

  /** Runs a parked message in its destination's next block. */
  release(transfer: SampleTransfer): void {
    this.released.push(transfer)
  }

  advance(blocks = 1): void {
    for (let made = 0; made < blocks; made++) {
      this.height++
      for (const chain of this.chains) chain.seal(this.draft(chain))
      this.pool = []
      this.released = []
      this.inFlight = this.inFlight.filter(({ runsAt }) => runsAt > this.height)
    }
  }

  private draft(chain: SampleChain): Draft {
    const { height } = this
    const draft = new Draft(chain, height)
    const inbound = this.inFlight.filter(({ transfer }) => transfer.to === chain.id && transfer.fate !== 'lost')
    const due = inbound.filter(({ runsAt }) => runsAt === height)
    const runDue = () => due.flatMap((message) => execute(draft, message))

    if (!runsAtOnce(chain.id)) draft.emit('Initialization', runDue())
    draft.apply(
      inherentOf(
        draft,
        inbound.filter(({ arrivesAt }) => arrivesAt === height),
      ),
      [],
    )
    draft.apply(palletItem('Timestamp.set', { now: this.timeAt(height) }), [])
    draft.store('Timestamp.Now', this.timeAt(height))

    for (const transfer of this.released.filter(({ to }) => to === chain.id)) executeOverweight(draft, transfer)
    const sent = this.pool.flatMap((transfer) => (transfer.from === chain.id ? this.dispatch(draft, transfer) : []))
    this.inFlight.push(...sent)
    const untaken = this.inFlight.filter(({ transfer, arrivesAt }) => isRelay(transfer.from) && arrivesAt >= height)
    storeOutbound(draft, isRelay(chain.id) ? untaken : sent)

    if (runsAtOnce(chain.id)) draft.emit('Finalization', runDue())
    return draft
  }

  /** A parachain's message reaches the relay a block later, and a parachain builds on the relay's previous block. */
  private dispatch(draft: Draft, transfer: SampleTransfer): InFlight[] {
    const message = dispatchTransfer(draft, transfer)
    const transport = transportBetween(transfer.from, transfer.to)
    const queuedAt = this.height + (transport === 'DMP' ? 0 : 1)
    const arrivesAt = queuedAt + (transport === 'UMP' ? 0 : 1)
    return message ? [{ ...message, queuedAt, arrivesAt, runsAt: arrivesAt + (runsAtOnce(transfer.to) ? 0 : 1) }] : []
  }
}

/** Asset Hub runs a message in the block that brings it. Most chains run it at the start of the next. */
function runsAtOnce(chain: ChainId): boolean {
  return chain === ASSET_HUB
}
