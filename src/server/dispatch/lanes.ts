// Divides the API's time, memory and connections among tasks. Every task, including a push, waits for a turn in a lane,
// and uses one database connection at a time. A task that becomes too slow or too large for its lane moves to the next
// lane. It continues if that lane has a free place in the same thread. Otherwise it is stopped, waits without holding
// memory or a connection, and starts again in the new lane.
import type { Runner } from '../graphql/runner'
import { failureOf, type TaskResult, type Task } from '../graphql/tasks'
import { formatError, overLimit } from '../limits/errors'
import { Meter } from '../limits/meter'
import type { ApiSettings } from '../limits/settings'
import type { EndTurn, Turns } from '../limits/turns'

/** The main thread has only the `lookup` lane, so that nothing else can delay a wallet's poll. */
export const SIDE_LANES = ['large_lookup', 'ad_hoc', 'slow', 'large_answer'] as const

export type RequestLane = 'lookup' | (typeof SIDE_LANES)[number]

const KB = 1024

const RULES: Record<RequestLane, { maxBytes: number; ifLarger?: RequestLane; ifSlow?: RequestLane }> = {
  lookup: { maxBytes: 128 * KB, ifLarger: 'large_lookup' },
  large_lookup: { maxBytes: 512 * KB, ifLarger: 'large_answer' },
  ad_hoc: { maxBytes: 512 * KB, ifLarger: 'large_answer', ifSlow: 'slow' },
  slow: { maxBytes: 512 * KB, ifLarger: 'large_answer' },
  large_answer: { maxBytes: Infinity },
}

const PAGING = 'Ask for fewer rows or fields, and page through the rest with `after`, or `limit` and `offset`.'

/** The lanes of one thread. */
export class RequestLanes {
  constructor(
    private readonly runner: Runner,
    private readonly turns: Partial<Record<RequestLane, Turns>>,
    private readonly settings: ApiSettings,
  ) {}

  /** Runs a task that has its turn, and ends the turn. Resolves to another lane if the task must begin again there. */
  async run(
    task: Task,
    first: RequestLane,
    firstTurn: EndTurn,
    signal: AbortSignal,
  ): Promise<TaskResult | RequestLane> {
    let lane = first
    let endTurn = firstTurn
    let restartIn: RequestLane | undefined
    const moveTo = (next: RequestLane | undefined) => {
      if (!next) return
      const turn = this.turns[next]?.tryToTake(task.client)
      if (!turn) {
        restartIn = next
        return meter.stop()
      }
      endTurn()
      lane = next
      endTurn = turn
    }
    const bound = () => Math.min(RULES[lane].maxBytes, task.budget.bytes)
    const meter: Meter = new Meter(bound(), () => {
      if (bound() < task.budget.bytes) moveTo(RULES[lane].ifLarger)
      return bound()
    })
    if (RULES[lane].ifSlow) meter.onSlow = () => moveTo(RULES[lane].ifSlow)

    const unfollow = meter.follow(signal)
    const outcome = await this.runner.run(task, meter).finally(() => {
      unfollow()
      endTurn()
    })
    signal.throwIfAborted()
    if (restartIn) return restartIn
    if (!meter.isOver) return outcome
    const refusal = formatError(overLimit('maxAnswerMb', this.settings, PAGING), this.settings)
    return { ...failureOf(200, [refusal]), spent: outcome.spent }
  }
}
