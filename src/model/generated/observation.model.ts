import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  JSONColumn as JSONColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: one thing that one chain saw. Everything else is derived from these.
 */
@Entity_()
export class Observation {
  constructor(props?: Partial<Observation>) {
    Object.assign(this, props)
  }

  /**
   * The chain, block and event.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The observation itself.
   */
  @JSONColumn_({ nullable: false })
  body!: unknown
}
