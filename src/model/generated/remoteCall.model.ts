import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
  JSONColumn as JSONColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { Chain } from './chain.model'
import { CallResult } from './_callResult'

/**
 * A `Transact`: a call that a message makes on the chain that runs it.
 */
@Entity_()
export class RemoteCall {
  constructor(props?: Partial<RemoteCall>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and a number.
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
   * The index of the hop that carries the call. Null if that message has not been seen.
   */
  @IntColumn_({ nullable: true })
  hopIndex!: number | undefined | null

  /**
   * The chain on which the call runs.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  chain!: Chain | undefined | null

  /**
   * `SovereignAccount`, `Superuser`, `Native` or `Xcm`.
   */
  @StringColumn_({ nullable: true })
  originKind!: string | undefined | null

  /**
   * The absolute location in whose name the call runs.
   */
  @StringColumn_({ nullable: true })
  origin!: string | undefined | null

  /**
   * The sovereign or derived account as which the call ran. Null for an origin that is not an account.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  account!: string | undefined | null

  /**
   * The call's SCALE bytes, as they were sent.
   */
  @StringColumn_({ nullable: false })
  bytes!: string

  /**
   * The call's pallet. `pallet`, `method` and `args` are set once the call reaches its chain, because that chain's metadata decodes them.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  pallet!: string | undefined | null

  /**
   * The call's name in that pallet, such as `bond`.
   */
  @StringColumn_({ nullable: true })
  method!: string | undefined | null

  /**
   * The call's arguments, by name.
   */
  @JSONColumn_({ nullable: true })
  args!: unknown | undefined | null

  /**
   * Whether the call succeeded.
   */
  @Column_('varchar', { length: 9, nullable: false })
  result!: CallResult

  /**
   * The events that the call caused, each with a `name` and `args`. Null if Waybill can't separate them from other events.
   */
  @JSONColumn_({ nullable: true })
  events!: unknown | undefined | null
}
