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
import { TransferFinding } from './transferFinding.model'
import { ProxyEvent } from './proxyEvent.model'

/**
 * One call and all of the messages that follow from it, on every chain.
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
   * The chain, block and event at which Waybill first saw the transfer. If the origin is indexed later, the transfer gets the origin's id.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * What the transfer's first message asks for.
   */
  @Column_('varchar', { length: 8, nullable: false })
  kind!: TransferKind

  /**
   * What happened to the transfer's messages. To learn what happened to the funds, read `outcome`.
   */
  @Column_('varchar', { length: 9, nullable: false })
  status!: TransferStatus

  /**
   * What happened to the main asset. This is the word to show to a person.
   */
  @Column_('varchar', { length: 11, nullable: false })
  outcome!: Outcome

  /**
   * Whether every message has ended in a finalized block and no other is expected. A wallet can then stop asking.
   */
  @BooleanColumn_({ nullable: false })
  isFinal!: boolean

  /**
   * The indexed chain that has yet to execute one of the transfer's messages. Null if no message is on its way.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  awaitedChain!: Chain | undefined | null

  /**
   * The name of the error with which the transfer failed, such as `TooExpensive`. Null if the chain names no error.
   */
  @StringColumn_({ nullable: true })
  error!: string | undefined | null

  /**
   * Whether all blocks in which the transfer was seen are finalized. Until then, a fork may change or remove the transfer.
   */
  @BooleanColumn_({ nullable: false })
  finalized!: boolean

  /**
   * The index of the hop that failed. Null if the transfer failed at its origin, or did not fail.
   */
  @IntColumn_({ nullable: true })
  failedHop!: number | undefined | null

  /**
   * The index of the instruction that failed, counted from 0. Chains report this for a local program, but seldom for a message.
   */
  @IntColumn_({ nullable: true })
  failedInstruction!: number | undefined | null

  /**
   * Where the funds are now. Null if no funds were meant to move.
   */
  @Column_('varchar', { length: 11, nullable: true })
  fundsState!: FundsState | undefined | null

  /**
   * The dollar value of what the transfer sent or tried to send, at the price of the hour of `seenAt`. Null unless each of those assets has a price.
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
   * The earliest chain on which the transfer is known to have been.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  originChain!: Chain

  /**
   * The chain that the transfer is going to, whether or not it arrived.
   */
  @ManyToOne_(() => Chain, { nullable: true })
  destinationChain!: Chain | undefined | null

  /**
   * The account whose funds or authority the transfer used, in lower-case hex.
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
   * The main payee's account on the last chain, in lower-case hex. An account that only gets the change is never the beneficiary.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  beneficiary!: string | undefined | null

  /**
   * The hash of the extrinsic that began the transfer.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  extrinsicHash!: string | undefined | null

  /**
   * That extrinsic's position in its block, such as the 3 in `26878097-3`. Null if an older release stored the block.
   */
  @IntColumn_({ nullable: true })
  extrinsicIndex!: number | undefined | null

  /**
   * The hash of the EVM transaction that began the transfer.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  evmTransactionHash!: string | undefined | null

  /**
   * The call that began the transfer, as `Pallet.call_name`. This is the innermost call, and not a batch, proxy or multisig around it.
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
   * The time of the block in which the transfer was delivered or failed.
   */
  @DateTimeColumn_({ nullable: true })
  receivedAt!: Date | undefined | null

  /**
   * How long a delivered transfer took, measured in the relay chain's blocks. Null unless both ends were seen.
   */
  @IntColumn_({ nullable: true })
  deliverySeconds!: number | undefined | null

  /**
   * The time of the first block in which the transfer was seen, or 1970 if that block has no time. Histories are sorted by this field.
   */
  @Index_()
  @DateTimeColumn_({ nullable: false })
  seenAt!: Date

  /**
   * Internal: a hash of all of the transfer's rows. It is set once the rollups count the transfer.
   */
  @StringColumn_({ nullable: true })
  digest!: string | undefined | null

  /**
   * The transfer's ledger. For each asset, the incoming movements and the outgoing movements have the same sum.
   */
  @OneToMany_(() => Movement, (e) => e.transfer)
  movements!: Movement[]

  /**
   * The transfer's rows in the feed of credits. A credit appears once its block is finalized.
   */
  @OneToMany_(() => Credit, (e) => e.transfer)
  credits!: Credit[]

  /**
   * The assets that the transfer moves.
   */
  @OneToMany_(() => TransferAsset, (e) => e.transfer)
  assets!: TransferAsset[]

  /**
   * The transfer's fees, as far as the blocks show them.
   */
  @OneToMany_(() => Fee, (e) => e.transfer)
  fees!: Fee[]

  /**
   * The funds that the transfer left trapped.
   */
  @OneToMany_(() => Trap, (e) => e.transfer)
  traps!: Trap[]

  /**
   * The transfer's messages. The list is empty if the transfer failed at its origin.
   */
  @OneToMany_(() => Hop, (e) => e.transfer)
  hops!: Hop[]

  /**
   * The wrappers between the signer and the call.
   */
  @OneToMany_(() => PathStep, (e) => e.transfer)
  path!: PathStep[]

  /**
   * The calls that the transfer makes on other chains.
   */
  @OneToMany_(() => RemoteCall, (e) => e.transfer)
  remoteCalls!: RemoteCall[]

  /**
   * The findings that the transfer caused, by draining a reserve or by leaving funds stranded.
   */
  @OneToMany_(() => TransferFinding, (e) => e.transfer)
  findings!: TransferFinding[]

  /**
   * What the transfer's remote calls did to proxies.
   */
  @OneToMany_(() => ProxyEvent, (e) => e.transfer)
  proxyEvents!: ProxyEvent[]
}
