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
 * An asset, the same on every chain that holds it.
 */
@Entity_()
export class Asset {
  constructor(props?: Partial<Asset>) {
    Object.assign(this, props)
  }

  /**
   * Its absolute location, such as `polkadot:1000/pallet:50/index:1984`.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * Its name, from a chain's registry.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null

  /**
   * Its ticker, from a chain's registry or else from a published list. Anyone can choose any symbol.
   */
  @StringColumn_({ nullable: true })
  symbol!: string | undefined | null

  /**
   * How many digits of an amount follow the decimal point. Null if no source tells.
   */
  @IntColumn_({ nullable: true })
  decimals!: number | undefined | null

  /**
   * What each indexed chain calls it.
   */
  @OneToMany_(() => LocalAsset, (e) => e.asset)
  localAssets!: LocalAsset[]
}
