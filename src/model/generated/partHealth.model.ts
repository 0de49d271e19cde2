import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: whether a processor or the correlator stays alive.
 */
@Entity_()
export class PartHealth {
  constructor(props?: Partial<PartHealth>) {
    Object.assign(this, props)
  }

  /**
   * The chain's id, or `correlator`.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * How often the part has started.
   */
  @IntColumn_({ nullable: false })
  starts!: number

  /**
   * How often the part has started since it last worked.
   */
  @IntColumn_({ nullable: false })
  unsettledStarts!: number

  /**
   * The error that last ended the part. It is cleared once the part works again.
   */
  @StringColumn_({ nullable: true })
  cause!: string | undefined | null
}
