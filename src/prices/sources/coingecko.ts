import * as z from 'zod'
import type { PriceSource } from '../../config'
import { HOUR_MS } from '../../support/time'
import { field, integerOf } from '../../support/values'
import { hourly, type Point, type Span } from './points'
import { baseOf, PriceService, refusalOf } from './service'

const CHART = z.object({ prices: z.array(z.tuple([z.number(), z.number().nullable()])) })

const TOO_OLD = 10012

/**
 * The free plans serve the last 365 days. Waybill asks for slightly less, so that a request is not too old by the time
 * it arrives.
 */
const FREE_REACH_MS = (365 * 24 - 2) * HOUR_MS

const ADVICE = new Map([
  [10002, 'give it a key'],
  [10005, "the key's plan lacks this call"],
  [10010, 'the key is a paid one, so set plan: pro'],
  [10011, 'the key is a demo one, so set plan: demo'],
])

export class CoinGecko extends PriceService {
  private readonly base: string
  private readonly headers: Record<string, string>
  /** How far back this plan serves prices. Plans differ, so Waybill learns this from a refusal. */
  private reachMs = Infinity

  constructor({ name, key, isPro, url, rateLimit = 0.4 }: PriceSource) {
    super(name, rateLimit)
    this.base = baseOf(url ?? `https://${isPro ? 'pro-api' : 'api'}.coingecko.com`)
    this.headers = key ? { [`x-cg-${isPro ? 'pro' : 'demo'}-api-key`]: key } : {}
  }

  async points(priceId: string, span: Span): Promise<Point[]> {
    const from = Math.max(span.from - HOUR_MS / 2, Date.now() - this.reachMs)
    const to = Math.min(span.to + HOUR_MS / 2, Date.now())
    if (from >= to) return []
    const range = `from=${Math.floor(from / 1000)}&to=${Math.floor(to / 1000)}`
    const url = `${this.base}/api/v3/coins/${priceId}/market_chart/range?vs_currency=usd&${range}`
    const reply = await this.get(url, this.headers)
    const { data } = CHART.safeParse(reply.body)
    if (reply.status === 200 && data) {
      return hourly(
        data.prices.map(([time, usd]) => ({ time, usd: usd ?? 0 })),
        span,
      )
    }

    const code = integerOf(field(field(field(reply.body, 'error') ?? reply.body, 'status'), 'error_code'))
    if (code === TOO_OLD && this.reachMs === Infinity) {
      this.reachMs = FREE_REACH_MS
      this.warnOnce("CoinGecko's plan reaches back 365 days. For older prices, add defillama or import a file.")
      return this.points(priceId, span)
    }
    if (reply.status !== 404) throw refusalOf(reply, ADVICE.get(code ?? 0))
    this.warnOnce(`CoinGecko knows no coin "${priceId}". Check prices.ids.`)
    return []
  }
}
