import { type FetchRequest, type FetchResponse, HttpAgent, HttpClient, HttpError } from '@subsquid/http-client'
import { type Connection, jsonIn, type NumberedCall, type Reply, requestOf, retryAfterMsOf } from './connection'

const CAPACITY = 48

/** Nodes and their proxies mislabel their bodies, and a reply's size matters, so each is read as text. */
class TextClient extends HttpClient {
  protected override handleResponseBody(_request: FetchRequest, response: FetchResponse): Promise<string> {
    return response.text()
  }
}

export class HttpConnection implements Connection {
  readonly capacity = CAPACITY
  readonly isDuplex = false
  private readonly agent = new HttpAgent({ keepAlive: true })
  private readonly client = new TextClient({ agent: this.agent, httpTimeout: 0, log: null })

  constructor(private readonly url: string) {}

  async send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply> {
    const options = { content: requestOf(calls), headers: { 'content-type': 'application/json' }, abort: signal }
    const response = await this.client.request<unknown>('POST', this.url, options).catch((error: unknown) => {
      if (error instanceof HttpError) return error.response
      throw error
    })
    const text = String(response.body)
    return {
      body: jsonIn(text),
      bytes: text.length,
      status: response.ok ? undefined : response.status,
      retryAfterMs: retryAfterMsOf(response.headers.get('retry-after')),
    }
  }

  close(): void {
    this.agent.close()
  }
}
