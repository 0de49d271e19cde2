// What HTTP and WebSocket share: it gives each task a lane, and holds it to its request's deadline.
import { type GraphQLError, locatedError } from 'graphql'
import { openPool } from '../../db/connection'
import { Feed } from '../database/feed'
import { Runner } from '../graphql/runner'
import { type Budget, failureOf, type Outcome, type Task } from '../graphql/tasks'
import { Clients } from '../limits/clients'
import { unlessAborted } from '../limits/deadline'
import { formatError } from '../limits/errors'
import { Meter } from '../limits/meter'
import { Outbox } from '../limits/outbox'
import { type ApiSettings, CONNECTIONS } from '../limits/settings'
import { Turns } from '../limits/turns'
import { SideThread } from './side-thread'
import { FREE, type Lane, Triage } from './triage'
import { Usage } from './usage'

/** How many answers of the largest size may wait to be read. */
const UNSENT_ANSWERS = 4

/** With this many tasks waiting for it, the side thread is overrun. One dashboard's are fewer. */
const OVERRUN = 16

/** Trying a query costs time too, so a client with this many waiting in the slow lane has its next ones join them. */
const SLOW_WAITING = 2

/** Wallets count as polling for this long after a lookup. */
const POLLING_MS = 10_000

export class Api {
  readonly clients: Clients
  readonly outbox: Outbox
  readonly usage: Usage
  private readonly triage: Triage
  private polledAt = -Infinity
  private readonly pools: Record<Lane, Turns>

  private constructor(
    readonly settings: ApiSettings,
    readonly runner: Runner,
    readonly feed: Feed,
    private readonly side: SideThread,
  ) {
    this.clients = new Clients(settings)
    this.outbox = new Outbox(UNSENT_ANSWERS * this.wholeBudget().bytes)
    this.triage = new Triage(runner, settings)
    this.pools = {
      lookup: runner.databases.turns,
      large_lookup: new Turns(CONNECTIONS.large_lookup),
      ad_hoc: new Turns(CONNECTIONS.ad_hoc),
      slow: new Turns(settings.maxSlowQueries),
    }
    this.usage = new Usage(this.pools)
    side.onDeath = () => this.usage.threadDeaths.inc()
  }

  static async open(settings: ApiSettings): Promise<Api> {
    const side = new SideThread(settings)
    const [, runner] = await Promise.all([
      side.start(),
      Runner.open(settings, { size: CONNECTIONS.lookup, isSharing: true }),
    ])
    return new Api(settings, runner, new Feed(await openPool({ max: 1, query_timeout: 10_000 })), side)
  }

  wholeBudget(): Budget {
    return { cost: this.settings.maxCost, bytes: this.settings.maxAnswerMb * 2 ** 20 }
  }

  refusal(status: number, error: GraphQLError): Outcome {
    return failureOf(status, [formatError(error, this.settings)])
  }

  /** Any error of ours, which is logged and not shown. */
  failure(error: unknown): Outcome {
    const located = locatedError(error, undefined, [])
    return failureOf(200, [{ ...formatError(located, this.settings), path: undefined }])
  }

  /** It never fails, and ends at once on the signal, whose reason is then its error. */
  async run(given: Task, signal: AbortSignal): Promise<Outcome> {
    const start = performance.now()
    let lane: Lane = 'lookup'
    try {
      signal.throwIfAborted()
      const task = this.withText(given)
      lane = this.triage.laneOf(task)
      if (lane === 'lookup') {
        const outcome = await unlessAborted(this.runHere(task, signal), signal)
        this.polledAt = start
        if (outcome) return outcome
        lane = 'large_lookup'
      }
      const aside = lane === 'ad_hoc' ? this.runAdHoc(task, signal) : this.runAside(task, lane, signal)
      return await unlessAborted(aside, signal)
    } catch (error) {
      return this.failure(error)
    } finally {
      if (given.step !== 'judge') this.usage.time(lane, (performance.now() - start) / 1000)
    }
  }

  /** Each thread keeps the persisted queries that it was sent. One that this thread lacks may be the other's. */
  private withText(task: Task): Task {
    const { query, persistedQuery } = task.operation
    if (query !== undefined || !persistedQuery) return task
    return { ...task, operation: { ...task.operation, query: this.runner.persisted.textOf(persistedQuery.sha256Hash) } }
  }

  /** None if the answer turns out to be too large for this thread. */
  private async runHere(task: Task, signal: AbortSignal): Promise<Outcome | undefined> {
    const { client, budget } = task
    const meter = new Meter(Math.min(FREE, budget.bytes), () => Math.min(this.triage.boundFor(client), budget.bytes))
    const outcome = await this.runner.run(task, meter).finally(meter.follow(signal))
    signal.throwIfAborted()
    if (meter.isOver) this.triage.chargeWholeShare(client)
    else this.triage.charge(client, meter.size)
    return meter.isOver ? undefined : outcome
  }

  private paced(task: Task): Task {
    const { large_lookup, ad_hoc, slow } = this.pools
    const isOverrun = large_lookup.waiting + ad_hoc.waiting + slow.waiting >= OVERRUN
    return { ...task, mustRest: isOverrun && performance.now() - this.polledAt < POLLING_MS }
  }

  private async runAside(task: Task, lane: Lane, signal: AbortSignal): Promise<Outcome> {
    const endTurn = await this.pools[lane].take(task.client, signal)
    return this.side.run(this.paced(task), signal).finally(endTurn)
  }

  /** One that turns out slow moves to the slow lane: at once if that has room, and else by beginning again there. */
  private async runAdHoc(task: Task, signal: AbortSignal): Promise<Outcome> {
    let endTurn = await this.pools.ad_hoc.take(task.client, signal)
    if (this.pools.slow.waitingOf(task.client) >= SLOW_WAITING) {
      endTurn()
      return this.runAside(task, 'slow', signal)
    }
    let isSlow = false
    const attempt = new AbortController()
    const giveUp = () => attempt.abort()
    const onSlow = () => {
      if (isSlow) return
      isSlow = true
      const endSlowTurn = this.pools.slow.tryToTake(task.client)
      if (!endSlowTurn) return giveUp()
      endTurn()
      endTurn = endSlowTurn
    }
    signal.addEventListener('abort', giveUp)
    try {
      signal.throwIfAborted()
      return await this.side.run(this.paced(task), attempt.signal, onSlow)
    } catch (error) {
      if (signal.aborted || !attempt.signal.aborted) throw error
    } finally {
      signal.removeEventListener('abort', giveUp)
      endTurn()
    }
    return this.runAside(task, 'slow', signal)
  }
}
