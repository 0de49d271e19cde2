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
import { ProxyEventKind } from './_proxyEventKind'
import { Transfer } from './transfer.model'

/**
 * One change of a delegation, or one use of it.
 */
@Entity_()
export class ProxyEvent {
  constructor(props?: Partial<ProxyEvent>) {
    Object.assign(this, props)
  }

  /**
   * The event's id and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain, block and event. If the change has no event, this is the position of the call or of the storage change.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  eventId!: string

  /**
   * The chain.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * What was done.
   */
  @Column_('varchar', { length: 21, nullable: false })
  kind!: ProxyEventKind

  /**
   * The account that is acted for. Null for a proxy call inside a wrapper that isn't known, or inside a remote call.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  delegator!: string | undefined | null

  /**
   * The account that acts.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  delegate!: string | undefined | null

  /**
   * The delegation's type.
   */
  @StringColumn_({ nullable: true })
  proxyType!: string | undefined | null

  /**
   * The delegation's delay.
   */
  @IntColumn_({ nullable: true })
  delay!: number | undefined | null

  /**
   * The hash of an announced call.
   */
  @StringColumn_({ nullable: true })
  callHash!: string | undefined | null

  /**
   * Whether an executed call succeeded.
   */
  @BooleanColumn_({ nullable: true })
  succeeded!: boolean | undefined | null

  /**
   * The name of the error, if an executed call failed.
   */
  @StringColumn_({ nullable: true })
  error!: string | undefined | null

  /**
   * The block's height.
   */
  @IntColumn_({ nullable: false })
  block!: number

  /**
   * The block's time.
   */
  @Index_()
  @DateTimeColumn_({ nullable: true })
  time!: Date | undefined | null

  /**
   * The hash of the extrinsic that caused the event.
   */
  @StringColumn_({ nullable: true })
  extrinsicHash!: string | undefined | null

  /**
   * The transfer whose remote call caused the event.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null
}
