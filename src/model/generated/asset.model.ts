import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
  OneToMany as OneToMany_,
} from '@subsquid/typeorm-store'
import { LocalAsset } from './localAsset.model'

/**
 * An asset. It has the same id on every chain that holds it.
 */
@Entity_()
export class Asset {
  constructor(props?: Partial<Asset>) {
    Object.assign(this, props)
  }

  /**
   * The asset's absolute location, such as `polkadot:1000/pallet:50/index:1984`.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The asset's name, from a chain's registry.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null

  /**
   * The asset's ticker, from a chain's registry or else from a published list. Anyone can choose any symbol, so identify an asset by its id.
   */
  @StringColumn_({ nullable: true })
  symbol!: string | undefined | null

  /**
   * How many digits of an amount follow the decimal point. Null if no source tells.
   */
  @IntColumn_({ nullable: true })
  decimals!: number | undefined | null

  /**
   * The asset's entry in the registry of each indexed chain.
   */
  @OneToMany_(() => LocalAsset, (e) => e.asset)
  localAssets!: LocalAsset[]
}
