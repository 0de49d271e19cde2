// The instruction `Transact`: the funds that a remote call pays out or sends on.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { remoteAccount } from '../../../xcm/accounts'
import { type InstructionOf, instructionsOf } from '../../../xcm/instructions'
import { originAfter } from '../../../xcm/origin'
import { isDepositedByTransfer } from '../../../xcm/rules/chains'
import { EVIDENCE } from '../../../xcm/rules/thresholds'
import { depart } from './departure'
import type { OutboundMessage } from './execution'
import { sendersOf } from './forwards'
import { isAccountOf } from './payments'
import type { Walk } from './walk'

export function transact(walk: Walk, instruction: InstructionOf<'transact'>): boolean {
  const { chain, program, from, messages } = walk.execution
  const sent = messages.filter((message) => !walk.journal.cargoes.has(message) && sendersOf(walk, message).length === 0)
  if (sent.length === 0 && walk.cursor.aheadOf('transfer').length === 0) return true

  const origin = from && originAfter(program.slice(0, Math.max(program.indexOf(instruction), 0)), from)
  const derived = origin && remoteAccount(origin, chain)
  if (derived) walk.registers.addOriginAccount(derived)

  const departure = walk.cursor.ahead.slice(0, endOf(walk.cursor.ahead, sent))
  const transfers = walk.cursor.aheadOf('transfer').filter((event) => isOfCall(walk, event))
  const carried = sent.length > 0 ? sendOn(walk, sent, departure) : []
  for (const event of transfers) {
    if (!departure.includes(event) || !carried.includes(event.amount)) recordTransfer(walk, event)
  }
  return true
}

/** Gives the amounts that the messages took. */
function sendOn(walk: Walk, sent: OutboundMessage[], events: MoneyEvent[]): string[] {
  walk.fit.addEvidence(EVIDENCE.named)
  depart(walk, sent, events, { funds: [], isBareSend: false })
  return sent.flatMap((message) => walk.journal.cargoes.get(message)?.funds ?? []).map(({ amount }) => amount)
}

/** The call is over with its last send, or with the end of the program that made it. */
function endOf(events: MoneyEvent[], sent: OutboundMessage[]): number {
  const lastSend = events.findLastIndex(
    (event) => event.type === 'send' && sent.some(({ eventIndex }) => eventIndex === event.eventIndex),
  )
  const lastAttempt = events.findLastIndex(({ type }) => type === 'attempt')
  return Math.max(lastSend, lastAttempt) + 1
}

/** A transfer to or from the call's account, which no instruction of the program makes. */
function isOfCall(walk: Walk, event: MoneyEventOf<'transfer'>): boolean {
  const { program } = walk.execution
  const isInstructed = instructionsOf(program, 'transfer', 'forward').some(
    (instruction) =>
      instruction.funds.some(({ amount }) => amount === event.amount) &&
      (instruction.op === 'forward' || isAccountOf(walk, instruction.to, event.account)),
  )
  const isHeld =
    event.asset !== null && isDepositedByTransfer(event.currency) && walk.registers.holding.has(event.asset)
  return (
    !isInstructed &&
    !isHeld &&
    event.from !== null &&
    (walk.registers.isOriginAccount(event.from) || walk.registers.isOriginAccount(event.account))
  )
}

function recordTransfer(walk: Walk, event: MoneyEventOf<'transfer'>): void {
  const asset = walk.currencies.assetOf(event) ?? event.listedAsset
  if (!asset) return
  const moved = { asset, amount: event.amount }
  walk.consume(event)
  walk.journal.recordDebit(moved, event.from)
  walk.journal.record('PAID', moved, { account: event.account, payment: walk.purpose })
}
