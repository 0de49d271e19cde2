import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: a block that has observations, so that it can be found by its hash.
 */
@Index_(['chain', 'height'], { unique: false })
@Entity_()
export class Block {
  constructor(props?: Partial<Block>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id and the hash.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The chain's id.
   */
  @StringColumn_({ nullable: false })
  chain!: string

  /**
   * The block's height.
   */
  @IntColumn_({ nullable: false })
  height!: number
}
