import { Field, InputType, registerEnumType } from 'type-graphql'
import { Outcome } from '../../model/generated/_outcome'
import { TransferKind } from '../../model/generated/_transferKind'
import { TransferStatus } from '../../model/generated/_transferStatus'
import { customScalars } from '../../openreader'

registerEnumType(Outcome, { name: 'Outcome' })
registerEnumType(TransferKind, { name: 'TransferKind' })
registerEnumType(TransferStatus, { name: 'TransferStatus' })

export const { BigDecimal } = customScalars

export const optional = (description: string) => ({ nullable: true, description })

@InputType({ description: 'Selects the transfers to count. A transfer must match every field that is set.' })
export class StatsFilter {
  @Field(() => String, optional('A chain at either end: its id, its name or its parachain id.'))
  chain?: string | null

  @Field(() => String, optional('The origin chain.'))
  origin?: string | null

  @Field(() => String, optional('The destination chain.'))
  destination?: string | null

  @Field(() => String, optional("An asset's id, or a symbol that only one asset has."))
  asset?: string | null

  @Field(() => TransferKind, optional('The kind.'))
  kind?: TransferKind | null

  @Field(() => Date, optional('The earliest `seenAt`. For statistics, a whole hour.'))
  from?: Date | null

  @Field(() => Date, optional('The first `seenAt` that is too late. For statistics, a whole hour.'))
  to?: Date | null
}

@InputType({ description: 'Selects the transfers to list. A transfer must match every field that is set.' })
export class TransferFilter extends StatsFilter {
  @Field(() => String, optional('A chain that the transfer only passes through.'))
  via?: string | null

  @Field(() => TransferStatus, optional('The status.'))
  status?: TransferStatus | null

  @Field(() => Outcome, optional("The transfer's outcome."))
  outcome?: Outcome | null

  @Field(() => String, optional('A sender, signer or beneficiary, in SS58 or hex.'))
  account?: string | null

  @Field(() => BigDecimal, optional('The least `valueUsd`. A transfer that has none is left out.'))
  minUsd?: string | null

  @Field(() => BigDecimal, optional('The greatest `valueUsd`.'))
  maxUsd?: string | null
}
