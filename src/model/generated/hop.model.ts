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
   * The transfer that it belongs to.
   */
  @Index_()
  @ManyToOne_(() => Transfer, { nullable: true })
  transfer!: Transfer

  /**
   * Its place in the transfer, from 0.
   */
  @IntColumn_({ nullable: false })
  index!: number

  /**
   * The sending chain. Null if only the execution was seen, and that names no sender.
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
   * The queue that carried it.
   */
  @Column_('varchar', { length: 6, nullable: false })
  transport!: Transport

  /**
   * Blake2b-256 of the message's bytes.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  messageHash!: string | undefined | null

  /**
   * The id that its final `SetTopic` gives it.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  topic!: string | undefined | null

  /**
   * The id in the receiving chain's event, which may be the hash or the topic.
   */
  @Index_()
  @StringColumn_({ nullable: true })
  reportedId!: string | undefined | null

  /**
   * What tied the two sides together. Null unless both were seen.
   */
  @Column_('varchar', { length: 5, nullable: true })
  matchedBy!: MatchKey | undefined | null

  /**
   * The block that sent it.
   */
  @IntColumn_({ nullable: true })
  sentBlock!: number | undefined | null

  /**
   * The block that ran it, or refused it.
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
