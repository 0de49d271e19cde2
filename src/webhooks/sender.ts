// Delivers one endpoint's events. It holds no connection to the database while it waits for an answer.
import { setTimeout as sleep } from 'node:timers/promises'
import type { Endpoint } from '../config'
import type { Queryable } from '../db/connection'
import { groupBy } from '../support/collections'
import { messageOf } from '../support/errors'
import { log } from '../support/log'
import { type Delivery, hasten, markDelivered, markFailed, readDue, setGone } from './queue'
import { type Failure, post } from './request'
import { pauseMsAfter, retryInSeconds } from './schedule'

const IDLE_MS = 250
const TROUBLE_MS = 5000
const EVENTS_A_ROUND = 100
const REQUESTS_AT_ONCE = 4
const WARN_EVERY_MS = 10 * 60_000

export class Sender {
  /** The number of consecutive rounds in which the endpoint was down. */
  private outages = 0
  private warnedAt = 0

  constructor(
    private readonly db: Queryable,
    private readonly endpoint: Endpoint,
  ) {}

  async run(): Promise<never> {
    for (;;) {
      const waitMs = await this.round().catch((error: unknown) => {
        log.warn(`The queue of the webhook ${this.endpoint.name} can't be used: ${messageOf(error)}. Trying again.`)
        return TROUBLE_MS
      })
      await sleep(waitMs)
    }
  }

  /**
   * Sends one round of events, and resolves to the pause before the next round. An endpoint that is down gets one event
   * a round, until it accepts one.
   */
  private async round(): Promise<number> {
    const { db, endpoint } = this
    const due = await readDue(db, endpoint.name, this.outages > 0 ? 1 : EVENTS_A_ROUND)
    if (due.length === 0) return IDLE_MS
    const stop = await this.sendAll(due)
    if (stop?.isGone) {
      await setGone(db, endpoint.name)
      log.warn(
        `The webhook ${endpoint.name} answered 410, so its events are held. To go on, run \`waybill webhooks resend\`.`,
      )
      return IDLE_MS
    }
    if (stop) return pauseMsAfter(++this.outages, stop.retryAfterMs)
    if (this.outages > 0) await hasten(db, endpoint.name)
    this.outages = 0
    return 0
  }

  /** Sends each transfer's events in order. Resolves to the failure that ended the round, if there was one. */
  private async sendAll(due: Delivery[]): Promise<Failure | undefined> {
    const transfers = [...groupBy(due, ({ transfer }) => transfer).values()]
    let stop: Failure | undefined
    const work = async () => {
      for (let own = transfers.shift(); own; own = transfers.shift()) {
        for (const delivery of own) {
          if (stop) return
          const failure = await this.send(delivery)
          if (failure?.isOutage || failure?.isGone) stop = failure
        }
      }
    }
    await Promise.all(Array.from({ length: REQUESTS_AT_ONCE }, work))
    return stop
  }

  private async send(delivery: Delivery): Promise<Failure | undefined> {
    const { db, endpoint } = this
    const failure = await post(endpoint, delivery)
    if (!failure) {
      await markDelivered(db, delivery)
      return undefined
    }
    await markFailed(db, delivery, failure.cause, retryInSeconds(delivery, failure.retryAfterMs))
    if (Date.now() - this.warnedAt > WARN_EVERY_MS) {
      this.warnedAt = Date.now()
      log.warn(`The webhook ${endpoint.name} did not take an event: ${failure.cause}. See \`waybill webhooks list\`.`)
    }
    return failure
  }
}
