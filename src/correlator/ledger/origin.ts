// What the call that began a transfer paid and took on its own chain.
import type { Charge, LocalExecution, OriginCall, OriginFailure } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import type { TrapState } from '../claims/pairing'
import { isWalkable, outcomeOf } from './executor/courses'
import { depart } from './executor/departure'
import { AS_INTENDED, type Movement } from './executor/movements'
import { type Execution, type OutboundMessage, Run } from './executor/run'
import { settle } from './executor/settlement'

interface Call {
  kind: 'sent' | 'originFailure'
  chain: ChainId
  order: OriginCall
  charges: Charge[]
  local: LocalExecution | null
}

const BARE_SEND = /\.send(_as_sovereign)?$/

export function isBareSend(order: OriginCall | null): boolean {
  return BARE_SEND.test(order?.call ?? '')
}

export function runOfCall(
  { kind, chain, order, charges, local }: Call,
  messages: OutboundMessage[],
  traps: TrapState[],
): Run {
  const events = local?.moneyEvents ?? []
  const isIncomplete = events.some((event) => event.type === 'attempt' && !event.isComplete)
  const execution: Execution = {
    chain,
    program: local?.program && isWalkable(local.program) ? local.program : [],
    from: null,
    isLocal: true,
    caller: order.sender,
    cargo: { funds: [], unmeasured: [], purpose: AS_INTENDED },
    events,
    hasAllEvents: local !== null,
    followsHooks: false,
    hasFailed: isIncomplete,
    traps,
    messages,
  }
  // A call that is undone leaves no event, and so has nothing to walk.
  const isWalked = execution.program.length > 0 && (kind === 'sent' || events.length > 0)
  const run = isWalked ? outcomeOf(execution).run : new Run(execution)
  if (!isWalked) {
    const request = { funds: kind === 'sent' ? order.funds : [], isBareSend: isBareSend(order) }
    depart(run, messages, events, request)
    settle(run)
  }
  const fees = charges
    .filter((charge) => charge.kind === 'TRANSACTION')
    .flatMap((charge) => feeOf(charge, chain, order))
  run.movements.unshift(...fees)
  return run
}

function feeOf({ asset, amount, payer }: Charge, chain: ChainId, { signer }: OriginCall): Movement[] {
  const account = payer ?? signer ?? undefined
  return [
    { kind: account ? 'DEBITED' : 'CARRIED_IN', chain, asset, amount, account },
    { kind: 'FEE', chain, asset, amount, feeKind: 'TRANSACTION' },
  ]
}

export function ledgerOfFailure(failure: OriginFailure, traps: TrapState[]): Movement[] {
  const run = runOfCall(failure, [], traps)
  const isCallers = ({ kind, account }: Movement) => kind === 'PAID' && run.owns(account ?? null)
  const moved = run.movements.filter(({ amount }) => amount !== '0')
  return moved.map((movement) => (isCallers(movement) ? { ...movement, kind: 'REFUNDED', isSenders: true } : movement))
}
