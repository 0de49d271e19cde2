import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  Index as Index_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'

/**
 * A part of a block that could not be read. Transfers in that block may be missing or incomplete.
 */
@Entity_()
export class Fault {
  constructor(props?: Partial<Fault>) {
    Object.assign(this, props)
  }

  /**
   * The chain, the block and a number.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain's id.
   */
  @Index_()
  @StringColumn_({ nullable: false })
  chain!: string

  /**
   * The block's height.
   */
  @IntColumn_({ nullable: false })
  block!: number

  /**
   * What could not be read, and why.
   */
  @StringColumn_({ nullable: false })
  message!: string
}
