// Finds the credits in one observation: the balance events by which a message, or a call's own program, paid an account.
// Nothing but that observation is read, so the credits are the same whichever other chains are indexed.
import {
  type Executed,
  type LocalExecution,
  type Gain,
  isGain,
  type MoneyEvent,
  type Observation,
  observationId,
  type Position,
} from '../../observations'
import { SameIdMessages } from '../../observations/same-id-messages'
import { groupBy } from '../../support/collections'
import { isReserveOrFeeAccount, usualAccountOf } from '../../xcm/accounts'
import { type Funds, itemOf } from '../../xcm/assets'
import type { ChainId } from '../../xcm/chain'
import { instructionsOf, isReport, recipientsOf, sureCargoOf } from '../../xcm/instructions'
import type { Program } from '../../xcm/program'
import { ETHER } from '../../xcm/snowbridge'
import type { Hex } from '../../xcm/value'
import { bestWalkOf, isWalkable } from '../ledger/executor/best-walk'
import { cargoWith, type Execution } from '../ledger/executor/execution'
import { isAccountOf } from '../ledger/executor/payments'
import type { Walk } from '../ledger/executor/walk'

export interface Credit extends Funds {
  id: string
  /** The id of the observation that shows it. */
  observation: string
  chain: ChainId
  block: number
  eventIndex: number
  time: number | null
  account: Hex
  locked: string | null
}

/** What one program did on its own chain, as far as that chain's block shows. */
type Trace = Pick<Execution, 'log' | 'from' | 'isLocal' | 'caller' | 'followsHooks' | 'hasFailed'> & {
  program: Program | null
}

export function creditsIn(observation: Observation): Credit[] {
  switch (observation.kind) {
    case 'executed':
      if (observation.dispatch) return payoutsOnEthereum(observation, observation.dispatch)
      return creditsOfProgram(observation, traceOfMessage(observation))
    case 'localProgram':
      return creditsOfProgram(observation, traceOfCall(observation, observation.caller))
    case 'sent':
    case 'originFailure': {
      const { local, order, program } = observation
      // The events before a report are those of the message that asked for it, whose execution has them too.
      const hasOwnProgram = local?.moneyEvents.some(({ type }) => type === 'attempt') && !(program && isReport(program))
      return local && hasOwnProgram ? creditsOfProgram(observation, traceOfCall(local, order?.sender ?? null)) : []
    }
    default:
      return []
  }
}

function traceOfMessage(execution: Executed): Trace {
  const { chain, from, arrivals, followsHooks, outcome } = execution
  return {
    program: new SameIdMessages(arrivals, chain).ranBy(execution)?.program ?? null,
    log: execution,
    from,
    isLocal: false,
    caller: null,
    followsHooks,
    hasFailed: outcome === 'failed',
  }
}

function traceOfCall(
  { program, moneyEvents }: Pick<LocalExecution, 'program' | 'moneyEvents'>,
  caller: Hex | null,
): Trace {
  const hasFailed = moneyEvents.some((event) => event.type === 'attempt' && !event.isComplete)
  return {
    program,
    log: { moneyEvents },
    from: null,
    isLocal: true,
    caller,
    followsHooks: false,
    hasFailed,
  }
}

function creditsOfProgram(seen: Position, trace: Trace): Credit[] {
  const { id, chain, block, time } = seen
  const gains = trace.log.moneyEvents.filter(isGainOfUser)
  const needsWalk = gains.some(({ asset }) => asset === null || trace.followsHooks)
  const walk = needsWalk ? walkOf(chain, trace) : undefined
  const own = walk && trace.followsHooks ? withoutHooks(gains, walk) : gains
  return own.map((gain) => ({
    // Up to format 3, a balance event was stored without its index. Its place in the observation stands in for that.
    id: gain.eventIndex === undefined ? `${id}-${gains.indexOf(gain)}` : observationId(chain, block, gain.eventIndex),
    observation: id,
    chain,
    block,
    eventIndex: gain.eventIndex ?? seen.eventIndex,
    time,
    account: gain.account,
    asset: gain.asset ?? walk?.currencies.assetOf(gain) ?? gain.listedAsset ?? unlocatedAssetOf(gain, chain),
    amount: gain.amount,
    locked: gain.locked ?? null,
  }))
}

function isGainOfUser(event: MoneyEvent): event is Gain {
  if (!isGain(event) || itemOf(event.currency) !== undefined) return false
  // A transfer to the account that it comes from changes no balance.
  return !isReserveOrFeeAccount(event.account) && !(event.type === 'transfer' && event.from === event.account)
}

/** The walk tells where a block's hooks end and the message begins, and which asset a chain's own currency is. */
function walkOf(chain: ChainId, { program, ...trace }: Trace): Walk | undefined {
  if (!program || !isWalkable(program)) return undefined
  const cargo = cargoWith(trace.isLocal ? [] : sureCargoOf(program))
  return bestWalkOf({ ...trace, chain, program, cargo, traps: [], messages: [] }).walk
}

/**
 * No event marks where a block's hooks end and its first message begins. The message is taken to begin with the first
 * event that its program accounts for. If there is none, a credit is kept unless the program cannot have made it.
 */
function withoutHooks(gains: Gain[], walk: Walk): Gain[] {
  const { chain, program, log, hasFailed } = walk.execution
  const events = log.moneyEvents
  const recipients = recipientsOf(program)
  // Each instruction pays a currency once, so any earlier credit to the same account is a hook's.
  const toPayees = [...groupBy(gains, ({ account, currency }) => `${account} ${currency}`).values()].flatMap((same) => {
    const payments = recipients.filter((recipient) => isAccountOf(walk, recipient, same[0]?.account ?? '')).length
    return payments > 0 ? same.slice(-payments) : []
  })
  const start = Math.min(walk.cursor.firstConsumed ?? Infinity, ...toPayees.map((gain) => events.indexOf(gain)))
  if (start < Infinity) return gains.filter((gain) => events.indexOf(gain) >= start)

  const mayPayUnnamed = recipients.some((recipient) => !hasFailed || !usualAccountOf(recipient, chain))
  return mayPayUnnamed || instructionsOf(program, 'transact').length > 0 ? gains : []
}

/** A currency that no registry, list or message locates goes by its chain's own name for it, so that no credit is missing. */
function unlocatedAssetOf({ currency }: Gain, chain: ChainId): string {
  return `${chain}/currency:${currency.toLowerCase()}`
}

/** Ether leaves no log, so every payout of Snowbridge's gateway goes by the gateway's own log and its place in the message. */
function payoutsOnEthereum(execution: Executed, { commands, failed, transfers }: NonNullable<Executed['dispatch']>) {
  const { id, chain, block, eventIndex, time, outcome } = execution
  const hasRun = (at: number) => (outcome === 'complete' || failed.length > 0) && !failed.includes(at)
  const done = (commands ?? []).flatMap((command, at) => (command && hasRun(at) ? command : []))
  // A token's own log tells what it really paid, since some tokens keep a part. Other tokens are named by a command alone.
  const isLogged = ({ asset }: Funds) => asset !== ETHER && transfers.some((each) => each.asset === asset)
  const logged = transfers.filter(({ asset }) => !commands || done.some((command) => command.asset === asset))
  return [...logged, ...done.filter((command) => !isLogged(command))]
    .filter(({ amount }) => amount !== '0')
    .map(({ recipient: account, asset, amount }, at): Credit => {
      return {
        id: `${id}-${at}`,
        observation: id,
        chain,
        block,
        eventIndex,
        time,
        account,
        asset,
        amount,
        locked: null,
      }
    })
}
