// The entry point that HTTP and WebSocket share. It assigns each task to a lane, and enforces the request's deadline.
import { type GraphQLError, locatedError } from 'graphql'
import { openPool } from '../../db/connection'
import { mapValues } from '../../support/collections'
import { Feed } from '../database/feed'
import { Runner } from '../graphql/runner'
import { type Budget, failureOf, type TaskResult, type Task } from '../graphql/tasks'
import { Clients } from '../limits/clients'
import { unlessAborted } from '../limits/deadline'
import { formatError } from '../limits/errors'
import { Outbox } from '../limits/outbox'
import { type ApiSettings, placesOf } from '../limits/settings'
import { sharedLoad, Turns } from '../limits/turns'
import { type RequestLane, RequestLanes } from './lanes'
import { SideThread } from './side-thread'
import { firstLaneOf } from './triage'
import { Usage } from './usage'

/** How many answers of the largest size may wait to be read. */
const UNSENT_ANSWERS = 4

export class Api {
  readonly clients: Clients
  readonly outbox: Outbox
  readonly usage: Usage
  /** The turns of the `lookup` lane. All work that this thread does for a client needs a turn. */
  readonly lookups: Turns
  private readonly lanes: RequestLanes
  private readonly side: SideThread

  private constructor(
    readonly settings: ApiSettings,
    readonly runner: Runner,
    readonly feed: Feed,
  ) {
    const places = placesOf(settings)
    const loads = mapValues(places, sharedLoad)
    this.clients = new Clients(settings)
    this.outbox = new Outbox(UNSENT_ANSWERS * this.wholeBudget().bytes)
    this.usage = new Usage(places, loads)
    this.side = new SideThread({ settings, loads }, () => this.usage.threadDeaths.inc())
    this.lookups = new Turns(places.lookup, loads.lookup)
    this.lanes = new RequestLanes(runner, { lookup: this.lookups }, settings)
  }

  static async open(settings: ApiSettings): Promise<Api> {
    const runner = await Runner.open(settings, placesOf(settings).lookup)
    return new Api(settings, runner, new Feed(await openPool({ max: 1, query_timeout: 10_000 })))
  }

  wholeBudget(): Budget {
    return { cost: this.settings.maxCost, bytes: this.settings.maxAnswerMb * 2 ** 20 }
  }

  refusal(status: number, error: GraphQLError): TaskResult {
    return failureOf(status, [formatError(error, this.settings)])
  }

  /** Logs an internal error, and returns an answer that hides its details. */
  failure(error: unknown): TaskResult {
    const located = locatedError(error, undefined, [])
    return failureOf(200, [{ ...formatError(located, this.settings), path: undefined }])
  }

  /** Never rejects. If the signal is aborted, it resolves at once, with the signal's reason as the error. */
  async run(given: Task, signal: AbortSignal): Promise<TaskResult> {
    const start = performance.now()
    let lane: RequestLane = 'lookup'
    try {
      const task = this.withText(given)
      // Reading a task's text is work for this thread too, so even a task for another lane waits for a turn first.
      const endTurn = await this.lookups.take(task.client, signal)
      try {
        lane = firstLaneOf(task, this.runner, this.settings.maxRows)
        if (lane === 'lookup') {
          const result = await unlessAborted(this.lanes.run(task, lane, endTurn, signal), signal)
          if (typeof result !== 'string') return result
          lane = result
        }
      } finally {
        endTurn()
      }
      return await unlessAborted(this.side.run(task, lane, signal), signal)
    } catch (error) {
      return this.failure(error)
    } finally {
      if (given.step !== 'judge') this.usage.time(lane, (performance.now() - start) / 1000)
    }
  }

  /**
   * Each thread keeps the persisted queries that it was sent. If this thread lacks a query, the other thread may have
   * it.
   */
  private withText(task: Task): Task {
    const { query, persistedQuery } = task.operation
    if (query !== undefined || !persistedQuery) return task
    return { ...task, operation: { ...task.operation, query: this.runner.persisted.textOf(persistedQuery.sha256Hash) } }
  }
}
