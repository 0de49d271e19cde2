import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  IntColumn as IntColumn_,
  DateTimeColumn as DateTimeColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: what a chain's processor carries from one block to the next. A fork rolls the checkpoint back with the blocks.
 */
@Entity_()
export class Checkpoint {
  constructor(props?: Partial<Checkpoint>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The last block stored.
   */
  @IntColumn_({ nullable: false })
  height!: number

  /**
   * The time of the last stored block that has a time.
   */
  @DateTimeColumn_({ nullable: true })
  time!: Date | undefined | null

  /**
   * The time of the first block stored.
   */
  @DateTimeColumn_({ nullable: true })
  firstTime!: Date | undefined | null

  /**
   * The block at which the chain's state was read in full.
   */
  @IntColumn_({ nullable: true })
  surveyedBlock!: number | undefined | null
}
