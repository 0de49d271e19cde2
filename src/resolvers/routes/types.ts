import { Field, Int, ObjectType, registerEnumType } from 'type-graphql'
import { FeeKind } from '../../model/generated/_feeKind'
import { BigDecimal, optional } from '../common/filters'
import { OfAsset, OutcomeCount } from '../stats/types'
import { RouteVerdict } from './verdict'

registerEnumType(RouteVerdict, {
  name: 'RouteVerdict',
  description: 'A transfer is in trouble if its funds are overdue, or ended anywhere but with the beneficiary.',
  valuesConfig: {
    HEALTHY: { description: 'Under a tenth are in trouble, and none is overdue.' },
    DEGRADED: { description: 'A tenth or more are in trouble, or one is overdue.' },
    FAILING: { description: 'Half or more are in trouble, or the last five are.' },
    TOO_FEW: { description: 'Fewer than five have an outcome.' },
    BEHIND: { description: "A chain's index has no recent block, so nothing is said of now." },
    UNTRACKED: { description: 'A chain at either end is not indexed.' },
  },
})

@ObjectType({ description: 'A fee that at least half of the delivered transfers paid.' })
export class UsualFee extends OfAsset {
  @Field(() => FeeKind, { description: 'What it pays for.' })
  kind!: FeeKind

  @Field(() => String, { description: 'Where it is paid.' })
  chain!: string

  @Field(() => BigInt, { description: 'Its median.' })
  amount!: string
}

@ObjectType({ description: 'How the latest transfers of funds on one route went.' })
export class RouteHealth {
  @Field(() => RouteVerdict, { description: 'The figures in a word. It is no promise about the next transfer.' })
  verdict!: RouteVerdict

  @Field(() => String, { description: 'The same in plain English. The wording may change.' })
  explanation!: string

  @Field(() => Date, optional("The time up to which all of the route's indexed chains are read."))
  asOf!: Date | null

  @Field(() => [String], { description: 'The ids of its chains whose index has no recent block.' })
  chainsBehind!: string[]

  @Field(() => Int, { description: 'How many transfers were looked at: at most the latest 1,000.' })
  count!: number

  @Field(() => Int, { description: 'How many paid their beneficiary, even if something failed afterwards.' })
  delivered!: number

  @Field(() => Int, { description: 'How many failed without paying their beneficiary, at their origin too.' })
  failed!: number

  @Field(() => Int, { description: 'How many ran without an error, but did not pay their beneficiary.' })
  unpaid!: number

  @Field(() => Int, { description: 'How many are `OVERDUE`.' })
  overdue!: number

  @Field(() => [OutcomeCount], {
    description: "Their counts by outcome. With an `asset`, the outcomes are that asset's.",
  })
  outcomes!: OutcomeCount[]

  @Field(() => String, optional('The error that failed the most. Null if none is named.'))
  commonestError!: string | null

  @Field(() => Int, optional('The median time from send to delivery.'))
  usualSeconds!: number | null

  @Field(() => [UsualFee], { description: 'What a transfer usually pays.' })
  usualFees!: UsualFee[]

  @Field(() => BigDecimal, optional("The median of a delivered transfer's fees in dollars, where all have a price."))
  usualFeeUsd!: string | null
}
