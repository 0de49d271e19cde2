import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
  IntColumn as IntColumn_,
  StringColumn as StringColumn_,
  BigIntColumn as BigIntColumn_,
  JSONColumn as JSONColumn_,
  DateTimeColumn as DateTimeColumn_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { HopLink } from './_hopLink'
import { TransferStatus } from './_transferStatus'
import { Chain } from './chain.model'
import { Transport } from './_transport'
import { MatchKey } from './_matchKey'

/**
 * One message between two chains.
 */
@Entity_()
export class Hop {
  constructor(props?: Partial<Hop>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and the index.
   */
  @PrimaryColumn_()
  id!: string

  /**
   * The transfer that the message belongs to.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * The hop's position in the transfer, counted from 0.
   */
  @IntColumn_({ nullable: false })
  index!: number

  /**
   * The index of the hop that this hop follows. Hops with the same parent are branches. Null for the first hop.
   */
  @IntColumn_({ nullable: true })
  parentIndex!: number | undefined | null

  /**
   * The evidence that links this hop to its parent.
   */
  @Column_('varchar', { length: 9, nullable: true })
  linkedBy!: HopLink | undefined | null

  /**
   * The status of this message alone.
   */
  @Column_('varchar', { length: 9, nullable: true })
  status!: TransferStatus | undefined | null

  /**
   * The name of the error with which the message failed.
   */
  @StringColumn_({ nullable: true })
  error!: string | undefined | null

  /**
   * The sending chain. Null if only the execution was seen, and its events name no sender.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  fromChain!: Chain | undefined | null

  /**
   * The receiving chain. Null if the sending block doesn't tell.
   */
  @Index_()
  @ManyToOne_(() => Chain, { nullable: true })
  toChain!: Chain | undefined | null

  /**
   * The queue that carried the message.
   */
  @Column_('varchar', { length: 6, nullable: false })
  transport!: Transport

  /**
   * The Blake2b-256 hash of the message's bytes.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  messageHash!: string | undefined | null

  /**
   * The id that the message's final `SetTopic` gives it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  topic!: string | undefined | null

  /**
   * The id in the sending chain's `Sent` event, if that id differs from `messageHash` and `topic`. That happens when the message's bytes were not found.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  sentId!: string | undefined | null

  /**
   * The id in the receiving chain's event, which may be the hash or the topic.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  reportedId!: string | undefined | null

  /**
   * The identifier by which Waybill matched the send with the execution. Null unless both were seen.
   */
  @Column_('varchar', { length: 5, nullable: true })
  matchedBy!: MatchKey | undefined | null

  /**
   * A bridge's lane: Snowbridge v1's channel, or `v2` for Snowbridge v2.
   */
  @StringColumn_({ nullable: true })
  lane!: string | undefined | null

  /**
   * The message's number in that lane.
   */
  @BigIntColumn_({ nullable: true })
  nonce!: bigint | undefined | null

  /**
   * The message as it was queued: a SCALE `VersionedXcm`.
   */
  @StringColumn_({ nullable: true })
  bytes!: string | undefined | null

  /**
   * The message's instructions, in one form for every XCM version, with absolute locations.
   */
  @JSONColumn_({ nullable: true })
  program!: unknown | undefined | null

  /**
   * The account that the message is meant to pay on its receiving chain. Null if the message only forwards its funds.
   */
  @StringColumn_({ nullable: true })
  beneficiary!: string | undefined | null

  /**
   * The time of the block that sent the message.
   */
  @DateTimeColumn_({ nullable: true })
  sentAt!: Date | undefined | null

  /**
   * The time of the block that executed or refused the message.
   */
  @DateTimeColumn_({ nullable: true })
  receivedAt!: Date | undefined | null

  /**
   * How long the message took, measured in the relay chain's blocks. Null unless both ends were seen.
   */
  @IntColumn_({ nullable: true })
  durationSeconds!: number | undefined | null

  /**
   * The block that sent the message.
   */
  @IntColumn_({ nullable: true })
  sentBlock!: number | undefined | null

  /**
   * The block that executed or refused the message.
   */
  @IntColumn_({ nullable: true })
  receivedBlock!: number | undefined | null

  /**
   * The chain, block and event of the send.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  sendId!: string | undefined | null

  /**
   * The chain, block and event of the execution.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  executionId!: string | undefined | null
}
