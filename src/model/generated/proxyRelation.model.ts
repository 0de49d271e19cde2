import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  Index as Index_,
  ManyToOne as ManyToOne_,
  IntColumn as IntColumn_,
  BooleanColumn as BooleanColumn_,
  DateTimeColumn as DateTimeColumn_,
} from '@subsquid/typeorm-store'
import { Chain } from './chain.model'
import { Transfer } from './transfer.model'

/**
 * One delegation, from its start to its end.
 */
@Entity_()
export class ProxyRelation {
  constructor(props?: Partial<ProxyRelation>) {
    Object.assign(this, props)
  }

  /**
   * The id of the event that began the delegation, and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain, block and event at which the delegation began.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  eventId!: string

  /**
   * The chain on which the delegation applies.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The account for which the delegate can act.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  delegator!: string

  /**
   * The account that can act.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  delegate!: string

  /**
   * What the delegate may do, as the chain names it, such as `Any` or `Staking`.
   */
  @StringColumn_({ nullable: false })
  proxyType!: string

  /**
   * How many blocks must pass between an announcement and its call.
   */
  @IntColumn_({ nullable: false })
  delay!: number

  /**
   * Whether Waybill saw the delegation begin with the creation of a pure account. For a `preexisting` delegation, storage does not show that.
   */
  @BooleanColumn_({ nullable: false })
  pure!: boolean

  /**
   * Whether the delegation still applies.
   */
  @BooleanColumn_({ nullable: false })
  active!: boolean

  /**
   * Whether the delegation is older than the index. If so, its start is the block in which Waybill first saw it.
   */
  @BooleanColumn_({ nullable: false })
  preexisting!: boolean

  /**
   * The block in which the delegation began.
   */
  @IntColumn_({ nullable: false })
  startBlock!: number

  /**
   * The time of the block in which the delegation began.
   */
  @DateTimeColumn_({ nullable: true })
  startedAt!: Date | undefined | null

  /**
   * The hash of the extrinsic that began the delegation.
   */
  @StringColumn_({ nullable: true })
  startExtrinsicHash!: string | undefined | null

  /**
   * The transfer whose remote call began the delegation.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null

  /**
   * The block in which the delegation ended.
   */
  @IntColumn_({ nullable: true })
  endBlock!: number | undefined | null

  /**
   * The time of the block in which the delegation ended.
   */
  @DateTimeColumn_({ nullable: true })
  endedAt!: Date | undefined | null

  /**
   * The hash of the extrinsic that ended the delegation.
   */
  @StringColumn_({ nullable: true })
  endExtrinsicHash!: string | undefined | null
}
