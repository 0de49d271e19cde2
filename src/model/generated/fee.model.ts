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
   * The transfer that paid it.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * What it paid for.
   */
  @Column_('varchar', { length: 11, nullable: false })
  kind!: FeeKind

  /**
   * Where it was paid.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * What it was paid in.
   */
  @Index_()
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * In the asset's smallest unit.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * In dollars, at the price of the transfer's hour. Null with no price.
   */
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null
}
