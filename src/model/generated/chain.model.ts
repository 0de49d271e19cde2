import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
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
   * Its usual name, if it is a well-known chain.
   */
  @StringColumn_({ nullable: true })
  name!: string | undefined | null
}
