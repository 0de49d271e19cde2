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
   * What the sender sent, or tried to. Null if not seen.
   */
  @BigIntColumn_({ nullable: true })
  amountSent!: bigint | undefined | null

  /**
   * As much of that as the ledger shows to have left. A message may state funds that it never takes. Statistics sum this.
   */
  @BigIntColumn_({ nullable: true })
  amountMoved!: bigint | undefined | null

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
