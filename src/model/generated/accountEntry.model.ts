import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  StringColumn as StringColumn_,
  ManyToOne as ManyToOne_,
  OneToMany as OneToMany_,
  DateTimeColumn as DateTimeColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { Movement } from './movement.model'
import { Direction } from './_direction'

/**
 * One transfer in one account's history.
 */
@Index_(['account', 'seenAt', 'transfer'], { unique: false })
@Entity_()
export class AccountEntry {
  constructor(props?: Partial<AccountEntry>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The account. If a 32-byte account only wraps an EVM address, this is that address.
   */
  @StringColumn_({ nullable: false })
  account!: string

  /**
   * The transfer.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * What the transfer took from this account, and what it gave to this account.
   */
  @OneToMany_(() => Movement, (e) => e.entry)
  movements!: Movement[]

  /**
   * Which way the transfer went for this account.
   */
  @Column_('varchar', { length: 4, nullable: false })
  direction!: Direction

  /**
   * The transfer's `seenAt`.
   */
  @DateTimeColumn_({ nullable: false })
  seenAt!: Date
}
