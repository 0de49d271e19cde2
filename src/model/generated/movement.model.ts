import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
  BigIntColumn as BigIntColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { MovementKind } from './_movementKind'
import { Chain } from './chain.model'
import { AccountEntry } from './accountEntry.model'
import { Asset } from './asset.model'
import { FeeKind } from './_feeKind'

/**
 * One line of a transfer's ledger. Funds that only pass from one hop to the next make no movement.
 */
@Entity_()
export class Movement {
  constructor(props?: Partial<Movement>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and the index.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The transfer.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * The movement's position in the ledger, counted from 0. Movements are in the order in which they happened.
   */
  @IntColumn_({ nullable: false })
  index!: number

  /**
   * How the funds came in, or left.
   */
  @Column_('varchar', { length: 10, nullable: false })
  kind!: MovementKind

  /**
   * The chain on which the movement happened. For funds in transit, this is the chain that they are going to.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The account whose balance changed, as the chain's events name it. It is set for `DEBITED`, `PAID` and `REFUNDED`.
   */
  @StringColumn_({ nullable: true })
  account!: string | undefined | null

  /**
   * The entry of that account's history.
   */
  @Index_()
  @ManyToOne_(() => AccountEntry, { nullable: true })
  entry!: AccountEntry | undefined | null

  /**
   * The asset.
   */
  @Index_()
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * The amount, in the asset's smallest unit. It is always above zero.
   */
  @BigIntColumn_({ nullable: false })
  amount!: bigint

  /**
   * The part of a payment that can't be spent yet, because it is reserved or still vesting.
   */
  @BigIntColumn_({ nullable: true })
  locked!: bigint | undefined | null

  /**
   * What a `FEE` paid for.
   */
  @Column_('varchar', { length: 11, nullable: true })
  feeKind!: FeeKind | undefined | null

  /**
   * The index of the hop in which the movement happened. Null if it happened in the origin's call.
   */
  @IntColumn_({ nullable: true })
  hopIndex!: number | undefined | null
}
