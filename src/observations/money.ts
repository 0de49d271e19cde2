// The events of one execution that bear on its funds, in their order. The ledger walks a program beside them.
import * as z from 'zod'
import { digitsOf, field } from '../support/values'
import { hexOf } from '../xcm/value'
import { funds, maybeText, text } from './fields'

export const NATIVE_CURRENCY = 'native'

/** An amount, as a chain's own events name it. */
const currencyAmount = z.object({
  amount: funds.shape.amount,
  /** The chain's own name for the asset; `native` for its `Balances` pallet. */
  currency: text,
  /** Set where the event or the chain's registry tells the location. */
  asset: maybeText,
  /** What the fallback list says of the currency. It counts only if the message agrees. */
  listedAsset: maybeText,
})

const balanceChange = currencyAmount.extend({ account: text })

/** All that earlier releases kept of an execution's events. `moved` is true of a transfer between accounts. */
export const storedCredit = balanceChange.extend({ moved: z.boolean() })

/** `eventIndex` is the event's place in its block. Up to format 3, it was not stored. */
const gain = balanceChange.extend({ eventIndex: z.number().optional() })

/** `locked` is the part that the chain reserved at once. */
export const creditEvent = gain.extend({ type: z.literal('credit'), locked: funds.shape.amount.optional() })

export const moneyEvent = z.discriminatedUnion('type', [
  balanceChange.extend({ type: z.literal('debit') }),
  creditEvent,
  /** `account` is the one that gains. */
  gain.extend({ type: z.literal('transfer'), from: maybeText }),
  /** `mayBuyFee` is true of the pools through which a chain turns a token into its own, for a fee. */
  z.object({ type: z.literal('swap'), sold: currencyAmount, bought: currencyAmount, mayBuyFee: z.boolean() }),
  /** A message left. */
  z.object({ type: z.literal('send'), eventIndex: z.number() }),
  /** A trap was opened. */
  z.object({ type: z.literal('claim') }),
  /** An instruction failed. */
  z.object({ type: z.literal('error'), error: maybeText }),
  /** A call's own program ended. */
  z.object({ type: z.literal('attempt'), isComplete: z.boolean() }),
])

export type MoneyEvent = z.infer<typeof moneyEvent>
export type MoneyEventOf<Type extends MoneyEvent['type']> = Extract<MoneyEvent, { type: Type }>
export type CurrencyAmount = z.infer<typeof currencyAmount>

interface WithMoneyEvents {
  moneyEvents: MoneyEvent[] | null
  credits: z.infer<typeof storedCredit>[]
  events: { args?: unknown }[] | null
}

/** An execution that an earlier release stored has only those by which an account gained. */
export function moneyEventsOf({ moneyEvents, credits, events }: WithMoneyEvents): MoneyEvent[] {
  if (moneyEvents) return moneyEvents
  return credits.map(({ moved, ...change }) => {
    if (!moved) return { ...change, type: 'credit' }
    // The whole events were kept where there may have been a remote call.
    const isSame = (args: unknown) =>
      field(args, 'to') === change.account && digitsOf(field(args, 'amount')) === change.amount
    return {
      ...change,
      type: 'transfer',
      from: hexOf(field(events?.find(({ args }) => isSame(args))?.args, 'from')) ?? null,
    }
  })
}

/** The events by which an account gained. */
export function creditsOf(execution: WithMoneyEvents): MoneyEventOf<'credit' | 'transfer'>[] {
  return moneyEventsOf(execution).filter((event) => event.type === 'credit' || event.type === 'transfer')
}
