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

registerEnumType(Interval, { name: 'Interval', description: 'In UTC. A week begins on Monday.' })
registerEnumType(Grouping, { name: 'Grouping', description: 'By asset, a transfer counts under each that it moves.' })
registerEnumType(FeeKind, { name: 'FeeKind' })

export const inDollars = (what: string) => optional(`${what} in dollars, of those that have a price. Null if none has.`)
export const leftOut = (what: string) => ({
  description: `How many ${what} the dollars leave out, for want of a price.`,
})

@ObjectType()
export class OfAsset {
  @Field(() => String, { description: "The asset's id." })
  asset!: string

  @Field(() => String, optional('Its symbol.'))
  symbol!: string | null

  @Field(() => Int, optional('Its decimals.'))
  decimals!: number | null
}

@ObjectType({ description: 'How many transfers have one outcome.' })
export class OutcomeCount {
  @Field(() => Outcome, { description: 'The outcome.' })
  outcome!: Outcome

  @Field(() => Int, { description: 'How many transfers have it.' })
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
  @Field(() => FeeKind, { description: 'What they paid for.' })
  kind!: FeeKind

  @Field(() => String, { description: 'Where they were paid.' })
  chain!: string

  @Field(() => BigInt, { description: 'Their sum.' })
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

  @Field(() => String, optional('The origin, if they are grouped by it.'))
  origin?: string

  @Field(() => String, optional('The destination, if they are grouped by it and it is known.'))
  destination?: string

  @Field(() => String, optional('The asset, if they are grouped by it.'))
  asset?: string

  @Field(() => Boolean, {
    description: 'Whether every chain has read all of the period. If not, its sums may be short.',
  })
  isFullyRead!: boolean

  @Field(() => Int, { description: 'How many there are.' })
  count!: number

  @Field(() => Int, { description: 'How many were delivered.' })
  delivered!: number

  @Field(() => Int, { description: 'How many failed.' })
  failed!: number

  @Field(() => [OutcomeCount], {
    description: "Their counts by outcome. If they are grouped or filtered by asset, the outcomes are that asset's.",
  })
  outcomes!: OutcomeCount[]

  @Field(() => Float, optional('The failed, as a share of the delivered and the failed. Null if there are neither.'))
  failureRate!: number | null

  @Field(() => Int, optional('The median time from send to delivery, by nearest rank, where both were seen.'))
  medianSeconds!: number | null

  @Field(() => Int, optional('Its 95th percentile.'))
  p95Seconds!: number | null

  @Field(() => BigDecimal, inDollars('The `sent` of all its `volumes`'))
  sentUsd!: string | null

  @Field(() => Int, { description: 'How many transfers moved funds that `sentUsd` leaves out, wholly or in part.' })
  unpriced!: number

  @Field(() => [Volume], { description: 'By asset.' })
  volumes!: Volume[]

  @Field(() => [FeeTotal], { description: 'What they cost.' })
  fees!: FeeTotal[]
}

@ObjectType({ description: 'How much of one asset messages carried into one chain, and out of it.' })
export class NetFlow extends OfAsset {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => BigInt, { description: 'What the messages that it ran carried in.' })
  inflow!: string

  @Field(() => BigInt, { description: 'What the messages that it sent carried out.' })
  outflow!: string

  @Field(() => BigInt, { description: 'Inflow less outflow.' })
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

  @Field(() => Int, { description: 'How many transfers.' })
  count!: number
}

@ObjectType({ description: 'What lies unclaimed on one chain, in one asset.' })
export class TrapTotal extends OfAsset {
  @Field(() => String, { description: "The chain's id." })
  chain!: string

  @Field(() => BigDecimal, inDollars('Their worth when they were trapped,'))
  valueUsd!: string | null

  @Field(() => Int, leftOut('traps'))
  unpriced!: number

  @Field(() => Int, { description: 'How many traps.' })
  count!: number

  @Field(() => BigInt, { description: 'Their sum.' })
  amount!: string
}
