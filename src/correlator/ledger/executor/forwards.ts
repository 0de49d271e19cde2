// The instructions that send a message to another chain, and the funds that each message takes with it.
import type { MoneyEventOf } from '../../../observations'
import { memoized } from '../../../support/collections'
import { CHECKING_ACCOUNT, isSameAccount, sovereignAccount } from '../../../xcm/accounts'
import { type AssetId, type Funds, totalsOf } from '../../../xcm/assets'
import { bridgeHubOf, type ChainId, networkOf } from '../../../xcm/chain'
import { statedAmountOf } from '../../../xcm/holding'
import {
  allForwardsOf,
  cargoOf,
  endsWith,
  type Forward,
  type InstructionOf,
  instructionsOf,
} from '../../../xcm/instructions'
import { EVIDENCE } from '../../../xcm/thresholds'
import { payDelivery, payDeliveryAmong } from './delivery-fees'
import { type Cargo, cargoWith, type Execution, type OutboundMessage } from './execution'
import { type Amount, covers, isExactly } from './holding-register'
import { funds, sumOf } from './movements'
import { gainsOfExactly, payerOf } from './payments'
import type { Walk } from './walk'

type Credit = MoneyEventOf<'credit'>

/** The answers are kept by message, because one execution is walked several times. */
const sendersByMessage = new WeakMap<OutboundMessage, Forward[]>()

/** Returns the instructions that may have sent the message. The list is empty if only a remote call can have sent it. */
export function sendersOf({ execution }: Walk, message: OutboundMessage): Forward[] {
  return memoized(sendersByMessage, message, () => findSenders(execution, message))
}

function findSenders({ chain, program }: Execution, message: OutboundMessage): Forward[] {
  const isOnRoute = ({ op, to }: Forward) =>
    (op === 'export') === message.isOnBridge && (message.isOnBridge || mayLeadTo(message.to, to, chain))
  const routed = allForwardsOf(program).filter(isOnRoute)
  const body = message.program
  if (!body) return routed
  const content = instructionsOf(body, 'export')[0]?.program
  const alike = routed.filter((forward) => [body, content].some((each) => each && endsWith(each, forward.program)))
  // The router may convert a program to another XCM version, after which no instruction's program is alike.
  return alike.length > 0 || instructionsOf(program, 'transact').length > 0 ? alike : routed
}

function mayLeadTo(next: ChainId | null, target: ChainId | null, chain: ChainId): boolean {
  if (!next || !target || next === target) return true
  return networkOf(target) !== networkOf(chain) && next === bridgeHubOf(networkOf(chain))
}

function messageOf(walk: Walk, instruction: Forward): OutboundMessage | undefined {
  const { execution, journal } = walk
  return execution.messages.find((each) => !journal.cargoes.has(each) && sendersOf(walk, each).includes(instruction))
}

/** Records an empty cargo for the message, which the caller then fills. */
function openCargo(walk: Walk, forward: Forward, message: OutboundMessage | undefined): Cargo {
  const cargo = { ...cargoWith([], walk.purpose), forward }
  if (message) {
    walk.journal.cargoes.set(message, cargo)
    walk.fit.addEvidence(EVIDENCE.named)
  } else {
    walk.journal.unseenCargoes.push(cargo)
  }
  return cargo
}

/** A bridge hub never loads the funds that it exports, so they come straight from the inbound message's cargo. */
export function exportMessage(walk: Walk, instruction: InstructionOf<'export'>): boolean {
  const message = messageOf(walk, instruction)
  if (!walk.goesOn(message !== undefined)) return false
  const cargo = openCargo(walk, instruction, message)
  for (const { asset, amount } of cargoOf(instruction.program)) {
    const lacking = walk.registers.unloaded.take({ asset, amount })
    cargo.funds.push(funds(asset, BigInt(amount) - BigInt(lacking.amount)))
  }
  return true
}

export function forward(walk: Walk, instruction: InstructionOf<'forward'>): boolean {
  const message = messageOf(walk, instruction)
  if (!walk.goesOn(message !== undefined)) return false
  const cargo = openCargo(walk, instruction, message)
  const stated = message?.program ? cargoOf(message.program) : undefined
  const { ahead } = walk.cursor
  const sendAt = ahead.findIndex((event) => event.type === 'send' && event.eventIndex === message?.eventIndex)
  const send = ahead[sendAt]
  const credits = (send ? ahead.slice(0, sendAt) : ahead).filter((event) => event.type === 'credit')

  const isFromHolding = instruction.funds.length === 0
  if (isFromHolding) {
    if (stated) consumeStatedCustody(walk, instruction, stated, credits)
    cargo.funds.push(...(stated ?? cargoShownByCustody(walk, instruction, credits)))
    for (const each of cargo.funds) walk.takeShown(each)
  } else {
    takeFromAccount(walk, instruction.funds, cargo)
  }
  const passed = ahead.slice(0, ahead.length - walk.cursor.ahead.length)
  if (!payDeliveryAmong(walk, passed)) payDelivery(walk, send, cargo, stated !== undefined)
  if (isFromHolding && !stated) takeUnshown(walk, instruction, cargo)
  for (const { asset } of cargo.funds) {
    if (!statedAmountOf(instruction.assets, asset)) walk.registers.holding.emptied.add(asset)
  }
  if (send) walk.consume(send)
  return true
}

/** `TransferReserveAsset` takes its funds from the origin's account, and not from holding. */
function takeFromAccount(walk: Walk, taken: Funds[], cargo: Cargo): void {
  for (const each of taken) {
    const [gain] = gainsOfExactly(walk, each)
    walk.journal.recordDebit(each, gain && payerOf(walk, gain))
    if (gain) walk.consume(gain)
    cargo.funds.push(each)
  }
}

/**
 * A reserve keeps the funds that it sends in the next chain's sovereign account, and a teleport may be counted in the
 * checking account. Waybill calls both custody. If the message's body is known, custody is recognized by its amounts.
 */
function consumeStatedCustody(walk: Walk, instruction: InstructionOf<'forward'>, stated: Funds[], credits: Credit[]) {
  for (const [asset, value] of totalsOf(stated)) {
    const amounts = stated.filter((each) => each.asset === asset).map(({ amount }) => amount)
    const own = credits.filter((credit) => amounts.includes(credit.amount) && walk.currencies.mayBe(credit, asset))
    consumeCustody(walk, instruction, own, { kind: 'exact', value })
  }
}

/** If the message's body is not known, custody is recognized by its account, and it shows how much was sent. */
function cargoShownByCustody(walk: Walk, instruction: InstructionOf<'forward'>, credits: Credit[]): Funds[] {
  const { execution, registers, currencies } = walk
  const { to } = instruction
  const isNeighbour = to && networkOf(to) === networkOf(execution.chain)
  const custodians = [CHECKING_ACCOUNT, ...(isNeighbour ? [sovereignAccount(to, execution.chain)] : [])]
  const kept = credits.filter(({ account }) => custodians.some((custodian) => isSameAccount(account, custodian)))
  const selected = registers.holding.select(instruction.assets)
  currencies.learnFromDeposit(kept, selected)
  return selected.flatMap(({ asset, amount }) => {
    const own = kept.filter((credit) => currencies.assetOf(credit) === asset && covers(amount, credit.amount))
    const consumed = consumeCustody(walk, instruction, own, amount)
    return consumed.length > 0 ? [funds(asset, sumOf(consumed))] : []
  })
}

function consumeCustody(walk: Walk, { via }: InstructionOf<'forward'>, credits: Credit[], most: Amount): Credit[] {
  // `InitiateTransfer` puts its remote fee into custody separately from the rest of the asset.
  const own = credits.slice(0, via === 'mixed' ? 2 : 1)
  if (via === 'withdraw' || !covers(most, sumOf(own))) return []
  for (const credit of own) walk.consume(credit, EVIDENCE.positional)
  return own
}

/** Adds to the cargo of a message without a body the assets whose amounts no event shows. */
function takeUnshown(walk: Walk, instruction: InstructionOf<'forward'>, cargo: Cargo): void {
  const { holding, fees } = walk.registers
  const isShown = (asset: AssetId) => cargo.funds.some((each) => each.asset === asset)
  for (const { asset, amount } of holding.select(instruction.assets)) {
    if (isShown(asset) || holding.emptied.has(asset)) continue
    if (holding.remainders.has(asset)) {
      // Two instructions without an event share this asset, and nothing shows how much each one took.
      cargo.unmeasured.push(asset)
      walk.fit.addDoubt()
      continue
    }
    const isStated = isExactly(amount, statedAmountOf(instruction.assets, asset))
    const isWithoutFee = fees.offered.amountOf(asset) === 0n && holding.get(asset).kind === 'exact'
    if (amount.kind === 'exact' && (isStated || isWithoutFee)) {
      cargo.funds.push(funds(asset, amount.value))
      holding.take(funds(asset, amount.value))
    } else {
      holding.remainders.set(asset, { kind: 'message', cargo })
    }
  }
}
