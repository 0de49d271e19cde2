// Tracks how far back a chain's history is stored. Each commit lowers the first block of one unbroken range.
import type { DataSource } from 'typeorm'
import type { Queryable } from '../../db/connection'
import { INDEXED_CHANNEL } from '../../db/progress'
import { RateMeter } from '../../support/speed'
import type { ChainId } from '../../xcm/chain'
import { inStoreTransaction, type Transaction } from './transaction'

/**
 * Blocks are gathered for `COMMIT_MS` before a commit. The next constant is the time over which their speed is
 * measured.
 */
export const COMMIT_MS = 500
const SPEED_MS = 60_000

export interface StoredHistory {
  from: number
  first: number
  fullStateBlock: number | null
  migrationBlock: number | null
}

const STORED = `
  SELECT from_block AS "from", first_block AS first, census_block AS "migrationBlock",
         coalesce(range.surveyed_block, checkpoint.surveyed_block) AS "fullStateBlock"
  FROM indexed_range range JOIN checkpoint USING (id) WHERE id = $1`

const LOWER = `
  UPDATE indexed_range SET first_block = $2, first_time = coalesce($3, first_time) WHERE id = $1
  RETURNING pg_notify('${INDEXED_CHANNEL}', '')`

const FINISH = `
  UPDATE indexed_range SET reads_back = false, surveyed_block = first_block WHERE id = $1
  RETURNING pg_notify('${INDEXED_CHANNEL}', '')`

const SPEED = 'UPDATE heartbeat SET history_speed = $2 WHERE id = $1'

type Write = (transaction: Transaction) => Promise<void>

export class HistoryStore {
  private readonly rateMeter = new RateMeter(SPEED_MS)
  private committedAt: number | undefined

  /**
   * `source` must not be shared with the head's processor, whose source has a cursor and runs one transaction at a
   * time.
   */
  constructor(
    private readonly db: Queryable,
    private readonly source: DataSource,
    private readonly chain: ChainId,
  ) {}

  get isCommitDue(): boolean {
    return performance.now() - (this.committedAt ?? 0) >= COMMIT_MS
  }

  async read(): Promise<StoredHistory> {
    const [stored] = (await this.db.query<StoredHistory>(STORED, [this.chain])).rows
    if (!stored) throw new Error('No block is stored, so history has nothing to join')
    if (this.committedAt === undefined) this.measure(stored.first)
    return stored
  }

  /** `write` must store the observations of all blocks from `height` up to the range that is already stored. */
  async lowerTo(height: number, time: number | null | undefined, write: Write): Promise<void> {
    await inStoreTransaction(this.source, async (transaction) => {
      await transaction.db.query("SET LOCAL waybill.is_history = 'on'")
      await write(transaction)
      await transaction.db.query(LOWER, [this.chain, height, time ? new Date(time) : null])
    })
    await this.db.query(SPEED, [this.chain, this.measure(height)])
  }

  /** The first block falls as history is read, so its negative is the count that rises. */
  private measure(first: number): number | null {
    this.committedAt = performance.now()
    return this.rateMeter.measure(-first, this.committedAt)
  }

  async finish(write?: Write): Promise<void> {
    await inStoreTransaction(this.source, async (transaction) => {
      await write?.(transaction)
      await transaction.db.query(FINISH, [this.chain])
    })
  }
}
