// Tells clients apart, and counts what each asks for.
import type { IncomingMessage } from 'node:http'
import type { GraphQLError } from 'graphql'
import ipaddr from 'ipaddr.js'
import proxyAddr from 'proxy-addr'
import { RateLimiterMemory, RateLimiterRes } from 'rate-limiter-flexible'
import { coded, overLimit } from './errors'
import type { ApiSettings } from './settings'

/**
 * The total size of a client's unanswered requests. Each request counts as at least a few KB, so this allows about a
 * thousand requests.
 */
const MAX_OPEN_MB = 4
export const SMALLEST_REQUEST = 4 * 1024

export interface Excess {
  error: GraphQLError
  /** How long the client should wait. */
  seconds: number
}

export class Clients {
  private readonly trusts: (address: string, hop: number) => boolean
  private readonly limiter: RateLimiterMemory
  private readonly openBytes = new Map<string, number>()

  constructor(private readonly settings: ApiSettings) {
    this.trusts = proxyAddr.compile(settings.trustProxy)
    this.limiter = new RateLimiterMemory({ points: settings.maxRequests, duration: 60 })
  }

  /** One household has a whole IPv6 /64. */
  nameOf(request: IncomingMessage): string {
    const address = proxyAddr(request, this.trusts) ?? ''
    const parsed = ipaddr.isValid(address) ? ipaddr.process(address) : undefined
    return parsed instanceof ipaddr.IPv6 ? parsed.parts.slice(0, 4).join(':') : (parsed?.toString() ?? address)
  }

  /** Counts a request's operations. Resolves to a refusal if the client has made too many. */
  async admit(client: string, operations = 1): Promise<Excess | undefined> {
    try {
      await this.limiter.consume(client, operations)
    } catch (refusal) {
      const seconds = Math.ceil((refusal instanceof RateLimiterRes ? refusal.msBeforeNext : 0) / 1000)
      const error = overLimit('maxRequests', this.settings, `Try again in ${seconds} seconds, or subscribe.`)
      return { seconds, error }
    }
    if ((this.openBytes.get(client) ?? 0) < MAX_OPEN_MB * 2 ** 20) return undefined
    const message = `Over the limit on one client's open requests: ${MAX_OPEN_MB} MB. Wait for their answers.`
    return { seconds: 1, error: coded(message, 'LIMIT_EXCEEDED', { limit: 'openRequests' }) }
  }

  /** Counts a request as open, until the function that it returns is called. */
  keepOpen(client: string, bytes: number): () => void {
    const add = (change: number) => {
      const open = (this.openBytes.get(client) ?? 0) + change
      if (open > 0) this.openBytes.set(client, open)
      else this.openBytes.delete(client)
    }
    add(bytes)
    return () => add(-bytes)
  }
}
