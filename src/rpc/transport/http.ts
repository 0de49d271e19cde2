import { type FetchRequest, type FetchResponse, HttpAgent, HttpClient, HttpError } from '@subsquid/http-client'
import { retryAfterMsOf } from '../../support/net'
import { type Connection, type NumberedCall, type Reply, requestOf } from './connection'
import { jsonIn } from './json'

const CAPACITY = 48

/** Nodes and their proxies mislabel their bodies, and a reply's size matters, so each is read as bytes. */
class BytesClient extends HttpClient {
  protected override async handleResponseBody(_request: FetchRequest, response: FetchResponse): Promise<Buffer> {
    return Buffer.from(await response.arrayBuffer())
  }
}

export class HttpConnection implements Connection {
  readonly capacity = CAPACITY
  readonly isDuplex = false
  private readonly agent = new HttpAgent({ keepAlive: true })
  private readonly client = new BytesClient({ agent: this.agent, httpTimeout: 0, log: null })

  constructor(private readonly url: string) {}

  async send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply> {
    const options = { content: requestOf(calls), headers: { 'content-type': 'application/json' }, abort: signal }
    const response = await this.client.request<unknown>('POST', this.url, options).catch((error: unknown) => {
      if (error instanceof HttpError) return error.response
      throw error
    })
    const data = response.body as Buffer
    return {
      body: jsonIn(data),
      bytes: data.length,
      status: response.ok ? undefined : response.status,
      retryAfterMs: retryAfterMsOf(response.headers.get('retry-after')),
    }
  }

  close(): void {
    this.agent.close()
  }
}
