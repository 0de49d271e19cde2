import { BigDecimal } from '@subsquid/big-decimal'
import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  Index as Index_,
  BooleanColumn as BooleanColumn_,
  ManyToOne as ManyToOne_,
  StringColumn as StringColumn_,
  IntColumn as IntColumn_,
  BigDecimalColumn as BigDecimalColumn_,
  DateTimeColumn as DateTimeColumn_,
  OneToMany as OneToMany_,
} from '@subsquid/typeorm-store'
import { TransferKind } from './_transferKind'
import { TransferStatus } from './_transferStatus'
import { Outcome } from './_outcome'
import { Chain } from './chain.model'
import { FundsState } from './_fundsState'
import { Movement } from './movement.model'
import { Credit } from './credit.model'
import { TransferAsset } from './transferAsset.model'
import { Fee } from './fee.model'
import { Trap } from './trap.model'
import { Hop } from './hop.model'
import { PathStep } from './pathStep.model'
import { RemoteCall } from './remoteCall.model'
import { ProxyEvent } from './proxyEvent.model'

/**
 * One journey: a call and the messages that it set off.
 */
@Index_(['originChain', 'seenAt'], { unique: false })
@Index_(['destinationChain', 'seenAt'], { unique: false })
@Index_(['originChain', 'destinationChain', 'seenAt'], { unique: false })
@Index_(['status', 'seenAt'], { unique: false })
@Index_(['outcome', 'seenAt'], { unique: false })
@Index_(['kind', 'seenAt'], { unique: false })
@Entity_()
export class Transfer {
  constructor(props?: Partial<Transfer>) {
    Object.assign(this, props)
  }

  /**
   * The chain, block and event at which it was first seen. If its origin is indexed later, the origin's id replaces it.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * What it asks for.
   */
  @Column_('varchar', { length: 8, nullable: false })
  kind!: TransferKind

  /**
   * What its messages did. To learn what became of the funds, read `outcome`.
   */
  @Column_('varchar', { length: 9, nullable: false })
  status!: TransferStatus

  /**
   * What became of the main asset. This is the word to show to a person.
   */
  @Column_('varchar', { length: 11, nullable: false })
  outcome!: Outcome

  /**
   * Whether every message has ended in a finalized block and no other is expected. A wallet can then stop asking.
   */
  @BooleanColumn_({ nullable: false })
  isFinal!: boolean

  /**
   * The indexed chain that has yet to run one of its messages. Null if no message is awaited.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  awaitedChain!: Chain | undefined | null

  /**
   * The name of the error that failed it, such as `TooExpensive`. Null where the chain names none.
   */
  @StringColumn_({ nullable: true })
  error!: string | undefined | null

  /**
   * Whether all the blocks in which it was seen are finalized. Until then a fork may change or remove it.
   */
  @BooleanColumn_({ nullable: false })
  finalized!: boolean

  /**
   * The index of the hop that failed. Null if it failed at the origin, or not at all.
   */
  @IntColumn_({ nullable: true })
  failedHop!: number | undefined | null

  /**
   * The index of the instruction that failed, from 0. Chains tell it for a local program, and seldom for a message.
   */
  @IntColumn_({ nullable: true })
  failedInstruction!: number | undefined | null

  /**
   * Where the funds are now. Null if none were meant to move.
   */
  @Column_('varchar', { length: 11, nullable: true })
  fundsState!: FundsState | undefined | null

  /**
   * What was sent, or tried to be, in dollars at the price of its `seenAt` hour. Null unless each asset that it sent has a price.
   */
  @Index_()
  @BigDecimalColumn_({ nullable: true })
  valueUsd!: BigDecimal | undefined | null

  /**
   * What happened and where the funds are, in plain English. The wording may change.
   */
  @StringColumn_({ nullable: true })
  explanation!: string | undefined | null

  /**
   * The earliest chain that it is known to have been on.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  originChain!: Chain

  /**
   * The chain that it is headed for, whether or not it got there.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  destinationChain!: Chain | undefined | null

  /**
   * The account whose funds or authority it used, in lower-case hex.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  sender!: string | undefined | null

  /**
   * The account that signed the extrinsic or the EVM transaction, in lower-case hex.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  signer!: string | undefined | null

  /**
   * The main payee, as the account that its location has on the last chain, in lower-case hex. Never who gets the change.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  beneficiary!: string | undefined | null

  /**
   * The hash of the extrinsic that began it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  extrinsicHash!: string | undefined | null

  /**
   * That extrinsic's place in its block, as the 3 of `26878097-3`. Null if the block was stored without it.
   */
  @IntColumn_({ nullable: true })
  extrinsicIndex!: number | undefined | null

  /**
   * The hash of the EVM transaction that began it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  evmTransactionHash!: string | undefined | null

  /**
   * The call that began it, as `Pallet.call_name`, inside any batch, proxy or multisig.
   */
  @StringColumn_({ nullable: true })
  call!: string | undefined | null

  /**
   * The time of the origin's block. Null if the origin was not seen.
   */
  @Index_()
  @DateTimeColumn_({ nullable: true })
  sentAt!: Date | undefined | null

  /**
   * The time of the block in which it was delivered or failed.
   */
  @DateTimeColumn_({ nullable: true })
  receivedAt!: Date | undefined | null

  /**
   * How long a delivered transfer took, by the relay's block numbers. Null unless both ends were seen.
   */
  @IntColumn_({ nullable: true })
  deliverySeconds!: number | undefined | null

  /**
   * The time of the first block in which it was seen, or 1970 if that block has none. Histories sort by it.
   */
  @Index_()
  @DateTimeColumn_({ nullable: false })
  seenAt!: Date

  /**
   * Internal: a hash of all its rows, once the rollups count it.
   */
  @StringColumn_({ nullable: true })
  digest!: string | undefined | null

  /**
   * Its ledger. Of each asset, the movements in and the movements out have the same sum.
   */
  @OneToMany_(() => Movement, (e) => e.transfer)
  movements!: Movement[]

  /**
   * Its rows of the feed of credits. A credit appears once its block is finalized.
   */
  @OneToMany_(() => Credit, (e) => e.transfer)
  credits!: Credit[]

  /**
   * What it moves.
   */
  @OneToMany_(() => TransferAsset, (e) => e.transfer)
  assets!: TransferAsset[]

  /**
   * What it cost, as far as the blocks tell.
   */
  @OneToMany_(() => Fee, (e) => e.transfer)
  fees!: Fee[]

  /**
   * What it left trapped.
   */
  @OneToMany_(() => Trap, (e) => e.transfer)
  traps!: Trap[]

  /**
   * Its messages. None if it failed at the origin.
   */
  @OneToMany_(() => Hop, (e) => e.transfer)
  hops!: Hop[]

  /**
   * The wrappers between the signer and the call.
   */
  @OneToMany_(() => PathStep, (e) => e.transfer)
  path!: PathStep[]

  /**
   * The calls that it makes on other chains.
   */
  @OneToMany_(() => RemoteCall, (e) => e.transfer)
  remoteCalls!: RemoteCall[]

  /**
   * What its remote calls did to proxies.
   */
  @OneToMany_(() => ProxyEvent, (e) => e.transfer)
  proxyEvents!: ProxyEvent[]
}
