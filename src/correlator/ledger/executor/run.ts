// The state of one walk through an execution: the executor's registers, the events not yet claimed, and the movements.
import type { Charge, MoneyEvent, MoneyEventOf } from '../../../observations'
import { isSameAccount } from '../../../xcm/accounts'
import type { AssetId, Funds } from '../../../xcm/assets'
import type { ChainId } from '../../../xcm/chain'
import { Holding } from '../../../xcm/holding'
import { assetsNamedIn, type Forward } from '../../../xcm/instructions'
import type { Program } from '../../../xcm/program'
import type { Hex } from '../../../xcm/value'
import type { TrapState } from '../../claims/pairing'
import { Currencies } from './currencies'
import { AS_INTENDED, type Movement, type MovementKind, type Purpose } from './movements'

/** A message that left during an execution. */
export interface OutboundMessage {
  /** Null where the sending block doesn't tell. */
  to: ChainId | null
  program: Program | null
  eventIndex: number
  isOnBridge: boolean
  deliveryFees: Charge[]
}

/** What a message really takes along, as against what it states. */
export interface Cargo {
  funds: Funds[]
  /** Assets that it takes in amounts that the blocks don't tell. */
  unmeasured: AssetId[]
  purpose: Purpose
  /** The instruction that sent it. Missing where a call did. */
  forward?: Forward
}

/** All that was seen of one execution: a message's, or that of a call's own program. */
export interface Execution {
  chain: ChainId
  program: Program
  /** The chain that sent it. Null for a call's own program, and where the blocks don't tell. */
  from: ChainId | null
  isLocal: boolean
  /** The account that made the call. */
  caller: Hex | null
  cargo: Cargo
  events: MoneyEvent[]
  /** False of what earlier releases stored, which is the credits alone. */
  hasAllEvents: boolean
  /** The first events may be those of a block's hooks. */
  followsHooks: boolean
  hasFailed: boolean
  traps: TrapState[]
  messages: OutboundMessage[]
}

/** Stands in holding for an amount that only the instructions which take it will show. */
export const UNMEASURED = 2n ** 160n

/** How much an event counts for a walk that claims it: by its account or its exact amount, or by its place alone. */
export const BY_NAME = 2
export const BY_PLACE = 1

/** The doubt in a walk by which funds leave holding that it says were never loaded. */
const IMPOSSIBLE = 10

export class Run {
  readonly holding = new Holding()
  /** What the message brought and has not loaded yet. */
  readonly unloaded: Holding
  /** The most that the program has offered for its execution. */
  readonly offered = new Holding()
  /** What it has sold to pay for that. */
  readonly soldForFees = new Holding()
  readonly currencies: Currencies
  readonly movements: Movement[] = []
  /** What each message takes along. One that is missing takes who knows what. */
  readonly cargoes = new Map<OutboundMessage, Cargo>()
  /** What was sent on in messages that were not seen. */
  readonly unseenCargoes: Cargo[] = []
  /** Accounts of this chain that the program's origin is shown to hold. */
  readonly ownAccounts: Hex[]
  /** Of each unmeasured asset in holding, the movement that is to tell how much came in. */
  readonly unmeasured = new Map<AssetId, Movement>()
  /** Where the rest of an asset went, in an amount that only its fee can tell: a sale, a message, or a deposit unseen. */
  readonly rests = new Map<AssetId, Movement | Cargo | 'deposit'>()
  /** The assets of which an instruction was seen to take all that there was. */
  readonly emptied = new Set<AssetId>()
  purpose = AS_INTENDED
  /** How many instructions were to have run, and found no event. */
  misses = 0
  /** How many events, traps and amounts the walk can't account for. */
  doubts = 0
  /** How much of the events it does account for. */
  score = 0
  firstClaimed: number | undefined
  private readonly claimed = new Set<MoneyEvent>()
  private position: number
  private end: number

  constructor(
    readonly execution: Execution,
    { start = 0, end = execution.events.length } = {},
  ) {
    const { chain, program, cargo, events, traps, messages, caller } = execution
    const funds = [...cargo.funds, ...traps.flatMap(({ trap }) => trap.funds)]
    const named = [program, ...messages.map((message) => message.program ?? [])].flatMap(assetsNamedIn)
    const assets = new Set([...funds.map(({ asset }) => asset), ...cargo.unmeasured, ...named])
    this.currencies = new Currencies(chain, assets, events)
    this.unloaded = new Holding(cargo.funds)
    this.ownAccounts = caller ? [caller] : []
    this.position = start
    this.end = end
  }

  /** The events that the next instruction may claim. */
  get ahead(): MoneyEvent[] {
    return this.execution.events.slice(this.position, this.end)
  }

  aheadOf<Type extends MoneyEvent['type']>(...types: Type[]): MoneyEventOf<Type>[] {
    return this.ahead.filter((event): event is MoneyEventOf<Type> => types.some((type) => type === event.type))
  }

  /** The credits of at most so much of an asset that no instruction accounts for, but for those that hooks may have made. */
  unclaimedCredits(asset: AssetId, most: bigint): MoneyEventOf<'credit'>[] {
    const { events, followsHooks } = this.execution
    const own = followsHooks ? events.slice(this.firstClaimed ?? this.position) : events
    return own
      .filter((event) => event.type === 'credit')
      .filter(
        (credit) => !this.claimed.has(credit) && BigInt(credit.amount) <= most && this.currencies.mayBe(credit, asset),
      )
  }

  /** Events come in the order of their instructions, so those before it are passed for good. */
  claim(event: MoneyEvent, weight = BY_NAME): void {
    const index = this.execution.events.indexOf(event)
    this.claimed.add(event)
    this.firstClaimed = Math.min(this.firstClaimed ?? index, index)
    this.position = Math.max(this.position, index + 1)
    this.score += weight
  }

  /** Goes on with the error handler and the appendix, whose events follow the error's. */
  fail(): void {
    if (this.end < this.execution.events.length) this.position = this.end + 1
    this.end = this.execution.events.length
    this.purpose = { ...this.purpose, isAfterError: true }
  }

  /**
   * Whether to go on with an instruction, given whether its events were found. Up to the first error the walk is told
   * that all ran, and a lack counts against it. After that, the first instruction that finds none is where it stopped.
   */
  goesOn(isFound: boolean): boolean {
    if (isFound) return true
    if (this.purpose.isAfterError) return false
    this.misses++
    return true
  }

  /** How the running instruction came to run, with all that led to its message. */
  get inheritedPurpose(): Purpose {
    const { isAfterError, isInAppendix } = this.execution.cargo.purpose
    return {
      isAfterError: isAfterError || this.purpose.isAfterError,
      isInAppendix: isInAppendix || this.purpose.isInAppendix,
    }
  }

  trappedAmountOf(asset: AssetId): bigint {
    return new Holding(this.execution.traps.flatMap(({ trap }) => trap.funds)).amountOf(asset)
  }

  owns(account: Hex | null): boolean {
    return account !== null && this.ownAccounts.some((own) => isSameAccount(account, own))
  }

  record(kind: MovementKind, { asset, amount }: Funds, details: Partial<Movement> = {}): Movement {
    const movement = { kind, chain: this.execution.chain, asset, amount, ...details }
    this.movements.push(movement)
    return movement
  }

  /** Where the blocks name no account, all that can be said is that the funds came. */
  recordDebit(funds: Funds, account: Hex | null | undefined): void {
    if (account) this.record('DEBITED', funds, { account })
    else this.record('CARRIED_IN', funds)
  }

  /** Takes what is shown to have left holding. If it never came in, it came by a way that was not seen. */
  takeShown(funds: Funds): void {
    const lacking = this.holding.take(funds)
    if (lacking.amount === '0') return
    this.record('CARRIED_IN', lacking)
    this.doubts += this.unloaded.amountOf(funds.asset) > 0n ? IMPOSSIBLE : 1
  }

  addToHolding(funds: Funds): void {
    this.holding.add(funds)
    this.emptied.delete(funds.asset)
  }

  addUnmeasured(asset: AssetId, kind: 'BOUGHT' | 'CARRIED_IN'): void {
    if (this.unmeasured.has(asset)) return
    this.unmeasured.set(asset, this.record(kind, { asset, amount: '0' }))
    this.addToHolding({ asset, amount: String(UNMEASURED) })
  }
}
