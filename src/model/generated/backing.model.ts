import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  BigIntColumn as BigIntColumn_,
  OneToMany as OneToMany_,
  StringColumn as StringColumn_,
} from '@subsquid/typeorm-store'
import { Chain } from './chain.model'
import { Asset } from './asset.model'
import { Reserve } from './reserve.model'
import { BackingState } from './_backingState'
import { Finding } from './finding.model'

/**
 * What one chain has issued of an asset from elsewhere, against the reserves that other chains hold for it.
 */
@Entity_()
export class Backing {
  constructor(props?: Partial<Backing>) {
    Object.assign(this, props)
  }

  /**
   * The holder's id, a hyphen and the asset's id. The holder of the system chains is `system`.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain that holds the copy. Null for the relay's token on the system chains, which share one checking account.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain | undefined | null

  /**
   * The asset.
   */
  @Index_()
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * The supply. For the system chains, this is the supply of the indexed ones, except the one that keeps the checking account.
   */
  @BigIntColumn_({ nullable: false })
  issued!: bigint

  /**
   * The accounts that back the supply. An empty account is left out.
   */
  @OneToMany_(() => Reserve, (e) => e.backing)
  reserves!: Reserve[]

  /**
   * What one side has given up for messages that the other side has not executed yet, in either direction.
   */
  @BigIntColumn_({ nullable: false })
  inFlight!: bigint

  /**
   * What the audit saw trapped on `chain`, is not claimed, and is not part of `issued`.
   */
  @BigIntColumn_({ nullable: false })
  trapped!: bigint

  /**
   * The reserves minus `issued`, `inFlight` and `trapped`. Null if the figures can't be compared.
   */
  @BigIntColumn_({ nullable: true })
  difference!: bigint | undefined | null

  /**
   * The part of `difference` that the findings account for. Most of the rest was there before the audit began.
   */
  @BigIntColumn_({ nullable: false })
  findingsTotal!: bigint

  /**
   * The sign of `difference`, in one word.
   */
  @Column_('varchar', { length: 7, nullable: false })
  state!: BackingState

  /**
   * Why the state is `UNKNOWN`, in plain English. The wording may change.
   */
  @StringColumn_({ nullable: true })
  reason!: string | undefined | null

  /**
   * The unexplained changes of this backing.
   */
  @OneToMany_(() => Finding, (e) => e.backing)
  findings!: Finding[]
}
