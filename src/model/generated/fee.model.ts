import { BigDecimal } from '@subsquid/big-decimal'
import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  BigIntColumn as BigIntColumn_,
  BigDecimalColumn as BigDecimalColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { FeeKind } from './_feeKind'
import { Chain } from './chain.model'
import { Asset } from './asset.model'

/**
 * One fee of a transfer, in one asset.
 */
@Entity_()
export class Fee {
  constructor(props?: Partial<Fee>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The transfer that paid the fee.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * What the fee paid for.
   */
  @Column_('varchar', { length: 11, nullable: false })
  kind!: FeeKind

  /**
   * The chain on which the fee was paid.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The asset in which the fee was paid.
   */
  @Index_()
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * The amount, in the asset's smallest unit.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * The fee in dollars, at the price of the transfer's hour. Null if there is no price.
   */
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null
}
