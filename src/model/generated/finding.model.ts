import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  ManyToOne as ManyToOne_,
  IntColumn as IntColumn_,
  DateTimeColumn as DateTimeColumn_,
  BigIntColumn as BigIntColumn_,
  OneToMany as OneToMany_,
} from '@subsquid/typeorm-store'
import { Backing } from './backing.model'
import { FindingKind } from './_findingKind'
import { Chain } from './chain.model'
import { TransferFinding } from './transferFinding.model'

/**
 * An unexplained change of one side of a backing in one finalized block.
 */
@Index_(['chain', 'block'], { unique: false })
@Index_(['kind', 'time'], { unique: false })
@Entity_()
export class Finding {
  constructor(props?: Partial<Finding>) {
    Object.assign(this, props)
  }

  /**
   * The chain, the block, the kind and the backing.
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
   * What changed.
   */
  @Column_('varchar', { length: 17, nullable: false })
  kind!: FindingKind

  /**
   * The chain on which it changed.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The height of the block.
   */
  @IntColumn_({ nullable: false })
  block!: number

  /**
   * The time of the block.
   */
  @DateTimeColumn_({ nullable: false })
  time!: Date

  /**
   * The net amount that is unexplained, in the asset's smallest unit. It is always above zero.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * The transfers that caused it, if any did.
   */
  @OneToMany_(() => TransferFinding, (e) => e.finding)
  transfers!: TransferFinding[]
}
