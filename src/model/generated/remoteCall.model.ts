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
   * The index of the hop that carries it. Null if that message has not been seen.
   */
  @IntColumn_({ nullable: true })
  hopIndex!: number | undefined | null

  /**
   * Where it runs.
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
   * The absolute location in whose name it runs.
   */
  @StringColumn_({ nullable: true })
  origin!: string | undefined | null

  /**
   * The sovereign or derived account as which it ran. Null for an origin that is no account.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  account!: string | undefined | null

  /**
   * The call as it was sent.
   */
  @StringColumn_({ nullable: false })
  bytes!: string

  /**
   * Its pallet. This and the next two are set once it is seen to reach its chain, whose metadata decodes it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  pallet!: string | undefined | null

  /**
   * Its name in that pallet, such as `bond`.
   */
  @StringColumn_({ nullable: true })
  method!: string | undefined | null

  /**
   * Its arguments, by name.
   */
  @JSONColumn_({ nullable: true })
  args!: unknown | undefined | null

  /**
   * What came of it.
   */
  @Column_('varchar', { length: 9, nullable: false })
  result!: CallResult

  /**
   * The events that it caused, each a `name` and `args`. Null where they can't be told from others.
   */
  @JSONColumn_({ nullable: true })
  events!: unknown | undefined | null
}
