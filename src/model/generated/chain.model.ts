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
   * The name that the config gives the chain. Otherwise the usual name of a well-known chain, or the name that the chain's node reports.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null

  /**
   * The prefix of the chain's SS58 addresses. For an indexed chain, the prefix comes from the latest runtime.
   */
  @IntColumn_({ nullable: true })
  ss58Prefix!: number | undefined | null

  /**
   * The length of the chain's accounts: 32 bytes, or 20 if accounts are EVM addresses, which have no SS58 form.
   */
  @IntColumn_({ nullable: true })
  accountBytes!: number | undefined | null
}
