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
   * The transfer that moves the asset.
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
   * What happened to this asset. An asset that was spent entirely on fees is `EXECUTED` or `REJECTED`.
   */
  @Column_('varchar', { length: 11, nullable: false })
  outcome!: Outcome

  /**
   * The amount that the sender sent, or tried to send. Null if Waybill did not see the amount.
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
   * `amountSent` in dollars, at the price of the transfer's hour. Null if the price or the asset's decimals are unknown.
   */
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null

  /**
   * `amountMoved` in dollars, at the same price as `valueUsd`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueMovedUsd!: BigDecimal | undefined | null

  /**
   * `amountArrived` in dollars, at the same price as `valueUsd`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueArrivedUsd!: BigDecimal | undefined | null

  /**
   * `amountReceived` in dollars, at the same price as `valueUsd`.
   */
  @BigDecimalColumn_({ nullable: true })
  valueReceivedUsd!: BigDecimal | undefined | null

  /**
   * The transfer's `seenAt`.
   */
  @DateTimeColumn_({ nullable: false })
  seenAt!: Date
}
