// The fee that the router charges when an instruction sends a message. No event names it as a fee, so it is
// recognized by its place just before the send.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { isReserveAccount } from '../../../xcm/accounts'
import { isRelayTreasury, mayCollectExecutionFee } from '../../../xcm/chain-rules'
import { EVIDENCE, isTooLargeForDeliveryFee } from '../../../xcm/thresholds'
import type { Hex } from '../../../xcm/value'
import type { Cargo } from './execution'
import { covers } from './holding-register'
import { isPayee } from './payments'
import type { Walk } from './walk'

interface DeliveryEvents {
  /** The debit of the origin's account, or the sale out of holding. It is missing if holding paid directly. */
  source?: MoneyEventOf<'debit' | 'swap'>
  /** The credit to the account that collects the fee. It is missing if the chain burns the fee. */
  credit?: MoneyEventOf<'credit'>
}

/** `send` is the message's own event, which some chains do not emit. */
export function payDelivery(walk: Walk, send: MoneyEvent | undefined, cargo: Cargo, hasBody: boolean): void {
  const { execution, registers, journal, currencies } = walk
  const { source, credit } = deliveryEventsOf(walk, send)
  if (source?.type === 'debit') {
    // A debit of the cargo's own amount is the cargo, under an id of the asset that Waybill does not know.
    if (cargo.funds.some(({ amount }) => amount === source.amount)) return
    return payFromAccount(walk, source, credit)
  }

  const paid = source?.sold ?? credit
  const asset = paid && currencies.assetOf(paid)
  if (!credit || !paid || !asset) return
  const held = registers.holding.get(asset)
  const mayBeCargo =
    !hasBody && !cargo.funds.some((each) => each.asset === asset) && !isRelayTreasury(credit.account, execution.chain)
  const isCargo = mayBeCargo && held.kind === 'exact' && isTooLargeForDeliveryFee(BigInt(paid.amount), held.value)
  if (isCargo || !covers(held, paid.amount)) return
  // A message's execution fee is defined as all that holding lost on that chain, so it includes the delivery.
  const feeKind = execution.isLocal ? 'DELIVERY' : 'EXECUTION'
  registers.holding.take(journal.record('FEE', { asset, amount: paid.amount }, { feeKind }))
  if (source) walk.cursor.consume(source)
  walk.consume(credit, EVIDENCE.positional)
}

/**
 * Some executors charge the origin's account before they put the cargo into custody. `passed` has the events up to that
 * custody. Returns whether the fee was among them.
 */
export function payDeliveryAmong(walk: Walk, passed: MoneyEvent[]): boolean {
  for (const [index, debit] of passed.entries()) {
    const credit = passed[index + 1]
    if (debit.type !== 'debit' || credit?.type !== 'credit') continue
    if (!isFeeOfOrigin(walk, debit, credit) || isPayee(walk, credit.account)) continue
    payFromAccount(walk, debit, credit)
    return true
  }
  return false
}

function isFeeOfOrigin({ registers }: Walk, debit: MoneyEventOf<'debit'>, credit: MoneyEventOf<'credit'>): boolean {
  return debit.amount === credit.amount && registers.isOriginAccount(debit.account) && !isReserveAccount(credit.account)
}

function payFromAccount(walk: Walk, debit: MoneyEventOf<'debit'>, credit: MoneyEventOf<'credit'> | undefined): void {
  const asset = debit.asset ?? debit.listedAsset
  if (!asset) return
  walk.journal.recordDebit({ asset, amount: debit.amount }, debit.account)
  walk.journal.record('FEE', { asset, amount: debit.amount }, { feeKind: 'DELIVERY' })
  walk.consume(credit ?? debit, EVIDENCE.positional)
}

function deliveryEventsOf(walk: Walk, send: MoneyEvent | undefined): DeliveryEvents {
  const { registers, cursor } = walk
  const { ahead } = cursor
  const nearest = send ? ahead.slice(0, Math.max(ahead.indexOf(send), 0)).slice(-2) : ahead.slice(0, 2)
  const [source, credit] = nearest
  if (credit?.type === 'credit') {
    const isDebited = source?.type === 'debit' && isFeeOfOrigin(walk, source, credit)
    const isBought = source?.type === 'swap' && source.mayBuyFee && source.bought.amount === credit.amount
    if (isDebited || isBought) return { source, credit }
  }
  const only = send ? nearest.at(-1) : source
  if (only?.type === 'debit') return send && registers.isOriginAccount(only.account) ? { source: only } : {}
  return only?.type === 'credit' && (send || mayBeDeliveryFee(walk, only.account)) ? { credit: only } : {}
}

/** Without the send's event, the next credit may also be a later deposit, or the execution's fee, which comes last. */
function mayBeDeliveryFee(walk: Walk, account: Hex): boolean {
  const { execution, registers, cursor } = walk
  const isLastCredit = cursor.aheadOf('credit').length === 1
  const mayBeExecutionFee =
    isLastCredit && registers.fees.offered.funds.length > 0 && mayCollectExecutionFee(account, execution.chain)
  return cursor.wouldShow('send') && !isPayee(walk, account) && !mayBeExecutionFee
}
