import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'

/**
 * A chain that is indexed, or that a message names.
 */
@Entity_()
export class Chain {
  constructor(props?: Partial<Chain>) {
    Object.assign(this, props)
  }

  /**
   * `network:paraId`, with 0 for the relay chain; or `ethereum:chainId`.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * Its usual name if it is a well-known chain, or else the one that its node gives.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null

  /**
   * The prefix of its SS58 addresses, from its latest runtime if it is indexed.
   */
  @IntColumn_({ nullable: true })
  ss58Prefix!: number | undefined | null

  /**
   * 32, or 20 where accounts are EVM addresses and have no SS58 form.
   */
  @IntColumn_({ nullable: true })
  accountBytes!: number | undefined | null
}
