import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  StringColumn as StringColumn_,
  BigIntColumn as BigIntColumn_,
} from '@subsquid/typeorm-store'
import { Backing } from './backing.model'
import { Chain } from './chain.model'

/**
 * A sovereign account or a checking account that backs an asset on another chain.
 */
@Entity_()
export class Reserve {
  constructor(props?: Partial<Reserve>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id and the backing's id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The backing.
   */
  @Index_()
  @ManyToOne_(() => Backing, { nullable: true })
  backing!: Backing

  /**
   * The chain that the account is on.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The account, in lower-case hex.
   */
  @StringColumn_({ nullable: false })
  account!: string

  /**
   * The account's free and reserved balance together.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint
}
