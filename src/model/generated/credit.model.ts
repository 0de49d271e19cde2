import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  BigIntColumn as BigIntColumn_,
  ManyToOne as ManyToOne_,
  IntColumn as IntColumn_,
  DateTimeColumn as DateTimeColumn_,
  StringColumn as StringColumn_,
} from '@subsquid/typeorm-store'
import { Chain } from './chain.model'
import { Asset } from './asset.model'
import { Transfer } from './transfer.model'

/**
 * One balance event by which a message, or a call's own XCM program, credited an account in a finalized block.
 */
@Index_(['account', 'position'], { unique: false })
@Index_(['chain', 'position'], { unique: false })
@Index_(['asset', 'position'], { unique: false })
@Entity_()
export class Credit {
  constructor(props?: Partial<Credit>) {
    Object.assign(this, props)
  }

  /**
   * The chain, block and event. Use it as the key that keeps a deposit from being credited twice.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The credit's position in this database's feed, counted from 1, in the order in which credits were stored.
   */
  @Index_({ unique: true })
  @BigIntColumn_({ nullable: false })
  position!: bigint

  /**
   * The chain on which the account was credited.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The height of the block.
   */
  @IntColumn_({ nullable: false })
  block!: number

  /**
   * The balance event's place in its block. Where that is not known, this is the event that ends the message or starts the transfer.
   */
  @IntColumn_({ nullable: false })
  eventIndex!: number

  /**
   * The time of the block.
   */
  @DateTimeColumn_({ nullable: true })
  time!: Date | undefined | null

  /**
   * The credited account in lower-case hex, as the chain's events name it.
   */
  @StringColumn_({ nullable: false })
  account!: string

  /**
   * The asset.
   */
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * The amount, in the asset's smallest unit.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * The part of the amount that can't be spent yet, because it is reserved or still vesting.
   */
  @BigIntColumn_({ nullable: true })
  locked!: bigint | undefined | null

  /**
   * The transfer that made the credit. Null for a call that sent no message. This is the only field that can change.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null

  /**
   * Internal: the id of the observation that shows the credit.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  observation!: string
}
