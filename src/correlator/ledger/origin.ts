// What the call that began a transfer paid and took on its own chain.
import type { Charge, LocalExecution, OriginCall, OriginFailure } from '../../observations'
import type { ChainId } from '../../xcm/chain'
import type { TrapState } from '../claims/pairing'
import { bestWalkOf, isWalkable } from './executor/best-walk'
import { depart } from './executor/departure'
import { cargoWith, type Execution, type OutboundMessage } from './executor/execution'
import { assertBalanced, type Movement } from './executor/movements'
import { settle } from './executor/settlement'
import { Walk } from './executor/walk'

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

export function walkOfCall({ kind, chain, order, local }: Call, messages: OutboundMessage[], traps: TrapState[]): Walk {
  const events = local?.moneyEvents ?? []
  const execution: Execution = {
    chain,
    program: local?.program && isWalkable(local.program) ? local.program : [],
    from: null,
    isLocal: true,
    caller: order.sender,
    cargo: cargoWith([]),
    log: local ?? { moneyEvents: events },
    followsHooks: false,
    hasFailed: events.some((event) => event.type === 'attempt' && !event.isComplete),
    traps,
    messages,
  }
  // A call that was rolled back leaves no events, so there is nothing to walk its program beside.
  if (execution.program.length > 0 && (kind === 'sent' || events.length > 0)) return bestWalkOf(execution).walk

  const walk = new Walk(execution)
  depart(walk, messages, events, { funds: kind === 'sent' ? order.funds : [], isBareSend: isBareSend(order) })
  settle(walk)
  return walk
}

export function transactionFeeOf({ chain, charges, order }: Call): Movement[] {
  return charges.flatMap(({ kind, asset, amount, payer }): Movement[] => {
    const account = payer ?? order.signer ?? undefined
    if (kind !== 'TRANSACTION' || amount === '0') return []
    return [
      { kind: account ? 'DEBITED' : 'CARRIED_IN', chain, asset, amount, account },
      { kind: 'FEE', chain, asset, amount, feeKind: 'TRANSACTION' },
    ]
  })
}

export function ledgerOfFailure(failure: OriginFailure, traps: TrapState[]): Movement[] {
  const { registers, journal } = walkOfCall(failure, [], traps)
  const isCallers = ({ kind, account }: Movement) => kind === 'PAID' && registers.isOriginAccount(account)
  const asRefund = (movement: Movement): Movement => ({ ...movement, kind: 'REFUNDED', isSenders: true })
  assertBalanced(journal.movements)
  return [...transactionFeeOf(failure), ...journal.movements.map((each) => (isCallers(each) ? asRefund(each) : each))]
}
