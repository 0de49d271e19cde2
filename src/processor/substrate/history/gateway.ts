// Asks an SQD Network gateway which blocks are worth reading, so that the node is asked about those alone.
import { HttpClient, HttpError, type HttpResponse, type RequestOptions } from '@subsquid/http-client'
import { ArchiveClient } from '@subsquid/util-internal-archive-client'
import * as z from 'zod'
import type { ChainEvent } from '../../../mappings'
import { withoutAddress } from '../../../rpc'
import type { Hex } from '../../../xcm/value'

/** The installed client can't send a key. The router takes it, and answers with headers that its workers want back. */
class KeyedClient extends HttpClient {
  private passes: Record<string, string> = {}

  constructor(private readonly key: string | undefined) {
    super({ log: null })
  }

  /** The router gets every GET, and a worker every POST. A worker is anyone's machine, so it never sees the key. */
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

const answer = z
  .array(
    z.object({
      header: z.object({ number: z.number(), hash: z.string() }),
      events: z.array(z.object({ index: z.number(), name: z.string(), args: z.unknown().optional() })).default([]),
    }),
  )
  .nonempty()

export interface GatewayBlock {
  height: number
  hash: Hex
  events: ChainEvent[]
}

export class Gateway {
  private readonly client: ArchiveClient
  private readonly key = process.env.SQD_API_KEY?.trim()

  constructor(private readonly url: string) {
    this.client = new ArchiveClient({ http: new KeyedClient(this.key), url })
  }

  height(): Promise<number> {
    return this.client.getHeight()
  }

  /** The blocks with these events, and the two ends of the part of the range that the gateway chose to answer. */
  async blocks(from: number, to: number, names: string[]): Promise<GatewayBlock[]> {
    const query = {
      type: 'substrate',
      fromBlock: from,
      toBlock: to,
      fields: { event: { name: true, args: true } },
      events: [{ name: names }],
    }
    const blocks = answer.parse(await this.client.query(query))
    if (
      blocks.some(
        ({ header }, at) => header.number <= (blocks[at - 1]?.header.number ?? from - 1) || header.number > to,
      )
    ) {
      throw new Error('its blocks are out of order, or outside the range')
    }
    return blocks.map(({ header, events }) => ({
      height: header.number,
      hash: header.hash,
      events: events.map(({ index, name, args }) => ({ index, name, args, phase: 'Initialization' })),
    }))
  }

  describe(error: unknown): string {
    const isRefused = error instanceof HttpError && [401, 403].includes(error.response.status)
    const said = isRefused
      ? `it refused the request; ${this.key ? 'check' : 'set'} SQD_API_KEY`
      : withoutAddress(error, this.url)
    return `the gateway: ${this.key ? said.replaceAll(this.key, '…') : said}`
  }
}
