// The API's own metrics. Unlike the chains' metrics, each replica has its own values.
import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import type { TaskResult } from '../graphql/tasks'
import { LIMITS } from '../limits/settings'
import { BUSY, type Load, WAITING } from '../limits/turns'
import type { RequestLane } from './lanes'

export type Transport = 'http' | 'websocket' | 'push'

const SECONDS = [0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30]

const RESULTS = new Map<unknown, string>([
  [undefined, 'ok'],
  ['LIMIT_EXCEEDED', 'refused'],
  ['TIMEOUT', 'refused'],
  ['ABANDONED', 'abandoned'],
  ['INTERNAL_SERVER_ERROR', 'failed'],
  ['UNAVAILABLE', 'failed'],
])

export class Usage {
  readonly registry = new Registry()

  private readonly requests = new Counter({
    ...this.named('requests_total', 'Operations and pushes, by their result.'),
    labelNames: ['transport', 'result'],
  })
  private readonly seconds = new Histogram({
    ...this.named('request_seconds', 'The time to an answer, waiting included.'),
    labelNames: ['pool'],
    buckets: SECONDS,
  })
  private readonly refusals = new Counter({
    ...this.named('refusals_total', 'Refusals, by the limit that was passed.'),
    labelNames: ['limit'],
  })
  readonly subscriptions = new Gauge(this.named('subscriptions', 'Open subscriptions.'))
  readonly sockets = new Gauge(this.named('websockets', 'Open WebSocket connections.'))
  readonly threadDeaths = new Counter(this.named('thread_deaths_total', 'Deaths of the thread for ad hoc queries.'))

  constructor(places: Record<RequestLane, number>, loads: Record<RequestLane, Load>) {
    const gauge = (name: string, help: string, read: (lane: RequestLane) => number) =>
      new Gauge({
        ...this.named(name, help),
        labelNames: ['pool'],
        collect() {
          for (const pool of Object.keys(places) as RequestLane[]) this.set({ pool }, read(pool))
        },
      })
    gauge('pool_size', 'The database connections of a pool.', (lane) => places[lane])
    gauge('pool_busy', 'Those that are in use.', (lane) => Atomics.load(loads[lane], BUSY))
    gauge('pool_waiting', 'Operations that wait for a place in the lane.', (lane) => Atomics.load(loads[lane], WAITING))
    // Start each series at 0, because Prometheus sees no increase in a series that begins at 1.
    for (const limit of Object.keys(LIMITS)) this.refusals.inc({ limit }, 0)
    for (const result of RESULTS.values()) this.requests.inc({ transport: 'http', result }, 0)
  }

  count(transport: Transport, problem: TaskResult['problem']): void {
    this.requests.inc({ transport, result: RESULTS.get(problem?.code) ?? 'invalid' })
    if (typeof problem?.limit === 'string') this.refusals.inc({ limit: problem.limit })
  }

  time(pool: RequestLane, seconds: number): void {
    this.seconds.observe({ pool }, seconds)
  }

  private named(name: string, help: string) {
    return { name: `waybill_api_${name}`, help, registers: [this.registry] }
  }
}
