import { BigDecimal } from '@subsquid/big-decimal'
import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  Index as Index_,
  ManyToOne as ManyToOne_,
  BigIntColumn as BigIntColumn_,
  BigDecimalColumn as BigDecimalColumn_,
  BooleanColumn as BooleanColumn_,
  DateTimeColumn as DateTimeColumn_,
  JSONColumn as JSONColumn_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { Chain } from './chain.model'
import { Asset } from './asset.model'

/**
 * One asset that a program left in holding, which the chain keeps until it is claimed.
 */
@Entity_()
export class Trap {
  constructor(props?: Partial<Trap>) {
    Object.assign(this, props)
  }

  /**
   * The event's id and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain, block and event that reported the trap.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  eventId!: string

  /**
   * The transfer that left the trap. Null for a local program that belongs to no transfer.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null

  /**
   * The chain that keeps the trapped funds.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The hash under which the chain keeps the trap. Assets that were trapped together have the same hash.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  hash!: string

  /**
   * The asset.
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
   * The amount in dollars, at the price of the hour in which it was trapped. Null if there is no price.
   */
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null

  /**
   * Whether Waybill has seen a claim of the trap.
   */
  @Index_()
  @BooleanColumn_({ nullable: false })
  claimed!: boolean

  /**
   * The time of the block in which the funds were trapped.
   */
  @Index_()
  @DateTimeColumn_({ nullable: true })
  trappedAt!: Date | undefined | null

  /**
   * The absolute location that a claim must come from. That is often a chain, and not a user.
   */
  @StringColumn_({ nullable: true })
  claimer!: string | undefined | null

  /**
   * The account whose signed `claim_assets` would work. Null if there is none.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  claimerAccount!: string | undefined | null

  /**
   * The `assets` argument of `claim_assets`. It lists all assets that were trapped together, in the XCM version in which they were trapped.
   */
  @JSONColumn_({ nullable: true })
  claimAssets!: unknown | undefined | null

  /**
   * The same argument in the form that polkadot.js takes.
   */
  @JSONColumn_({ nullable: true })
  claimAssetsPolkadotJs!: unknown | undefined | null

  /**
   * The same argument as SCALE bytes. The query `claimCall` gives the whole call.
   */
  @StringColumn_({ nullable: true })
  claimAssetsEncoded!: string | undefined | null

  /**
   * The chain, block and event of the claim.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  claimId!: string | undefined | null

  /**
   * The hash of the extrinsic that claimed the trap. Null if a message claimed it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  claimExtrinsicHash!: string | undefined | null

  /**
   * That extrinsic's place in its block.
   */
  @IntColumn_({ nullable: true })
  claimExtrinsicIndex!: number | undefined | null

  /**
   * The `executionId` of the hop that claimed the trap. Null if an extrinsic claimed it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  claimExecutionId!: string | undefined | null

  /**
   * The account that claimed the trap, by a call or by a message from another chain. Null if a chain or a pallet claimed it: see `claimer`.
   */
  @StringColumn_({ nullable: true })
  claimedBy!: string | undefined | null

  /**
   * The account that the claim paid on this chain. Null if the claim sent the funds on, or its payment was not seen.
   */
  @StringColumn_({ nullable: true })
  claimBeneficiary!: string | undefined | null

  /**
   * The time of the block in which the trap was claimed.
   */
  @DateTimeColumn_({ nullable: true })
  claimedAt!: Date | undefined | null
}
