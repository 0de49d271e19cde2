import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  StringColumn as StringColumn_,
  BytesColumn as BytesColumn_,
} from '@subsquid/typeorm-store'

/**
 * Internal: a runtime's metadata, with which the correlator decodes remote calls.
 */
@Entity_()
export class Runtime {
  constructor(props?: Partial<Runtime>) {
    Object.assign(this, props)
  }

  /**
   * The chain and the spec version.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The runtime's name, by which old metadata finds its types.
   */
  @StringColumn_({ nullable: false })
  specName!: string

  /**
   * The metadata's bytes, as the node returned them.
   */
  @BytesColumn_({ nullable: false })
  metadata!: Uint8Array
}
