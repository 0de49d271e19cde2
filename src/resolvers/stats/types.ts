// The answers that analysts get. Amounts are exact, in the asset's smallest unit, and each is of one asset.
// Dollars are at the price of each transfer's own hour.
import { Field, Float, Int, ObjectType, registerEnumType } from 'type-graphql'
import { FeeKind } from '../../model/generated/_feeKind'
import { Outcome } from '../../model/generated/_outcome'
import { BigDecimal, optional } from '../common/filters'

export enum Interval {
  HOUR = 'hour',
  DAY = 'day',
  WEEK = 'week',
  MONTH = 'month',
}

export enum Grouping {
  ROUTE = 'ROUTE',
  ORIGIN = 'ORIGIN',
  DESTINATION = 'DESTINATION',
  ASSET = 'ASSET',
}

registerEnumType(Interval, {
  name: 'Interval',
  description: 'The length of a period. Periods are in UTC, and a week begins on Monday.',
})
registerEnumType(Grouping, {
  name: 'Grouping',
  description: 'A way to group transfers. With `ASSET`, a transfer counts under each asset that it moves.',
})
registerEnumType(FeeKind, { name: 'FeeKind' })

export const inDollars = (what: string) =>
  optional(`${what} in dollars. Amounts with no price are left out. Null if no amount has a price.`)
export const leftOut = (what: string) => ({
  description: `How many ${what} the dollars leave out, for want of a price.`,
})

@ObjectType()
export class OfAsset {
  @Field(() => String, { description: "The asset's id." })
  asset!: string

  @Field(() => String, optional("The asset's symbol."))
  symbol!: string | null

  @Field(() => Int, optional("The asset's decimals."))
  decimals!: number | null
}

@ObjectType({ description: 'How many transfers have one outcome.' })
export class OutcomeCount {
  @Field(() => Outcome, { description: 'The outcome.' })
  outcome!: Outcome

  @Field(() => Int, { description: 'The number of transfers with this outcome.' })
  count!: number
}

@ObjectType({ description: 'How much of one asset messages carried between chains.' })
export class Volume extends OfAsset {
  @Field(() => BigInt, { description: 'The sum of `amountMoved`: what messages carried away from the senders.' })
  sent!: string

  @Field(() => BigInt, { description: 'The sum of `amountArrived`: what messages carried into the destination.' })
  received!: string

  @Field(() => BigInt, { description: 'The sum of `amountReturned`: what messages carried back into the origin.' })
  returned!: string

  @Field(() => BigDecimal, inDollars('`sent`'))
  sentUsd!: string | null

  @Field(() => BigDecimal, inDollars('`received`'))
  receivedUsd!: string | null

  @Field(() => Int, leftOut('transfers'))
  unpriced!: number
}

@ObjectType({ description: 'The fees of one kind, on one chain, in one asset.' })
export class FeeTotal extends OfAsset {
  @Field(() => FeeKind, { description: 'What the fees paid for.' })
  kind!: FeeKind

  @Field(() => String, { description: 'The chain on which the fees were paid.' })
  chain!: string

  @Field(() => BigInt, { description: 'The sum of the fees.' })
  amount!: string

  @Field(() => BigDecimal, inDollars('The same'))
  valueUsd!: string | null

  @Field(() => Int, leftOut('fees'))
  unpriced!: number
}

@ObjectType({ description: 'The transfers of one period and group.' })
export class TransferStats {
  @Field(() => Date, optional('The start of the period. Null with no interval.'))
  period?: Date

  @Field(() => String, optional('The origin, if you group by it.'))
  origin?: string

  @Field(() => String, optional('The destination, if it is known and you group by it.'))
  destination?: string

  @Field(() => String, optional('The asset, if you group by it.'))
  asset?: string

  @Field(() => Boolean, {
    description: 'Whether every chain has read all of the period. If not, the sums may be incomplete.',
  })
  isFullyRead!: boolean

  @Field(() => Int, { description: 'The number of transfers.' })
  count!: number

  @Field(() => Int, { description: 'The number of `DELIVERED` transfers.' })
  delivered!: number

  @Field(() => Int, { description: 'The number of `FAILED` transfers.' })
  failed!: number

  @Field(() => [OutcomeCount], {
    description:
      'The number of transfers with each outcome. If you group or filter by asset, these are the outcomes of that asset.',
  })
  outcomes!: OutcomeCount[]

  @Field(() => Float, optional('The failed, as a share of the delivered and the failed. Null if there are neither.'))
  failureRate!: number | null

  @Field(() => Int, optional('The median time from send to delivery, by nearest rank, where both were seen.'))
  medianSeconds!: number | null

  @Field(() => Int, optional('The 95th percentile of the delivery times.'))
  p95Seconds!: number | null

  @Field(() => BigDecimal, inDollars('The `sent` of all its `volumes`'))
  sentUsd!: string | null

  @Field(() => Int, { description: 'How many transfers moved funds that `sentUsd` leaves out, wholly or in part.' })
  unpriced!: number

  @Field(() => [Volume], { description: 'The volume of each asset.' })
  volumes!: Volume[]

  @Field(() => [FeeTotal], { description: 'The fees that the transfers paid.' })
  fees!: FeeTotal[]
}

@ObjectType({ description: 'How much of one asset messages carried into one chain, and out of it.' })
export class NetFlow extends OfAsset {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => BigInt, { description: 'The amount that messages carried into the chain.' })
  inflow!: string

  @Field(() => BigInt, { description: 'The amount that messages carried out of the chain.' })
  outflow!: string

  @Field(() => BigInt, { description: 'The inflow minus the outflow.' })
  net!: string

  @Field(() => BigDecimal, inDollars('The same'))
  netUsd!: string | null

  @Field(() => Int, leftOut('messages'))
  unpriced!: number
}

@ObjectType({ description: 'How often one error failed a transfer.' })
export class ErrorCount {
  @Field(() => String, optional("The error's name. Null for failures that the chain did not name."))
  error!: string | null

  @Field(() => Int, { description: 'The number of transfers that failed with this error.' })
  count!: number
}

@ObjectType({ description: 'The unclaimed traps of one asset on one chain.' })
export class TrapTotal extends OfAsset {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => BigDecimal, inDollars('Their worth when they were trapped,'))
  valueUsd!: string | null

  @Field(() => Int, leftOut('traps'))
  unpriced!: number

  @Field(() => Int, { description: 'The number of traps.' })
  count!: number

  @Field(() => BigInt, { description: 'The sum of the trapped amounts.' })
  amount!: string
}
