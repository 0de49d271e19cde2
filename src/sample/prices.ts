// Simulated prices, served on loopback as DefiLlama and CoinGecko serve theirs.
import { once } from 'node:events'
import http from 'node:http'
import { httpUrl, listen, LOOPBACK } from '../support/net'

const HOUR = 3600
const LEVELS = new Map([
  ['polkadot', 4],
  ['kusama', 20],
  ['ethereum', 3000],
  ['tether', 1],
  ['usd-coin', 1],
])

/** Neither service has its records on the hour. */
const SECONDS_LATE = 40

const LLAMA_CHART = /^(?:\/[^/]+\/coins)?\/chart\/coingecko:([\w-]+)$/
const GECKO_CHART = /^\/api\/v3\/coins\/([\w-]+)\/market_chart\/range$/

type Answer = [status: number, body: unknown, headers?: Record<string, string>]

/**
 * Returns the price for the hour that contains this time, which is in milliseconds. Returns undefined for an unknown
 * coin.
 */
export function samplePriceOf(priceId: string, time: number): number | undefined {
  const level = LEVELS.get(priceId)
  const swing = level === 1 ? 0.001 : 0.05
  return level && Number((level * (1 + swing * Math.sin(Math.floor(time / 1000 / HOUR) / 5))).toPrecision(5))
}

export class SamplePrices {
  url = ''
  readonly requests: { url: string; headers: http.IncomingHttpHeaders }[] = []
  /** Replace this function to simulate gaps or corrections. */
  priceOf = samplePriceOf
  /** Returns an answer to give instead of the true one. */
  mishap: () => Answer | undefined = () => undefined

  private readonly server = http.createServer(({ url = '', headers }, response) => {
    this.requests.push({ url, headers })
    if (this.requests.length > 1000) this.requests.shift()
    const [status, body, extra] = this.mishap() ?? this.answer(new URL(url, this.url), headers)
    response.writeHead(status, { 'content-type': 'application/json', ...extra }).end(JSON.stringify(body))
  })

  static async start(): Promise<SamplePrices> {
    const prices = new SamplePrices()
    prices.url = httpUrl(LOOPBACK, await listen(prices.server, 0, LOOPBACK))
    return prices
  }

  async close(): Promise<void> {
    this.server.closeAllConnections()
    await once(this.server.close(), 'close')
  }

  private answer({ pathname, searchParams }: URL, headers: http.IncomingHttpHeaders): Answer {
    const number = (name: string) => Number(searchParams.get(name))
    const ofLlama = LLAMA_CHART.exec(pathname)?.[1]
    if (ofLlama) return this.llamaChart(ofLlama, number('start'), number('span'))
    const ofGecko = GECKO_CHART.exec(pathname)?.[1]
    if (ofGecko) return this.geckoChart(ofGecko, number('from'), number('to'), 'x-cg-pro-api-key' in headers)
    return [404, { error: 'not found' }]
  }

  private llamaChart(priceId: string, start: number, span: number): Answer {
    if (span > 500) return [400, { message: 'Too many points' }]
    const prices = this.records(priceId, start, start + span * HOUR - 1)
    const coin = { symbol: priceId, confidence: 0.99, prices }
    return [200, { coins: prices.length > 0 ? { [`coingecko:${priceId}`]: coin } : {} }]
  }

  private geckoChart(priceId: string, from: number, to: number, isPro: boolean): Answer {
    if (!isPro && from < Date.now() / 1000 - 365 * 24 * HOUR) {
      return [401, { error: { status: { error_code: 10012, error_message: 'The range is too old for this plan' } } }]
    }
    if (!LEVELS.has(priceId)) return [404, { error: 'coin not found' }]
    const prices = this.records(priceId, from, to).map(({ timestamp, price }) => [timestamp * 1000, price])
    return [200, { prices, market_caps: [], total_volumes: [] }]
  }

  /** Times are in seconds. */
  private records(priceId: string, from: number, to: number): { timestamp: number; price: number }[] {
    const records = []
    const now = Date.now() / 1000
    for (let hour = Math.ceil(from / HOUR) * HOUR; hour <= Math.min(to, now); hour += HOUR) {
      const price = this.priceOf(priceId, hour * 1000)
      if (price !== undefined) records.push({ timestamp: Math.floor(Math.min(hour + SECONDS_LATE, now)), price })
    }
    return records
  }
}
