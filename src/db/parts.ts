// Tells which processors, and whether the correlator, keep dying. A process that is killed can't report its own end,
// so each part counts its starts, and the count goes back to zero once the part works.
import { messageOf } from '../support/errors'
import { log, redact } from '../support/log'
import type { Queryable } from './connection'

export const CORRELATOR = 'correlator'

/** A part works once it has lived this long and done its job. Many crashes come a moment after a good first step. */
const SETTLED_MS = 5000
/** A part that has lived this long works, even if it has had nothing to do. */
const LONG_LIVED_MS = 60_000

const START = `
  INSERT INTO part_health AS part (id, starts, unsettled_starts) VALUES ($1, 1, 1)
  ON CONFLICT (id) DO UPDATE SET starts = part.starts + 1, unsettled_starts = part.unsettled_starts + 1`

const SETTLE = 'UPDATE part_health SET unsettled_starts = 0, cause = NULL WHERE id = $1'

/** The parts that have begun a third time without working in between. `id` is a chain's id, or `correlator`. */
export const DYING = `
  SELECT id, format('%s keeps dying: %s', CASE id WHEN '${CORRELATOR}' THEN 'the correlator' ELSE 'its processor' END,
    coalesce(cause, 'it leaves no error, so it is probably killed, as happens when memory runs out')) AS error
  FROM part_health WHERE unsettled_starts >= 3`

export async function readDying(db: Queryable): Promise<Map<string, string>> {
  const { rows } = await db.query<{ id: string; error: string }>(DYING)
  return new Map(rows.map(({ id, error }) => [id, error]))
}

/** The record of the part that this process runs. */
export class PartHealth {
  /** The record is set once this process holds its part's lock. */
  static current: PartHealth | undefined
  private readonly startedAt = performance.now()
  private isSettled = false

  private constructor(
    private readonly db: Queryable,
    private readonly id: string,
  ) {}

  static async recordStart(db: Queryable, id: string): Promise<PartHealth> {
    await db.query(START, [id])
    const health = new PartHealth(db, id)
    PartHealth.current = health
    setTimeout(() => {
      health.recordWork().catch((error: unknown) => log.debug(messageOf(error)))
    }, LONG_LIVED_MS).unref()
    return health
  }

  async recordWork(): Promise<void> {
    if (!this.isSettled && performance.now() - this.startedAt >= SETTLED_MS) await this.recordSuccess()
  }

  async recordSuccess(): Promise<void> {
    await this.db.query(SETTLE, [this.id])
    this.isSettled = true
  }

  async recordDeath(error: unknown): Promise<void> {
    await this.db.query('UPDATE part_health SET cause = $2 WHERE id = $1', [this.id, redact(messageOf(error))])
  }
}
