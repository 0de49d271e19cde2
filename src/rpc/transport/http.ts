import http, { type IncomingMessage } from 'node:http'
import https from 'node:https'
import { urlToHttpOptions } from 'node:url'
import { promisify } from 'node:util'
import zlib from 'node:zlib'
import redirecting from 'follow-redirects'
import { retryAfterMsOf } from '../../support/net'
import { type Connection, type NumberedCall, type Reply, requestOf } from './connection'
import { jsonIn } from './json'

const CAPACITY = 48

const HEADERS = { 'content-type': 'application/json', 'accept-encoding': 'gzip', 'user-agent': 'waybill' }

const gunzip = promisify(zlib.gunzip)

/** Uses Node's own HTTP client, because the clients with the interface of `fetch` copy each reply several times. */
export class HttpConnection implements Connection {
  readonly capacity = CAPACITY
  readonly isDuplex = false
  private readonly agents = { http: new http.Agent({ keepAlive: true }), https: new https.Agent({ keepAlive: true }) }
  private readonly url: URL

  constructor(url: string) {
    this.url = new URL(url)
  }

  async send(calls: NumberedCall[], signal: AbortSignal): Promise<Reply> {
    const response = await this.post(Buffer.from(requestOf(calls)), signal)
    const { statusCode = 0, headers } = response
    // Nodes and their proxies mislabel their bodies, and a reply's size matters, so each is read as bytes.
    const received = Buffer.concat((await response.toArray()) as Buffer[])
    const data = headers['content-encoding'] === 'gzip' && received.length > 0 ? await gunzip(received) : received
    return {
      body: jsonIn(data),
      bytes: data.length,
      status: statusCode >= 200 && statusCode < 300 ? undefined : statusCode,
      retryAfterMs: retryAfterMsOf(headers['retry-after'] ?? null),
    }
  }

  close(): void {
    for (const agent of Object.values(this.agents)) agent.destroy()
  }

  private post(body: Buffer, signal: AbortSignal): Promise<IncomingMessage> {
    const client = this.url.protocol === 'https:' ? redirecting.https : redirecting.http
    const headers = { ...HEADERS, 'content-length': body.length }
    const options = { ...urlToHttpOptions(this.url), method: 'POST', headers, agents: this.agents, signal }
    return new Promise((resolve, reject) => client.request(options, resolve).on('error', reject).end(body))
  }
}
