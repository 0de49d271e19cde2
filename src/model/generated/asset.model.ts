import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'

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
   * Its ticker, from a published list. Null if the list lacks it.
   */
  @StringColumn_({ nullable: true })
  symbol!: string | undefined | null

  /**
   * How many digits of an amount follow the decimal point. Null if the list lacks it.
   */
  @IntColumn_({ nullable: true })
  decimals!: number | undefined | null
}
