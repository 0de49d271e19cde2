import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  IntColumn as IntColumn_,
  DateTimeColumn as DateTimeColumn_,
  StringColumn as StringColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: how a chain's processor is getting on.
 */
@Entity_()
export class Heartbeat {
  constructor(props?: Partial<Heartbeat>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The node's finalized height.
   */
  @IntColumn_({ nullable: true })
  head!: number | undefined | null

  /**
   * When the processor last had nothing left to read.
   */
  @DateTimeColumn_({ nullable: true })
  caughtUpAt!: Date | undefined | null

  /**
   * Why it can't go on, while it can't.
   */
  @StringColumn_({ nullable: true })
  lastError!: string | undefined | null
}
