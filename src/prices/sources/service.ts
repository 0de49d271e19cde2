// The base class of the price services' clients. It limits the rate of calls, and pauses after a failure.
import { setTimeout as sleep } from 'node:timers/promises'
import { attempt, messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { fetchFailureOf, retryAfterMsOf } from '../../support/net'
import { backoffMs } from '../../support/time'
import type { Point, Span } from './points'

const TIMEOUT_MS = 30_000
const FIRST_PAUSE_MS = 2000
const LONGEST_PAUSE_MS = 15 * 60_000

export interface Reply {
  status: number
  body: unknown
}

export abstract class PriceService {
  /** The time of the last call, if that call failed. */
  failedAt: number | undefined
  private nextCallAt = 0
  private pausedUntil = 0
  private failures = 0
  private readonly said = new Set<string>()

  constructor(
    readonly name: string,
    private readonly callsASecond: number,
  ) {}

  /** Rejects if the service gives no valid answer. An answer that the coin has no prices is valid. */
  abstract points(priceId: string, span: Span): Promise<Point[]>

  /** Resolves to undefined at once while the service is failing. */
  async ask(priceId: string, span: Span): Promise<Point[] | undefined> {
    if (Date.now() < this.pausedUntil) return undefined
    try {
      const points = await this.points(priceId, span)
      if (this.failures > 0) log.info(`The price source ${this.name} answers again.`)
      this.failures = 0
      this.failedAt = undefined
      return points
    } catch (error) {
      if (this.failures === 0) log.warn(`The price source ${this.name} fails: ${messageOf(error)}. Trying again later.`)
      this.failedAt = Date.now()
      const pauseMs = backoffMs(++this.failures, FIRST_PAUSE_MS, LONGEST_PAUSE_MS)
      this.pausedUntil = Math.max(this.pausedUntil, Date.now() + pauseMs)
      return undefined
    }
  }

  protected async get(url: string, headers: Record<string, string> = {}): Promise<Reply> {
    await sleep(Math.max(this.nextCallAt - Date.now(), 0))
    this.nextCallAt = Date.now() + 1000 / this.callsASecond
    try {
      // A redirect would take the key to another host.
      const response = await fetch(url, { headers, redirect: 'manual', signal: AbortSignal.timeout(TIMEOUT_MS) })
      const text = await response.text()
      const waitMs = retryAfterMsOf(response.headers.get('retry-after'))
      if (waitMs && !response.ok) this.pausedUntil = Date.now() + Math.min(waitMs, LONGEST_PAUSE_MS)
      return { status: response.status, body: attempt((): unknown => JSON.parse(text)) }
    } catch (error) {
      throw new Error(fetchFailureOf(error), { cause: error })
    }
  }

  protected warnOnce(message: string): void {
    if (!this.said.has(message)) log.warn(message)
    this.said.add(message)
  }
}

/** The error leaves out the reply's text, because that text may repeat the key. */
export function refusalOf({ status }: Reply, advice = ''): Error {
  if (status === 200) return new Error('its answer is not in the form that is known')
  if (status === 429) return new Error('it has a rate limit (429), which a lower rateLimit would keep to')
  return new Error(`it answered ${status}${advice && `; ${advice}`}`)
}

const TRAILING_SLASH = /\/$/

export function baseOf(url: string): string {
  return url.replace(TRAILING_SLASH, '')
}
