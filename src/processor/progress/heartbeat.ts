// Watches a chain's nodes and its processor, and tells the database how both are doing.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Queryable } from '../../db/connection'
import type { PartHealth } from '../../db/parts'
import { TIMEOUT_MS, type Trouble } from '../../rpc'
import { log } from '../../support/log'
import { RateMeter } from '../../support/speed'
import { type ChainId, isEthereum, relayOf } from '../../xcm/chain'
import type { ChainNodes } from '../nodes/chain-nodes'
import type { ChainDatabase } from '../store/database'
import { assertNotReplaced, howToForget } from './replaced'

const TICK_MS = 1000
const SPEED_MS = 60_000

/**
 * If the processor is further behind than this, it seldom asks for the head. That leaves the node's rate for reading
 * blocks.
 */
const NEAR_BLOCKS = 100
const FAR_POLL_MS = 5000

/** If a head stands still for this long, the node is frozen or the chain has halted. */
const STILL_MS = 6 * TIMEOUT_MS

/** Long enough for one request to time out, and for the next to be answered. */
const STALL_MS = Math.max(1.5 * TIMEOUT_MS, 5000)

const BEAT = `
  INSERT INTO heartbeat (id, head, finalized_head, node, caught_up_at, head_read_at, speed)
  VALUES ($1, $2, $3, $4, CASE WHEN $5 THEN now() END, now(), $6)
  ON CONFLICT (id) DO UPDATE SET head = $2, finalized_head = $3, node = $4, head_read_at = now(), speed = $6,
    caught_up_at = coalesce(excluded.caught_up_at, heartbeat.caught_up_at)`

/**
 * The relay's block time is the clock, since the wall clock means nothing for a recorded or a local chain. The mark names
 * a block, so it ends by itself when the chain makes another.
 */
const STOPPED = `
  UPDATE heartbeat SET stopped_at_block = own.height FROM indexed_range own, indexed_range relay
  WHERE heartbeat.id = $1 AND own.id = $1 AND relay.id = $2 AND relay.time > own.time + interval '10 minutes'
    AND stopped_at_block IS DISTINCT FROM own.height`

const HEALTH = `
  INSERT INTO heartbeat (id, limits) VALUES ($1, $2)
  ON CONFLICT (id) DO UPDATE SET limits = $2, last_error = CASE WHEN NOT $3 THEN heartbeat.last_error END
  WHERE heartbeat.limits IS DISTINCT FROM $2 OR ($3 AND heartbeat.last_error IS NOT NULL)`

const TROUBLE = `
  INSERT INTO heartbeat (id, last_error, trouble, trouble_at, errors, failovers)
  VALUES ($1, CASE WHEN $4 THEN $2 END, $2, now(), 1, $3)
  ON CONFLICT (id) DO UPDATE SET last_error = coalesce(excluded.last_error, heartbeat.last_error),
    trouble = $2, trouble_at = now(), history_speed = NULL,
    errors = coalesce(heartbeat.errors, 0) + 1, failovers = coalesce(heartbeat.failovers, 0) + $3`

/**
 * Records an error. An error that blocks the chain also marks it as failing, until it stores a block or has no block to
 * store.
 */
export async function recordTrouble(db: Queryable, chain: ChainId, trouble: Trouble): Promise<void> {
  await db.query(TROUBLE, [chain, trouble.said, Number(trouble.isFailover), trouble.isBlocking])
}

export class Heartbeat {
  private head: number | undefined
  private headMovedAt = performance.now()
  private movedOnAt = -Infinity
  /** When a block was last stored, or there was none to store. */
  private progressAt = performance.now()
  private isRunning = false
  private readonly rateMeter = new RateMeter(SPEED_MS)
  /** Whether the nodes have shown that their finalized blocks are those that are stored. */
  private isConfirmed = false

  constructor(
    private readonly db: Queryable,
    private readonly nodes: ChainNodes,
    private readonly database: ChainDatabase,
    private readonly health: PartHealth,
    /** The first block that is not stored as finalized. */
    private readonly next: number,
  ) {}

  /** Resolves once the chain's last block is stored and final. `onReady` is called once there is a block to start from. */
  async run(onReady: () => void): Promise<void> {
    // Run the two loops separately, because the second must notice a node that blocks the first.
    await Promise.all([this.followHead(onReady), this.watchProgress()])
    await this.recordHealth(true)
  }

  private get height(): number {
    return this.database.height ?? this.next - 1
  }

  private get isStill(): boolean {
    return this.movedOnAt > this.headMovedAt
  }

  private get isDone(): boolean {
    return (this.database.finalHeight ?? -1) >= (this.nodes.chain.to ?? Infinity)
  }

  private async followHead(onReady: () => void): Promise<void> {
    for (let lookedAt = -Infinity; !this.isDone; await sleep(TICK_MS)) {
      const isFar = this.isRunning && (this.head ?? 0) - this.height > NEAR_BLOCKS
      if (performance.now() - lookedAt < Math.max(this.nodes.pollMs, isFar ? FAR_POLL_MS : 0) - TICK_MS / 2) continue
      await this.look(onReady)
      lookedAt = performance.now()
    }
  }

  private async look(onReady: () => void): Promise<void> {
    const { nodes, database, next } = this
    const { id, to = Infinity, finalizedOnly } = nodes.chain
    const finalized = await nodes.finalizedHead()
    const head = finalizedOnly ? finalized : await nodes.bestHead()
    this.isConfirmed ||= !database.lastFinal || (await assertNotReplaced(nodes, database.lastFinal))
    // Subsquid fails if it has no finalized block to read, when nothing is stored yet or only finalized blocks are
    // indexed.
    if (!this.isRunning && (finalized.height >= next || (!finalizedOnly && database.finalHeight !== undefined))) {
      log.info(`Indexing from block ${next}.`)
      onReady()
      this.isRunning = true
    }
    await database.finalize(finalized.height)

    // Compare with the previous beat's head too, because a fast chain is always a block ahead by the time of the check.
    const hasAllBlocks = this.height >= Math.min(head.height, this.head ?? Infinity)
    const isNodeBehind = head.height < (database.finalHeight ?? -1)
    const isAtHead = hasAllBlocks && !isNodeBehind
    if (isAtHead || this.height >= to || !(this.isRunning || isNodeBehind)) this.progressAt = performance.now()
    this.watchStillness(head.height, isAtHead)
    const speed = this.rateMeter.measure(this.height, performance.now())
    const { place } = nodes.pool.lead
    await this.db.query(BEAT, [id, head.height, finalized.height, place, isAtHead && !this.isStill, speed])
    if (isAtHead && performance.now() - this.headMovedAt > TIMEOUT_MS) await this.recordIfStopped(head.height)
  }

  private async recordIfStopped(head: number): Promise<void> {
    const { id, finalizedOnly } = this.nodes.chain
    // A chain whose finality has stalled still makes blocks.
    if (isEthereum(id) || (finalizedOnly && (await this.nodes.bestHead()).height > head)) return
    await this.db.query(STOPPED, [id, relayOf(id)])
  }

  private watchStillness(head: number, isAtHead: boolean): void {
    const now = performance.now()
    if (head !== this.head) {
      this.head = head
      this.headMovedAt = now
    }
    if (!isAtHead || now - Math.max(this.headMovedAt, this.movedOnAt) <= STILL_MS) return
    this.movedOnAt = now
    this.nodes.pool.moveOn(`its head has stood at block ${head} for over ${STILL_MS / 1000} seconds`)
  }

  /** A node is judged by the blocks that are stored, not by whether it answers. */
  private async watchProgress(): Promise<void> {
    const { pool } = this.nodes
    let { height } = this
    let checkedAt = performance.now()
    let stalledAt = 0
    for (await sleep(TICK_MS); !this.isDone; await sleep(TICK_MS)) {
      const now = performance.now()
      if (height !== this.height) this.progressAt = now
      height = this.height
      const isWell = this.progressAt > checkedAt && !this.isStill
      checkedAt = now
      await this.recordHealth(isWell)
      if (isWell) await this.health.recordWork()

      if (now - Math.max(this.progressAt, stalledAt) <= STALL_MS) continue
      stalledAt = now
      pool.moveOn([this.describeStall(), ...pool.obstacles(this.progressAt)].join('; '))
    }
  }

  private describeStall(): string {
    const { head = Infinity, database, nodes } = this
    if (head >= (database.finalHeight ?? -1)) {
      return `no block after ${this.height} has been stored for over ${STALL_MS / 1000} seconds`
    }
    const cause = `its head is block ${head}, and the database has finalized blocks up to ${database.finalHeight}`
    return `${cause}. ${howToForget(nodes.chain.id)}. Otherwise let the node catch up`
  }

  private async recordHealth(isWell: boolean): Promise<void> {
    const limits = this.nodes.limits.map((limit) => ({ ...limit, value: Math.round(limit.value * 10) / 10 }))
    await this.db.query(HEALTH, [this.nodes.chain.id, JSON.stringify(limits), isWell])
  }
}
