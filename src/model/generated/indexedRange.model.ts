import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
  DateTimeColumn as DateTimeColumn_,
  BooleanColumn as BooleanColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: which blocks of a chain have been indexed. Each commit of its processor brings it up to date.
 */
@Entity_()
export class IndexedRange {
  constructor(props?: Partial<IndexedRange>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The hash of block 0, once a node has reported it.
   */
  @StringColumn_({ nullable: true })
  genesis!: string | undefined | null

  /**
   * The first block to index, once Waybill has determined it.
   */
  @IntColumn_({ nullable: true })
  fromBlock!: number | undefined | null

  /**
   * The date from which `fromBlock` was determined, if the config gave a date.
   */
  @DateTimeColumn_({ nullable: true })
  fromTime!: Date | undefined | null

  /**
   * The first block that is stored, or that will be stored first. The backfill reads backwards from there. Null if it equals `fromBlock`.
   */
  @IntColumn_({ nullable: true })
  firstBlock!: number | undefined | null

  /**
   * Whether history is left to read.
   */
  @BooleanColumn_({ nullable: true })
  readsBack!: boolean | undefined | null

  /**
   * The block at which the chain's state was read in full, if the backfill has moved that reading from the checkpoint's block.
   */
  @IntColumn_({ nullable: true })
  surveyedBlock!: number | undefined | null

  /**
   * The block that ended the move to Asset Hub, at which every account's proxies are read.
   */
  @IntColumn_({ nullable: true })
  censusBlock!: number | undefined | null

  /**
   * The block to stop at.
   */
  @IntColumn_({ nullable: true })
  toBlock!: number | undefined | null

  /**
   * The last block stored.
   */
  @IntColumn_({ nullable: true })
  height!: number | undefined | null

  /**
   * The time of the first block stored.
   */
  @DateTimeColumn_({ nullable: true })
  firstTime!: Date | undefined | null

  /**
   * The time of the last block stored.
   */
  @DateTimeColumn_({ nullable: true })
  time!: Date | undefined | null

  /**
   * The last finalized block stored.
   */
  @IntColumn_({ nullable: true })
  finalHeight!: number | undefined | null

  /**
   * Whether the config still lists the chain.
   */
  @BooleanColumn_({ nullable: false })
  enabled!: boolean

  /**
   * Whether `/ready` ignores the chain.
   */
  @BooleanColumn_({ nullable: true })
  optional!: boolean | undefined | null

  /**
   * The name that the config gives the chain.
   */
  @StringColumn_({ nullable: true })
  configuredName!: string | undefined | null
}
