import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
  DateTimeColumn as DateTimeColumn_,
  FloatColumn as FloatColumn_,
  JSONColumn as JSONColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: the current state of a chain's processor.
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
   * The height of the head that the processor follows.
   */
  @IntColumn_({ nullable: true })
  head!: number | undefined | null

  /**
   * The node's finalized height.
   */
  @IntColumn_({ nullable: true })
  finalizedHead!: number | undefined | null

  /**
   * The position in `rpc` of the node in use, counted from 1.
   */
  @IntColumn_({ nullable: true })
  node!: number | undefined | null

  /**
   * How often a node or the processor has failed.
   */
  @IntColumn_({ nullable: true })
  errors!: number | undefined | null

  /**
   * How often the processor has switched to another node.
   */
  @IntColumn_({ nullable: true })
  failovers!: number | undefined | null

  /**
   * The last error, even if the processor has recovered from it.
   */
  @StringColumn_({ nullable: true })
  trouble!: string | undefined | null

  /**
   * The time of the last error.
   */
  @DateTimeColumn_({ nullable: true })
  troubleAt!: Date | undefined | null

  /**
   * When the processor last had nothing left to read.
   */
  @DateTimeColumn_({ nullable: true })
  caughtUpAt!: Date | undefined | null

  /**
   * Why the processor can't continue. Null while it is working.
   */
  @StringColumn_({ nullable: true })
  lastError!: string | undefined | null

  /**
   * How many blocks of history the processor stores in a second.
   */
  @FloatColumn_({ nullable: true })
  historySpeed!: number | undefined | null

  /**
   * How many blocks a second the processor has recently stored while it follows the head, or catches up with it.
   */
  @FloatColumn_({ nullable: true })
  speed!: number | undefined | null

  /**
   * When the processor last read the head from a node.
   */
  @DateTimeColumn_({ nullable: true })
  headReadAt!: Date | undefined | null

  /**
   * The limits that the processor has learned about its nodes.
   */
  @JSONColumn_({ nullable: true })
  limits!: unknown | undefined | null

  /**
   * The block at which the chain's head stands, if it has stood there while the relay went on.
   */
  @IntColumn_({ nullable: true })
  stoppedAtBlock!: number | undefined | null
}
