import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  Index as Index_,
  ManyToOne as ManyToOne_,
  BigIntColumn as BigIntColumn_,
  BooleanColumn as BooleanColumn_,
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
   * The chain, block and event that reported it.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  eventId!: string

  /**
   * The transfer that left it. Null for a program that ran locally.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer | undefined | null

  /**
   * Where it lies.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The hash under which the chain keeps it. Assets trapped together share one.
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
   * In the asset's smallest unit.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * Whether a claim of it was seen.
   */
  @BooleanColumn_({ nullable: false })
  claimed!: boolean
}
