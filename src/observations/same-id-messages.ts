// A chain reports an executed message by its hash or its topic, and anyone can choose any topic. So several inbound
// messages can have the id that one execution reports. This file tells them apart by what the execution did.
import { distinct, memoized } from '../support/collections'
import { accountsOf } from '../xcm/accounts'
import { type Funds, totalsOf } from '../xcm/assets'
import type { ChainId } from '../xcm/chain'
import { fundsOf, recipientsOf } from '../xcm/instructions'
import type { Program } from '../xcm/program'
import type { Hex } from '../xcm/value'
import type { Executed, InboundMessage } from '.'
import { gainsOf } from './money'

/** Returns the accounts that the program may pay on this chain, in every form in which events can name them. */
export function payeesOf(program: Program | null, chain: ChainId): Hex[] {
  return recipientsOf(program ?? []).flatMap((recipient) => accountsOf(recipient, chain))
}

/** Whether the execution completed without crediting any account that the program pays. */
export function paidOthers({ program }: { program: Program | null }, execution: Executed): boolean {
  if (execution.outcome !== 'complete') return false
  const payees = payeesOf(program, execution.chain)
  return payees.length > 0 && !gainsOf(execution).some(({ account }) => payees.includes(account))
}

type Messages = Set<InboundMessage>

/** The inbound messages that share one id. They are indexed, so that a lookup is quick among thousands. */
export class SameIdMessages {
  /** Of identical messages, the last one stands for all, because any earlier send may have the same bytes. */
  readonly byHash: ReadonlyMap<Hex, InboundMessage>
  private readonly byPayee = new Map<Hex, Messages>()
  private readonly byAmount = new Map<string, Messages>()

  constructor(messages: InboundMessage[], chain: ChainId) {
    this.byHash = new Map(messages.map((message) => [message.hash, message]))
    for (const message of this.byHash.size > 1 ? this.byHash.values() : []) {
      const amounts = fundsOf(message.program ?? []).map(({ amount }) => amount)
      for (const payee of payeesOf(message.program, chain)) memoized(this.byPayee, payee, () => new Set()).add(message)
      for (const amount of amounts) memoized(this.byAmount, amount, () => new Set()).add(message)
    }
  }

  /** Returns the message that the execution ran, if its payees and amounts fit exactly one. */
  ranBy(execution: Executed, trapped: Funds[] = []): InboundMessage | undefined {
    if (this.byHash.size <= 1) return [...this.byHash.values()][0]
    const paid = distinct(gainsOf(execution).map(({ account }) => this.byPayee.get(account)))
    const stated = distinct(amountsShownBy(execution, trapped).map((amount) => this.byAmount.get(amount)))
    if (paid.length === 0 || stated.length === 0) return onlyMessageIn([...paid, ...stated])
    return sizeOf(paid) <= sizeOf(stated) ? onlyMessageIn(paid, stated) : onlyMessageIn(stated, paid)
  }
}

/** A message's amount shows either in one event, or as the sum of what was paid, sold and trapped of its asset. */
function amountsShownBy(execution: Executed, trapped: Funds[]): string[] {
  const events = execution.moneyEvents
  const spent = events.flatMap((event) => {
    const change = event.type === 'swap' ? event.sold : event.type === 'credit' && event
    return change ? { asset: change.asset ?? change.currency, amount: change.amount } : []
  })
  const single = [...events, ...trapped].flatMap((each) => ('amount' in each ? each.amount : []))
  return [...single, ...[...totalsOf([...spent, ...trapped]).values()].map(String)]
}

function sizeOf(sets: Messages[]): number {
  return sets.reduce((total, { size }) => total + size, 0)
}

/** Returns the message that is in `sets`, and in `alsoIn` if that is given, unless there is a second such message. */
function onlyMessageIn(sets: Messages[], alsoIn?: Messages[]): InboundMessage | undefined {
  let found: InboundMessage | undefined
  for (const set of sets) {
    for (const message of set) {
      if (message === found || (alsoIn && !alsoIn.some((other) => other.has(message)))) continue
      if (found) return undefined
      found = message
    }
  }
  return found
}
