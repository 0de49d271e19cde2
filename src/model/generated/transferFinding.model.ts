import {
  Entity as Entity_,
  Column as Column_,
  PrimaryColumn as PrimaryColumn_,
  ManyToOne as ManyToOne_,
  Index as Index_,
} from '@subsquid/typeorm-store'
import { Transfer } from './transfer.model'
import { Finding } from './finding.model'

/**
 * Links a transfer to a finding that it caused.
 */
@Entity_()
export class TransferFinding {
  constructor(props?: Partial<TransferFinding>) {
    Object.assign(this, props)
  }

  /**
   * The transfer's id and the finding's id.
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
   * The finding.
   */
  @Index_()
  @ManyToOne_(() => Finding, { nullable: true })
  finding!: Finding
}
