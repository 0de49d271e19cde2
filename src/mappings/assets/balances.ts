// Reads the events by which each family of pallets reports a change of a balance.
import type { Gain, MoneyEventOf } from '../../observations'
import { digitsOf, field, listOf } from '../../support/values'
import { hexOf } from '../../xcm/value'
import { argOf, type BlockFacts, type ChainEvent } from '../block/facts'
import { contractNamesOf, type Currency, nativeNamesOf, tokenNamesOf, xc20At } from './currencies'
import { lockedOfTransfer, reservedOfDeposit } from './locks'

export type BalanceChange = MoneyEventOf<'debit' | 'credit' | 'transfer'>

const NATIVE_EVENT = /^Balances\.(Deposit|Minted|Withdraw|Burned|Transfer)$/
const TOKEN_EVENT = /^(\w*Assets|\w*Tokens|Currencies)\.(Issued|Deposited|Withdrawn|Burned|Transferred|Transfer)$/
const DEBIT = /\.(Withdraw|Withdrawn|Burned)$/

/** The first topic of an ERC-20 `Transfer` log. */
const ERC20_TRANSFER = '0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef'

/**
 * An echo is a second event that reports the same change. It follows within this many events, because dust may be swept
 * between the two.
 */
const ECHO_REACH = 3

/** The lock on a transfer follows within this many events. The transfer's echo may come between them. */
const LOCK_REACH = 3

/** Returns each change of a balance in these events once, keyed by the event that reports it. */
export function balanceChangesIn(events: ChainEvent[], facts: BlockFacts): Map<ChainEvent, BalanceChange> {
  const changes = new Map<ChainEvent, BalanceChange>()
  let unechoed: BalanceChange[] = []
  for (const [index, event] of events.entries()) {
    const change = readChange(event, facts)
    if (!change) continue
    if (change.type !== 'debit') {
      const locked = lockedOf(change, events, index)
      Object.assign(change, { eventIndex: event.index }, locked && { locked })
    }
    // `Currencies` repeats the event of the underlying pallet, except for assets whose balances are kept in a contract.
    const mayEcho = event.name.startsWith('Currencies.')
    const isRepeated = ({ type, account, amount }: BalanceChange) =>
      type === change.type && account === change.account && amount === change.amount
    if (!mayEcho || !unechoed.some(isRepeated)) changes.set(event, change)
    unechoed = mayEcho ? [] : [...unechoed, change].slice(-ECHO_REACH)
  }
  return changes
}

function lockedOf(change: Gain, events: ChainEvent[], index: number): string | undefined {
  if (change.type === 'transfer') {
    const after = events.slice(index + 1, index + 1 + LOCK_REACH)
    const end = after.findIndex(({ name }) => !name.startsWith('Currencies.') && changesBalance(name))
    return lockedOfTransfer(change, end < 0 ? after : after.slice(0, end))
  }
  const before = events.slice(Math.max(index - ECHO_REACH, 0), index)
  const since = before.slice(before.findLastIndex(({ name }) => TOKEN_EVENT.test(name)) + 1)
  const event = events[index]
  return event && reservedOfDeposit(change, tokenOf(event).id, since)
}

function changesBalance(name: string): boolean {
  return NATIVE_EVENT.test(name) || TOKEN_EVENT.test(name)
}

function readChange(event: ChainEvent, facts: BlockFacts): BalanceChange | undefined {
  if (event.name === 'EVM.Log') return readLog(logOf(event), facts)
  if (!changesBalance(event.name)) return undefined

  const isNative = NATIVE_EVENT.test(event.name)
  const isTransfer = event.name.includes('.Transfer')
  const accountAt = Number(!isNative) + Number(isTransfer)
  const account = hexOf(argOf(event, 'to', 'who', 'owner', accountAt))
  const amount = digitsOf(argOf(event, 'amount', 'totalSupply', 'balance', accountAt + 1))
  if (!account || !amount || amount === '0') return undefined

  const change = { account, amount, ...(isNative ? nativeNamesOf(facts) : tokenNamesOf(tokenOf(event), facts)) }
  if (isTransfer) return { type: 'transfer', from: hexOf(argOf(event, 'from', accountAt - 1)) ?? null, ...change }
  return { type: DEBIT.test(event.name) ? 'debit' : 'credit', ...change }
}

function tokenOf(event: ChainEvent): Currency {
  const [pallet = ''] = event.name.split('.')
  return { pallet: pallet === 'Currencies' ? 'Tokens' : pallet, id: argOf(event, 'assetId', 'currencyId', 0) }
}

function logOf(event: ChainEvent): unknown {
  return argOf(event, 'log') ?? event.args
}

/** Lists the currencies that these events move, so that the processor can look them up in the chain's registry. */
export function currenciesIn(events: ChainEvent[]): Currency[] {
  return events.flatMap((event) => {
    if (event.name === 'EVM.Log') return xc20At(hexOf(field(logOf(event), 'address')) ?? '') ?? []
    return TOKEN_EVENT.test(event.name) ? tokenOf(event) : []
  })
}

/**
 * Any contract can log a transfer. The log counts only if the chain's XCM can move that contract's tokens, and no
 * pallet reports the same change.
 */
function readLog(log: unknown, facts: BlockFacts): BalanceChange | undefined {
  const [signature, source, target] = listOf(field(log, 'topics')).map(hexOf)
  const address = hexOf(field(log, 'address'))
  const data = hexOf(field(log, 'data'))
  if (signature !== ERC20_TRANSFER || !source || !target || !address || data?.length !== 66) return undefined
  const isMint = BigInt(source) === 0n
  if (BigInt(data) === 0n || (facts.erc20Pallet === undefined && !(isMint && xc20At(address)))) return undefined

  const change = { amount: String(BigInt(data)), ...contractNamesOf(address, facts) }
  const from = `0x${source.slice(-40)}`
  const account = `0x${target.slice(-40)}`
  if (isMint) return { type: 'credit', account, ...change }
  if (BigInt(target) === 0n) return { type: 'debit', account: from, ...change }
  return { type: 'transfer', from, account, ...change }
}
