import * as z from 'zod'
import type { PriceSource } from '../../config'
import { HOUR_MS } from '../../support/time'
import { hourly, type Point, type Span } from './points'
import { baseOf, PriceService, refusalOf } from './service'

/** DefiLlama's own bridge statistics drop a price below this. */
const LEAST_CONFIDENCE = 0.5

const CHART = z.object({
  coins: z.record(
    z.string(),
    z.object({
      confidence: z.number().nullish(),
      prices: z.array(z.object({ timestamp: z.number(), price: z.number().nullish() })),
    }),
  ),
})

export class DefiLlama extends PriceService {
  private readonly base: string

  constructor({ name, label, key, url, rateLimit = 2 }: PriceSource) {
    super(label ?? name, rateLimit)
    const host = baseOf(url ?? (key ? 'https://pro-api.llama.fi' : 'https://coins.llama.fi'))
    this.base = key ? `${host}/${encodeURIComponent(key)}/coins` : host
  }

  async points(priceId: string, span: Span): Promise<Point[]> {
    const coin = `coingecko:${priceId}`
    const hours = (span.to - span.from) / HOUR_MS + 1
    const reply = await this.get(`${this.base}/chart/${coin}?start=${span.from / 1000}&span=${hours}&period=1h`)
    const { data } = CHART.safeParse(reply.body)
    if (reply.status !== 200 || !data) throw refusalOf(reply, [401, 403].includes(reply.status) ? 'check its key' : '')

    const { prices = [], confidence } = data.coins[coin] ?? {}
    if (prices.length === 0) this.warnOnce(`DefiLlama lacks prices of "${priceId}". If it lacks all, check prices.ids.`)
    if ((confidence ?? 1) < LEAST_CONFIDENCE) return []
    return hourly(
      prices.map(({ timestamp, price }) => ({ time: timestamp * 1000, usd: price ?? 0 })),
      span,
    )
  }
}
