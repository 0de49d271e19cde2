// What a remote call does with the funds of the account as which it runs.
import type { MoneyEvent, MoneyEventOf } from '../../../observations'
import { remoteAccount } from '../../../xcm/accounts'
import { type InstructionOf, instructionsOf } from '../../../xcm/instructions'
import { originAfter } from '../../../xcm/origin'
import { depart } from './departure'
import { sendersOf } from './forwards'
import { isAccountOf } from './payments'
import { BY_NAME, type OutboundMessage, type Run } from './run'

export function transact(run: Run, instruction: InstructionOf<'transact'>): boolean {
  const { chain, program, from, messages } = run.execution
  const sent = messages.filter((message) => !run.cargoes.has(message) && sendersOf(run, message).length === 0)
  if (sent.length === 0 && run.aheadOf('transfer').length === 0) return true

  const origin = from && originAfter(program.slice(0, Math.max(program.indexOf(instruction), 0)), from)
  const derived = origin && remoteAccount(origin, chain)
  if (derived) run.ownAccounts.push(derived)

  const departure = run.ahead.slice(0, endOf(run.ahead, sent))
  const transfers = run.aheadOf('transfer').filter((event) => isOfCall(run, event))
  const carried = sent.length > 0 ? sendOn(run, sent, departure) : []
  for (const event of transfers) {
    if (!departure.includes(event) || !carried.includes(event.amount)) recordTransfer(run, event)
  }
  return true
}

/** Gives the amounts that the messages took. */
function sendOn(run: Run, sent: OutboundMessage[], events: MoneyEvent[]): string[] {
  run.score += BY_NAME
  depart(run, sent, events, { funds: [], isBareSend: false })
  return sent.flatMap((message) => run.cargoes.get(message)?.funds ?? []).map(({ amount }) => amount)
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
function isOfCall(run: Run, event: MoneyEventOf<'transfer'>): boolean {
  const { program } = run.execution
  const isInstructed = instructionsOf(program, 'transfer', 'forward').some(
    (instruction) =>
      instruction.funds.some(({ amount }) => amount === event.amount) &&
      (instruction.op === 'forward' || isAccountOf(run, instruction.to, event.account)),
  )
  const isHeld = event.asset !== null && event.currency.startsWith('EVM:') && run.holding.amountOf(event.asset) > 0n
  return !isInstructed && !isHeld && event.from !== null && (run.owns(event.from) || run.owns(event.account))
}

function recordTransfer(run: Run, event: MoneyEventOf<'transfer'>): void {
  const asset = run.currencies.assetOf(event) ?? event.listedAsset
  if (!asset) return
  const moved = { asset, amount: event.amount }
  run.claim(event)
  run.recordDebit(moved, event.from)
  run.record('PAID', moved, { account: event.account, payment: run.inheritedPurpose })
}
