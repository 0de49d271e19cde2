// A client of an SQD Network gateway. SQD is replacing the gateways with its Portal.
import { HttpClient, HttpError, type HttpResponse, type RequestOptions } from '@subsquid/http-client'
import { ArchiveClient } from '@subsquid/util-internal-archive-client'
import { withoutAddress } from '../../../rpc'
import type { Span } from '../../nodes/heights'
import { type Archive, type ArchiveBlock, blocksIn, queryOf } from './archive'

/**
 * Subsquid's own client can't send a key. The gateway's router accepts the key, and answers with headers that must be
 * passed on to its workers.
 */
class KeyedClient extends HttpClient {
  private passes: Record<string, string> = {}

  constructor(private readonly key: string | undefined) {
    super({ log: null })
  }

  /**
   * Every GET goes to the router, and every POST to a worker. Anyone can run a worker, so a worker never gets the key.
   */
  override async request<Body>(method: string, url: string, options?: RequestOptions): Promise<HttpResponse<Body>> {
    const keyed = this.key ? { authorization: `Bearer ${this.key}`, token: this.key } : undefined
    const response = await super.request<Body>(method, url, {
      ...options,
      headers: method === 'GET' ? keyed : this.passes,
    })
    const passes = [...response.headers].filter(([name]) => name.startsWith('x-sqd-'))
    if (method === 'GET') this.passes = Object.fromEntries(passes)
    return response
  }

  /** The node has the same blocks, so waiting for a gateway is never worth it. */
  override isRetryableError(): boolean {
    return false
  }
}

export class Gateway implements Archive {
  readonly kind = 'gateway'
  private readonly client: ArchiveClient
  private readonly key = process.env.SQD_API_KEY?.trim()

  constructor(private readonly url: string) {
    this.client = new ArchiveClient({ http: new KeyedClient(this.key), url })
  }

  height(): Promise<number> {
    return this.client.getHeight()
  }

  async blocks(span: Span, names: string[]): Promise<ArchiveBlock[]> {
    const query = queryOf(span, names, { event: { name: true, args: true } })
    return blocksIn(await this.client.query(query), span)
  }

  describe(error: unknown): string {
    const isRefused = error instanceof HttpError && [401, 403].includes(error.response.status)
    const said = isRefused
      ? `it refused the request; ${this.key ? 'check' : 'set'} SQD_API_KEY`
      : withoutAddress(error, this.url)
    return `the gateway: ${this.key ? said.replaceAll(this.key, '…') : said}`
  }
}
