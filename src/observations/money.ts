// The events of one execution that concern its funds, in their order. The ledger walks a program beside them.
import * as z from 'zod'
import { funds, maybeText, text } from './fields'

export const NATIVE_CURRENCY = 'native'

/** An amount, as a chain's own events name it. */
const currencyAmount = z.object({
  amount: funds.shape.amount,
  /** The chain's own name for the asset; `native` for its `Balances` pallet. */
  currency: text,
  /** This is set if the event or the chain's registry gives the asset's location. */
  asset: maybeText,
  /** The asset that the fallback list gives for the currency. It is used only if the message agrees. */
  listedAsset: maybeText,
})

const balanceChange = currencyAmount.extend({ account: text })

const gain = balanceChange.extend({
  /** The event's index in its block. Up to format 3, it was not stored. */
  eventIndex: z.number().optional(),
  /** The part of the amount that the account cannot spend yet. */
  locked: funds.shape.amount.optional(),
})

export const creditEvent = gain.extend({ type: z.literal('credit') })

export const moneyEvent = z.discriminatedUnion('type', [
  balanceChange.extend({ type: z.literal('debit') }),
  creditEvent,
  /** The chain charged the account for its first unit of an asset. */
  balanceChange.extend({ type: z.literal('toll') }),
  /** `account` is the one that gains. */
  gain.extend({ type: z.literal('transfer'), from: maybeText }),
  /** `mayBuyFee` is true for the pools in which a chain sells a token to buy a fee in its own token. */
  z.object({ type: z.literal('swap'), sold: currencyAmount, bought: currencyAmount, mayBuyFee: z.boolean() }),
  /** A message left. */
  z.object({ type: z.literal('send'), eventIndex: z.number() }),
  /** A trap was claimed. */
  z.object({ type: z.literal('claim') }),
  /** An instruction failed. */
  z.object({ type: z.literal('error'), error: maybeText }),
  /** A call's own program ended. */
  z.object({ type: z.literal('attempt'), isComplete: z.boolean() }),
])

export type MoneyEvent = z.infer<typeof moneyEvent>
export type MoneyEventOf<Type extends MoneyEvent['type']> = Extract<MoneyEvent, { type: Type }>
export type CurrencyAmount = z.infer<typeof currencyAmount>

/** The money events of one execution. */
export const eventLog = {
  moneyEvents: z.array(moneyEvent),
  /** The types of event that the log would not have even if they happened. Only `old-formats.ts` sets this. */
  omittedEvents: z.custom<MoneyEvent['type'][]>(Array.isArray).optional(),
}

export type EventLog = z.infer<z.ZodObject<typeof eventLog>>

/** An event by which an account gained funds. */
export type Gain = MoneyEventOf<'credit' | 'transfer'>

export function isGain(event: MoneyEvent): event is Gain {
  return event.type === 'credit' || event.type === 'transfer'
}

export function gainsOf({ moneyEvents }: EventLog): Gain[] {
  return moneyEvents.filter(isGain)
}
