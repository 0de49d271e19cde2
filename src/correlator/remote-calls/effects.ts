// No event marks where a remote call begins or ends, or gives its result. Both are inferred from the events around the
// call.
import { digitsOf, field } from '../../support/values'
import { instructionsOf } from '../../xcm/instructions'
import { type Hex, hexOf, kindOf } from '../../xcm/value'
import type { Transact } from './transacts'

export type CallResult = 'SUCCEEDED' | 'FAILED' | 'UNKNOWN'

export interface CausedEvent {
  name: string
  args: unknown
}

const DEBIT = /\.(Burned|Withdraw|Withdrawn)$/
const PAYING = /\.(Burned|Withdraw|Withdrawn|Rescinded|SwapCreditExecuted|Deposit|Deposited|Minted|Issued)$/
const SETTLING = /\.(Endowed|NewAccount|AssetsTrapped|ProcessXcmError)$/
const REPORTING = /\.(XcmpMessageSent|UpwardMessageSent|Sent|FeesPaid)$/

export interface Effects {
  /** The account from which the message withdrew, if the call runs under the same origin. */
  payer: Hex | undefined
  /**
   * The call's events. They are missing if they cannot be told from those of another instruction or of the block's
   * hooks.
   */
  events: CausedEvent[] | undefined
}

export function effectsOf({ instruction, program, execution }: Transact): Effects | undefined {
  if (!execution?.events || execution.outcome === 'parked') return undefined
  const before = program.slice(0, Math.max(program.indexOf(instruction), 0))
  const load = before.findIndex((each) => each.op === 'load' && each.via === 'withdraw')
  const amounts = instructionsOf(before, 'load').flatMap(({ funds }) => funds.map(({ amount }) => amount))
  const debit = execution.events.findIndex(
    ({ name, args }) => DEBIT.test(name) && amounts.includes(digitsOf(field(args, 'amount', 'balance', 1)) ?? ''),
  )
  const changesOrigin = before
    .slice(load)
    .some((each) => (each.op === 'other' ? each.name.endsWith('Origin') : each.op === 'origin'))
  const payer = load < 0 || changesOrigin ? undefined : hexOf(field(execution.events[debit]?.args, 'who', 'owner', 0))

  const isAlone = instructionsOf(program, 'transact', 'transfer', 'forward', 'export', 'exchange').length === 1
  if (!isAlone || (debit < 0 && execution.followsHooks && execution.events.length > 0)) {
    return { payer, events: undefined }
  }
  const reports = program.some((each) => each.op === 'other' && each.name.startsWith('Report'))
  const isOwn = ({ name }: CausedEvent) => !PAYING.test(name) && !(reports && REPORTING.test(name))
  const last = execution.events.findLastIndex((event) => isOwn(event) && !SETTLING.test(event.name))
  const first = execution.events.findIndex((event, index) => index > debit && isOwn(event))
  return { payer, events: first < 0 ? [] : execution.events.slice(first, last + 1) }
}

/** The errors at which a message stops before it can dispatch a call. */
const BEFORE_DISPATCH =
  /^(Barrier|Unsupported|BadFormat|Corrupt|NoPermission|FailedToDecode|MaxWeightInvalid|BadOrigin|TooExpensive|NotHoldingFees|PageReaped)$/

export function resultOf(
  { instruction, program, execution }: Transact,
  events: CausedEvent[] | undefined,
  pallet: string | undefined,
): CallResult {
  if (!execution || execution.outcome === 'parked') return 'UNKNOWN'
  if (events?.some(tellsOfFailure)) return 'FAILED'
  if (execution.reportedResult && instructionsOf(program, 'transact').length === 1) return execution.reportedResult

  const next = program[program.indexOf(instruction) + 1]
  const checks = program.filter((each) => each.op === 'other' && each.name.startsWith('Expect'))
  if (
    next?.op === 'other' &&
    next.name === 'ExpectTransactStatus' &&
    next.args === 'Success' &&
    program.includes(instruction)
  ) {
    if (execution.outcome === 'complete') return 'SUCCEEDED'
    if (execution.error === 'ExpectationFalse' && checks.length === 1) return 'FAILED'
  }
  // The events of a failed call are rolled back, so an event of the call's own pallet proves that it succeeded.
  if (events?.some(({ name }) => name.startsWith(`${pallet}.`) || name === 'Ethereum.Executed')) return 'SUCCEEDED'
  const isUntouched = (events ?? execution.events)?.length === 0 || instructionsOf(program, 'transact').length === 1
  return !events?.length && isUntouched && BEFORE_DISPATCH.test(execution.error ?? '') ? 'FAILED' : 'UNKNOWN'
}

const BATCH_ITEM_FAILURE = /^Utility\.(BatchInterrupted|ItemFailed)$/

/** A batch, a proxy call or an EVM call succeeds even if the call inside it fails. */
function tellsOfFailure({ name, args }: CausedEvent): boolean {
  if (name === 'Ethereum.Executed') return kindOf(field(args, 'exitReason', 3)) !== 'Succeed'
  return BATCH_ITEM_FAILURE.test(name) || kindOf(field(args, 'result', 'sudoResult')) === 'Err'
}
