// Finds the part of a payment that its payee cannot spend yet. An exchange must not credit that part.
import type { Gain } from '../../observations'
import { digitsOf, field } from '../../support/values'
import { least } from '../../xcm/holding'
import { hexOf } from '../../xcm/value'
import { argOf, type ChainEvent } from '../block/facts'

/**
 * Hydration reserves what exceeds an asset's deposit limit, and reports that just before the deposit. `before` has the
 * events since the previous change of a balance.
 */
export function reservedOfDeposit(credit: Gain, currencyId: unknown, before: ChainEvent[]): string | undefined {
  const reserved = before.findLast(({ name }) => name === 'Tokens.Reserved')
  if (!reserved || hexOf(argOf(reserved, 'who')) !== credit.account) return undefined
  const amount = digitsOf(argOf(reserved, 'amount'))
  const isSameToken = JSON.stringify(argOf(reserved, 'currencyId', 0)) === JSON.stringify(currencyId)
  return amount && isSameToken && BigInt(amount) <= BigInt(credit.amount) ? amount : undefined
}

/**
 * A vested transfer is followed by its lock, and an NFT's deposit is reserved again once it has moved to the new owner.
 * `after` has the events up to the next change of a balance. The first one that concerns the payee decides: the
 * balances pallet reports what was frozen, and an old runtime only has the event of its vesting pallet.
 */
export function lockedOfTransfer(transfer: Gain, after: ChainEvent[]): string | undefined {
  const locked = after
    .filter((event) => hexOf(argOf(event, 'who', 'account', 'to', 0)) === transfer.account)
    .map((event) => lockedBy(event, transfer))
    .find((amount) => amount !== undefined && amount > 0n)
  return locked === undefined ? undefined : String(least(locked, BigInt(transfer.amount)))
}

function lockedBy(event: ChainEvent, transfer: Gain): bigint | undefined {
  const amountOf = (value: unknown) => BigInt(digitsOf(value) ?? 0)
  switch (event.name) {
    case 'Balances.Locked':
    case 'Balances.Frozen':
    case 'Tokens.Locked':
      return amountOf(argOf(event, 'amount'))
    case 'Balances.Reserved':
      return digitsOf(argOf(event, 'amount', 1)) === transfer.amount ? BigInt(transfer.amount) : undefined
    case 'Vesting.VestingUpdated':
      return amountOf(argOf(event, 'unvested', 1))
    case 'Vesting.VestingScheduleAdded': {
      const schedule = argOf(event, 'vestingSchedule')
      return amountOf(field(schedule, 'periodCount')) * amountOf(field(schedule, 'perPeriod'))
    }
    default:
      return undefined
  }
}
