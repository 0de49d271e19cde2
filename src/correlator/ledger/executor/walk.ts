import type { MoneyEvent } from '../../../observations'
import { remoteAccount } from '../../../xcm/accounts'
import type { AssetId, Funds } from '../../../xcm/assets'
import { assetsNamedIn } from '../../../xcm/instructions'
import { originAfter } from '../../../xcm/origin'
import type { Instruction } from '../../../xcm/program'
import { EVIDENCE, IMPOSSIBLE_DOUBTS } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import { Currencies } from './currencies'
import { EventCursor } from './event-cursor'
import type { Execution } from './execution'
import { Fit } from './fit'
import type { Arrival } from './holding-register'
import { Journal } from './journal'
import { type Purpose, sumOf } from './movements'
import { Registers } from './registers'

/** One pass through a program, beside the events of its execution. Each instruction's code works on these parts. */
export class Walk {
  readonly registers: Registers
  readonly cursor: EventCursor
  readonly fit = new Fit()
  readonly journal: Journal
  readonly currencies: Currencies

  /** `start` is the index of the first event that is taken to be the execution's own. */
  constructor(
    readonly execution: Execution,
    { start = 0, expectsError = false } = {},
  ) {
    const { chain, program, cargo, log, traps, messages } = execution
    const held = [...cargo.funds, ...traps.flatMap(({ trap }) => trap.funds)].map(({ asset }) => asset)
    const named = [program, ...messages.map((message) => message.program ?? [])].flatMap(assetsNamedIn)
    this.registers = new Registers(execution)
    this.cursor = new EventCursor(log, start, expectsError)
    this.journal = new Journal(chain)
    this.currencies = new Currencies(chain, new Set([...held, ...cargo.unmeasured, ...named]), log.moneyEvents)
  }

  get isAfterError(): boolean {
    return this.registers.error !== 'none'
  }

  /** Whether the events ahead may still be those of the block's hooks. */
  get mayBeAmongHooks(): boolean {
    return this.execution.followsHooks && this.cursor.firstConsumed === undefined
  }

  /** Why the current instruction runs. It includes the purpose that the message inherited from its sender. */
  get purpose(): Purpose {
    const inherited = this.execution.cargo.purpose
    return {
      isAfterError: inherited.isAfterError || this.isAfterError,
      isInAppendix: inherited.isInAppendix || this.registers.isInAppendix,
    }
  }

  /** Accounts for an event, and counts it as evidence for this walk. */
  consume(event: MoneyEvent, weight: number = EVIDENCE.named): void {
    this.cursor.consume(event)
    this.fit.addEvidence(weight)
  }

  /**
   * Returns whether the current instruction ran, given whether its events were found. Before the first error, the walk
   * assumes that it ran, and a missing event counts against the walk. In an error handler or an appendix after an
   * error, the first instruction whose events are missing is taken to have failed.
   */
  goesOn(isFound: boolean): boolean {
    if (isFound) return true
    if (this.isAfterError) return false
    this.fit.addMiss()
    return true
  }

  /** Takes funds that were seen to leave holding. Any part that holding lacks must have come in by a way that was not seen. */
  takeShown(funds: Funds): void {
    const lacking = this.registers.holding.take(funds)
    if (lacking.amount === '0') return
    this.journal.record('CARRIED_IN', lacking)
    this.fit.addDoubt(this.registers.unloaded.amountOf(funds.asset) > 0n ? IMPOSSIBLE_DOUBTS : 1)
  }

  addUnmeasured(asset: AssetId, kind: Arrival['kind']): void {
    const { holding } = this.registers
    if (holding.get(asset).kind === 'exact') holding.addUnmeasured(asset, { kind, slot: this.journal.reserve() })
  }

  /** Returns the account that most chains derive for the origin under which a message's instruction runs. */
  originAccountAt(instruction: Instruction): Hex | undefined {
    const { chain, program, from } = this.execution
    const origin = from && originAfter(program.slice(0, Math.max(program.indexOf(instruction), 0)), from)
    return origin ? remoteAccount(origin, chain) : undefined
  }

  trappedAmountOf(asset: AssetId): bigint {
    return sumOf(this.execution.traps.flatMap(({ trap }) => trap.funds).filter((each) => each.asset === asset))
  }
}
