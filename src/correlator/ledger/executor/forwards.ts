// The instructions that send funds on, and what they pay for delivery.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { memoized } from '../../../support/collections'
import { CHECKING_ACCOUNT, isSameAccount, palletIdOf, sovereignAccount, TREASURY_PALLET } from '../../../xcm/accounts'
import { type Funds, totalsOf } from '../../../xcm/assets'
import { bridgeHubOf, type ChainId, isRelay, networkOf } from '../../../xcm/chain'
import { statedAmountOf } from '../../../xcm/holding'
import {
  allForwardsOf,
  cargoOf,
  endsWith,
  type Forward,
  type InstructionOf,
  instructionsOf,
} from '../../../xcm/instructions'
import type { Hex } from '../../../xcm/value'
import { funds, sumOf } from './movements'
import { isPayee, movesOf, payerOf } from './payments'
import { BY_NAME, BY_PLACE, type Cargo, type Execution, type OutboundMessage, type Run } from './run'

/** An execution is walked once for each course that it may have taken. */
const sendersByMessage = new WeakMap<OutboundMessage, Forward[]>()

/** The instructions that may have sent the message. None if only a call can have. */
export function sendersOf(run: Run, message: OutboundMessage): Forward[] {
  return memoized(sendersByMessage, message, () => findSenders(run.execution, message))
}

function findSenders({ chain, program }: Execution, message: OutboundMessage): Forward[] {
  const isOnRoute = ({ op, to }: Forward) =>
    (op === 'export') === message.isOnBridge && (message.isOnBridge || mayLeadTo(message.to, to, chain))
  const routed = allForwardsOf(program).filter(isOnRoute)
  const body = message.program
  if (!body) return routed
  const content = instructionsOf(body, 'export')[0]?.program
  const alike = routed.filter((forward) => [body, content].some((each) => each && endsWith(each, forward.program)))
  // A change of version may reword a program on its way out.
  return alike.length > 0 || instructionsOf(program, 'transact').length > 0 ? alike : routed
}

function mayLeadTo(next: ChainId | null, target: ChainId | null, chain: ChainId): boolean {
  if (!next || !target || next === target) return true
  return networkOf(target) !== networkOf(chain) && next === bridgeHubOf(networkOf(chain))
}

function messageOf(run: Run, instruction: Forward): OutboundMessage | undefined {
  const unsent = run.execution.messages.filter((message) => !run.cargoes.has(message))
  return unsent.find((message) => sendersOf(run, message).includes(instruction))
}

function send(run: Run, forward: Forward, message: OutboundMessage | undefined): Cargo {
  const cargo: Cargo = { funds: [], unmeasured: [], purpose: run.inheritedPurpose, forward }
  if (message) {
    run.cargoes.set(message, cargo)
    run.score += BY_NAME
  } else {
    run.unseenCargoes.push(cargo)
  }
  return cargo
}

/** A bridge hub never loads what it exports. */
export function exportMessage(run: Run, instruction: InstructionOf<'export'>): boolean {
  const message = messageOf(run, instruction)
  if (!run.goesOn(message !== undefined)) return false
  const cargo = send(run, instruction, message)
  for (const { asset, amount } of cargoOf(instruction.program)) {
    const lacking = run.unloaded.take({ asset, amount })
    cargo.funds.push(funds(asset, BigInt(amount) - BigInt(lacking.amount)))
  }
  return true
}

export function forward(run: Run, instruction: InstructionOf<'forward'>): boolean {
  const message = messageOf(run, instruction)
  if (!run.goesOn(message !== undefined)) return false
  const cargo = send(run, instruction, message)
  const stated = message?.program ? cargoOf(message.program) : undefined
  const end = run.ahead.findIndex((event) => event.type === 'send' && event.eventIndex === message?.eventIndex)
  const marker = run.ahead[end]

  if (instruction.funds.length > 0) {
    takeFromAccount(run, instruction.funds, cargo)
  } else {
    const selected = run.holding.select(instruction.assets)
    const kept = claimCustody(run, instruction, stated ?? selected, stated !== undefined, end)
    cargo.funds.push(...(stated ?? kept))
    for (const each of cargo.funds) run.takeShown(each)
  }
  payDelivery(run, marker, cargo, stated !== undefined)
  if (instruction.funds.length === 0 && !stated) takeUnshown(run, instruction, cargo)
  for (const { asset } of cargo.funds) if (!statedAmountOf(instruction.assets, asset)) run.emptied.add(asset)
  if (marker) run.claim(marker)
  return true
}

/** `TransferReserveAsset` goes past holding. */
function takeFromAccount(run: Run, taken: Funds[], cargo: Cargo): void {
  for (const each of taken) {
    const [move] = movesOf(run, each)
    run.recordDebit(each, move && payerOf(run, move))
    if (move) run.claim(move)
    cargo.funds.push(each)
  }
}

/** A reserve keeps what it sends in the next chain's account, and a teleport may be counted in the checking account. */
function claimCustody(run: Run, { to, via }: InstructionOf<'forward'>, most: Funds[], isExact: boolean, end: number) {
  const { chain } = run.execution
  const keepers = [CHECKING_ACCOUNT, ...(to && networkOf(to) === networkOf(chain) ? [sovereignAccount(to, chain)] : [])]
  const window = end < 0 ? run.ahead : run.ahead.slice(0, end)
  const credits = window.filter((event) => event.type === 'credit')
  const kept = credits.filter(({ account }) => keepers.some((keeper) => isSameAccount(account, keeper)))
  if (!isExact) run.currencies.learnFromDeposit(kept, most)

  return [...totalsOf(most)].flatMap(([asset, total]) => {
    const amounts = most.filter((each) => each.asset === asset).map(({ amount }) => amount)
    const own = isExact
      ? credits.filter((credit) => amounts.includes(credit.amount) && run.currencies.mayBe(credit, asset))
      : kept.filter((credit) => run.currencies.assetOf(credit) === asset && BigInt(credit.amount) <= total)
    // `InitiateTransfer` sets its remote fee aside apart from the rest.
    const claimed = own.slice(0, via === 'mixed' ? 2 : 1)
    if (via === 'withdraw' || sumOf(claimed) > total) return []
    for (const credit of claimed) run.claim(credit, BY_PLACE)
    return claimed.length > 0 ? [funds(asset, sumOf(claimed))] : []
  })
}

/** What a message with no body took of the assets for which no event tells. */
function takeUnshown(run: Run, instruction: InstructionOf<'forward'>, cargo: Cargo): void {
  const isShown = ({ asset }: Funds) => cargo.funds.some((each) => each.asset === asset)
  for (const selected of run.holding.select(instruction.assets).filter((each) => !isShown(each))) {
    const { asset } = selected
    if (run.emptied.has(asset)) continue
    if (run.rests.has(asset)) {
      // Two instructions that left no figure share it, and nothing tells how.
      cargo.unmeasured.push(asset)
      run.doubts++
      continue
    }
    const isStated = statedAmountOf(instruction.assets, asset) === selected.amount
    const isMeasured = run.offered.amountOf(asset) === 0n && !run.unmeasured.has(asset)
    if (isStated || isMeasured) {
      cargo.funds.push(selected)
      run.holding.take(selected)
    } else {
      run.rests.set(asset, cargo)
    }
  }
}

/** The router's fee comes just before the send: from the origin's account, from holding, or by a sale out of holding. */
function payDelivery(run: Run, marker: MoneyEvent | undefined, cargo: Cargo, hasBody: boolean): void {
  const [source, credit] = deliveryEventsOf(run, marker)
  if (source?.type === 'debit') {
    const asset = source.asset ?? source.listedAsset
    if (!asset) return
    run.recordDebit({ asset, amount: source.amount }, source.account)
    run.record('FEE', { asset, amount: source.amount }, { feeKind: 'DELIVERY' })
    run.claim(credit ?? source, BY_PLACE)
    return
  }

  const paid = source?.sold ?? credit
  const asset = paid && run.currencies.assetOf(paid)
  if (!credit || !paid || !asset) return
  // With no body to tell the cargo by, a credit of most of holding is rather the cargo, kept in an unknown account.
  const mayBeCargo = !hasBody && !cargo.funds.some((each) => each.asset === asset)
  if (BigInt(paid.amount) * (mayBeCargo ? 2n : 1n) > run.holding.amountOf(asset)) return
  // The fee of a message's execution is, by its definition, all that holding lost on that chain.
  const feeKind = run.execution.isLocal ? 'DELIVERY' : 'EXECUTION'
  run.holding.take(run.record('FEE', { asset, amount: paid.amount }, { feeKind }))
  run.claim(credit, BY_PLACE)
}

/** Where the fee came from, unless that is holding; and its credit to whoever takes fees, unless it is burned. */
function deliveryEventsOf(
  run: Run,
  marker: MoneyEvent | undefined,
): [MoneyEventOf<'debit' | 'swap'>?, MoneyEventOf<'credit'>?] {
  const nearest = marker ? run.ahead.slice(0, Math.max(run.ahead.indexOf(marker), 0)).slice(-2) : run.ahead.slice(0, 2)
  const [first, second] = nearest
  if (second?.type === 'credit') {
    if (first?.type === 'debit' && first.amount === second.amount && run.owns(first.account)) return [first, second]
    if (first?.type === 'swap' && first.mayBuyFee && first.bought.amount === second.amount) return [first, second]
  }
  const only = marker ? nearest.at(-1) : first
  if (only?.type === 'debit') return marker && run.owns(only.account) ? [only] : []
  return only?.type === 'credit' && (marker || mayBeDeliveryFee(run, only.account)) ? [undefined, only] : []
}

/** With no event of the send, a credit may as well be a later deposit, or the last, which pays for the execution. */
function mayBeDeliveryFee(run: Run, account: Hex): boolean {
  const { chain, hasAllEvents } = run.execution
  // A relay pays its block's author for execution.
  const isTreasuryOfRelay = isRelay(chain) && palletIdOf(account) === TREASURY_PALLET
  const mayBeExecutionFee = run.aheadOf('credit').length === 1 && run.offered.funds.length > 0 && !isTreasuryOfRelay
  return hasAllEvents && !isPayee(run, account) && !mayBeExecutionFee
}
