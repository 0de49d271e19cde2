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
   * The id of its start and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain, block and event of its start.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  eventId!: string

  /**
   * The chain on which it holds.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The account that can be acted for.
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
   * What it may do, in the chain's own word.
   */
  @StringColumn_({ nullable: false })
  proxyType!: string

  /**
   * How many blocks must pass between an announcement and its call.
   */
  @IntColumn_({ nullable: false })
  delay!: number

  /**
   * Whether it was seen to begin with the creation of a pure account. Storage doesn't tell that of an older one.
   */
  @BooleanColumn_({ nullable: false })
  pure!: boolean

  /**
   * Whether it still holds.
   */
  @BooleanColumn_({ nullable: false })
  active!: boolean

  /**
   * Whether it is older than the index. Its start is then where it was first seen.
   */
  @BooleanColumn_({ nullable: false })
  preexisting!: boolean

  /**
   * The block in which it began.
   */
  @IntColumn_({ nullable: false })
  startBlock!: number

  /**
   * That block's time.
   */
  @DateTimeColumn_({ nullable: true })
  startedAt!: Date | undefined | null

  /**
   * The extrinsic that began it.
   */
  @StringColumn_({ nullable: true })
  startExtrinsicHash!: string | undefined | null

  /**
   * The transfer whose remote call began it.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null

  /**
   * The block in which it ended.
   */
  @IntColumn_({ nullable: true })
  endBlock!: number | undefined | null

  /**
   * That block's time.
   */
  @DateTimeColumn_({ nullable: true })
  endedAt!: Date | undefined | null

  /**
   * The extrinsic that ended it.
   */
  @StringColumn_({ nullable: true })
  endExtrinsicHash!: string | undefined | null
}
