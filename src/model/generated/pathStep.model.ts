import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { PathStepKind } from './_pathStepKind'

/**
 * One wrapper around a transfer's call.
 */
@Entity_()
export class PathStep {
  constructor(props?: Partial<PathStep>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and the index.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The transfer.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * The wrapper's position, counted from 0 for the call that was signed.
   */
  @IntColumn_({ nullable: false })
  index!: number

  /**
   * The kind of wrapper.
   */
  @Column_('varchar', { length: 11, nullable: false })
  kind!: PathStepKind

  /**
   * The wrapper, as `Pallet.call_name`.
   */
  @StringColumn_({ nullable: false })
  call!: string

  /**
   * The account as which the inner call ran. Null for root, and for any other origin that is not an account.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  account!: string | undefined | null

  /**
   * The proxy that acted. With `proxy_announced`, the proxy can differ from the caller.
   */
  @StringColumn_({ nullable: true })
  delegate!: string | undefined | null

  /**
   * The type of the delegation that was used, from the call or from storage.
   */
  @StringColumn_({ nullable: true })
  proxyType!: string | undefined | null

  /**
   * How many signatories a multisig needs.
   */
  @IntColumn_({ nullable: true })
  threshold!: number | undefined | null

  /**
   * All of a multisig's signatories, sorted.
   */
  @StringColumn_({ array: true, nullable: true })
  signatories!: string[] | undefined | null

  /**
   * A derivative's index, or the place of the call in its batch. In `if_else`, it is 0 for the main call and 1 for the fallback.
   */
  @IntColumn_({ nullable: true })
  position!: number | undefined | null
}
