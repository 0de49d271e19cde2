import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'
import { Asset } from './asset.model'
import { Chain } from './chain.model'

/**
 * An asset as one chain's registry lists it.
 */
@Entity_()
export class LocalAsset {
  constructor(props?: Partial<LocalAsset>) {
    Object.assign(this, props)
  }

  /**
   * The chain, the pallet and the local id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The asset.
   */
  @Index_()
  @ManyToOne_(() => Asset, { nullable: true })
  asset!: Asset

  /**
   * The chain that lists the asset.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain

  /**
   * The pallet that keeps the asset's balances: `Balances`, `Assets`, `ForeignAssets`, `PoolAssets` or `Tokens`. On Ethereum, the value is `ERC20`.
   */
  @StringColumn_({ nullable: false })
  pallet!: string

  /**
   * The chain's own id for the asset. That is an id such as `1984` or `ForeignAsset(12)`, a location in JSON, or `native`.
   */
  @StringColumn_({ nullable: false })
  localId!: string

  /**
   * The asset's ERC-20 address on Moonbeam or Astar.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  xc20Address!: string | undefined | null

  /**
   * The asset's name in this registry.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null

  /**
   * The asset's symbol in this registry.
   */
  @StringColumn_({ nullable: true })
  symbol!: string | undefined | null

  /**
   * The asset's decimals in this registry.
   */
  @IntColumn_({ nullable: true })
  decimals!: number | undefined | null
}
