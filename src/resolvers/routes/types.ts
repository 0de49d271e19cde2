import { Field, Int, ObjectType, registerEnumType } from 'type-graphql'
import { FeeKind } from '../../model/generated/_feeKind'
import { BigDecimal, optional } from '../common/filters'
import { OfAsset, OutcomeCount } from '../stats/types'
import { RouteVerdict } from './verdict'

registerEnumType(RouteVerdict, {
  name: 'RouteVerdict',
  description: 'A transfer is in trouble if its funds are overdue, or ended anywhere but with the beneficiary.',
  valuesConfig: {
    HEALTHY: { description: 'Under a tenth of the transfers are in trouble, and none is overdue.' },
    DEGRADED: { description: 'A tenth or more of the transfers are in trouble, or one is overdue.' },
    FAILING: { description: 'Half or more of the transfers are in trouble, or the last five are.' },
    TOO_FEW: { description: 'Fewer than five transfers have an outcome.' },
    BEHIND: { description: "A chain's index has no recent block, so the route's current health is unknown." },
    UNTRACKED: { description: 'A chain at either end is not indexed.' },
  },
})

@ObjectType({ description: 'A fee that at least half of the delivered transfers paid.' })
export class UsualFee extends OfAsset {
  @Field(() => FeeKind, { description: 'What the fee pays for.' })
  kind!: FeeKind

  @Field(() => String, { description: 'The chain on which the fee is paid.' })
  chain!: string

  @Field(() => BigInt, { description: 'The median amount of the fee.' })
  amount!: string
}

@ObjectType({ description: 'How the latest transfers of funds on one route went.' })
export class RouteHealth {
  @Field(() => RouteVerdict, {
    description:
      'A summary of the figures in one word. Show it as a warning, because it does not predict the next transfer.',
  })
  verdict!: RouteVerdict

  @Field(() => String, { description: 'The verdict and its reasons, in plain English. The wording may change.' })
  explanation!: string

  @Field(() => Date, optional("The time up to which all of the route's indexed chains are read."))
  asOf!: Date | null

  @Field(() => [String], { description: "The ids of the route's chains whose index has no recent block." })
  chainsBehind!: string[]

  @Field(() => Int, { description: 'How many transfers were looked at: at most the latest 1,000.' })
  count!: number

  @Field(() => Int, {
    description: 'The number of transfers that paid their beneficiary, even if something failed afterwards.',
  })
  delivered!: number

  @Field(() => Int, {
    description:
      'The number of transfers that failed without paying their beneficiary, including those that failed at their origin.',
  })
  failed!: number

  @Field(() => Int, {
    description: 'The number of transfers that executed without an error, but did not pay their beneficiary.',
  })
  unpaid!: number

  @Field(() => Int, { description: 'The number of `OVERDUE` transfers.' })
  overdue!: number

  @Field(() => [OutcomeCount], {
    description: 'The number of transfers with each outcome. With an `asset`, these are the outcomes of that asset.',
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
