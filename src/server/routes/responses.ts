// Sends a result over HTTP, in the media type that the client asks for. If the client already has the result, sends a
// 304.
import { hash } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import accepts from 'accepts'
import type { TaskResult } from '../graphql/tasks'

const JSON_TYPE = 'application/json'
const GRAPHQL_TYPE = 'application/graphql-response+json'

export type Answer = Pick<TaskResult, 'status' | 'headers' | 'body' | 'tag' | 'problem'>

/** Each operation's errors are in its own item of the answer, so a refused operation doesn't fail the others. */
export function batchOf(outcomes: TaskResult[]): Answer {
  const parts = outcomes.flatMap(({ body }, at) => [Buffer.from(at === 0 ? '[' : ','), body])
  return {
    status: 200,
    headers: {},
    body: Buffer.concat([...parts, Buffer.from(']')]),
    tag: hash('sha1', outcomes.map(({ tag }) => tag).join(), 'base64url'),
    problem: outcomes.find(({ problem }) => problem)?.problem,
  }
}

function mediaTypeFor(request: IncomingMessage): string {
  const isNamed = request.headers.accept?.includes('graphql-response')
  return isNamed && accepts(request).type([JSON_TYPE, GRAPHQL_TYPE]) === GRAPHQL_TYPE ? GRAPHQL_TYPE : JSON_TYPE
}

export function send(request: IncomingMessage, response: ServerResponse, answer: Answer): void {
  const { status, headers, body, tag, problem } = answer
  // A cache may keep an answer, but must check it before each use, because the transfer may have changed.
  response.setHeader('cache-control', 'no-cache')
  for (const [name, value] of Object.entries(headers)) response.setHeader(name, value)
  response.setHeader('content-type', `${mediaTypeFor(request)}; charset=utf-8`)
  const varies = response.getHeader('vary')
  response.setHeader('vary', varies ? `${String(varies)}, Accept` : 'Accept')

  // The tag is weak, since it is the same however the body is compressed.
  if (status === 200 && !problem) response.setHeader('etag', `W/"${tag}"`)
  // `fetch` adds `no-cache` to a request that has `If-None-Match`. That header is meant for caches, so the answer can
  // still be a 304.
  if (response.hasHeader('etag') && request.headers['if-none-match']?.includes(`"${tag}"`)) {
    response.removeHeader('content-type')
    response.writeHead(304).end()
    return
  }
  response.setHeader('content-length', body.length)
  response.writeHead(status).end(body)
}
