import { BigDecimal } from '@subsquid/big-decimal'
import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  ManyToOne as ManyToOne_,
  BigIntColumn as BigIntColumn_,
  BigDecimalColumn as BigDecimalColumn_,
  DateTimeColumn as DateTimeColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { Asset } from './asset.model'
import { Outcome } from './_outcome'

/**
 * One asset of a transfer. Amounts are in the asset's smallest unit.
 */
@Index_(['asset', 'seenAt'], { unique: false })
@Entity_()
export class TransferAsset {
  constructor(props?: Partial<TransferAsset>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The transfer that moves it.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * The asset.
   */
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * What became of this asset. An asset that only paid the way, and was used up, is `EXECUTED` or `REJECTED`.
   */
  @Column_('varchar', { length: 11, nullable: false })
  outcome!: Outcome

  /**
   * What the sender sent, or tried to. Null if not seen.
   */
  @BigIntColumn_({ nullable: true })
  amountSent!: bigint | undefined | null

  /**
   * The part of `amountSent` that messages carried to another chain. Statistics sum this as `sent`.
   */
  @BigIntColumn_({ nullable: true })
  amountMoved!: bigint | undefined | null

  /**
   * What messages carried into the destination, whoever got it there. Statistics sum this as `received`.
   */
  @BigIntColumn_({ nullable: true })
  amountArrived!: bigint | undefined | null

  /**
   * What messages carried back into the origin, as change or as a refund. Statistics sum this as `returned`.
   */
  @BigIntColumn_({ nullable: true })
  amountReturned!: bigint | undefined | null

  /**
   * What the beneficiary was credited on the last chain. Null unless a credit was seen.
   */
  @BigIntColumn_({ nullable: true })
  amountReceived!: bigint | undefined | null

  /**
   * `amountSent` in dollars, at the price of the transfer's hour. Null with no price, or unknown decimals.
   */
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null

  /**
   * The same of `amountMoved`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueMovedUsd!: BigDecimal | undefined | null

  /**
   * The same of `amountArrived`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueArrivedUsd!: BigDecimal | undefined | null

  /**
   * The same of `amountReceived`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueReceivedUsd!: BigDecimal | undefined | null

  /**
   * The transfer's `seenAt`.
   */
  @DateTimeColumn_({ nullable: false })
  seenAt!: Date
}
