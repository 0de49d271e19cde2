// Tells clients apart, and keeps one from taking what all share.
import type { IncomingMessage } from 'node:http'
import proxyAddr from 'proxy-addr'
import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible'
import { overLimit } from './errors'
import type { ApiSettings } from './settings'

export const POOL_SIZE = 16

export class Clients {
  private readonly trusts: (address: string, hop: number) => boolean
  private readonly limiter: RateLimiterMemory
  private readonly turns = new Map<string, { held: number; waiting: (() => void)[] }>()

  constructor(private readonly settings: ApiSettings) {
    this.trusts = proxyAddr.compile(settings.trustProxy)
    this.limiter = new RateLimiterMemory({ points: settings.maxRequests, duration: 60 })
  }

  /** One household has a whole IPv6 /64. */
  nameOf(request: IncomingMessage): string {
    const address = proxyAddr(request, this.trusts) ?? ''
    if (!address.includes(':') || address.includes('.')) return address
    const [front = [], back = []] = address.split('::').map((half) => half.split(':').filter(Boolean))
    return [...front, ...Array<string>(Math.max(8 - front.length - back.length, 0)).fill('0'), ...back]
      .slice(0, 4)
      .join(':')
  }

  /** Counts a request. Resolves to its refusal, if it is one too many. */
  async admit(client: string) {
    try {
      await this.limiter.consume(client)
      return undefined
    } catch (refusal) {
      const seconds = Math.ceil((refusal instanceof RateLimiterRes ? refusal.msBeforeNext : 0) / 1000)
      return {
        seconds,
        error: overLimit('maxRequests', this.settings, `Try again in ${seconds} seconds, or subscribe.`),
      }
    }
  }

  /** A client gets half of the database's connections at most, so its slow queries keep only itself waiting. */
  async takeTurn(client: string): Promise<() => void> {
    const turns = this.turns.get(client) ?? { held: 0, waiting: [] }
    this.turns.set(client, turns)
    if (turns.held < POOL_SIZE / 2) turns.held++
    else await new Promise<void>((resolve) => turns.waiting.push(resolve))
    return () => {
      const next = turns.waiting.shift()
      if (next) next()
      else if (--turns.held === 0) this.turns.delete(client)
    }
  }
}
