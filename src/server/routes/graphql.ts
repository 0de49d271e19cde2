// GraphQL over HTTP: reads a request, counts it, and hands it to Apollo Server.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { HeaderMap } from '@apollo/server'
import express from 'express'
import type { GraphQLError } from 'graphql'
import { z } from 'zod'
import { attempt, messageOf } from '../../support/errors'
import { field, integerOf } from '../../support/values'
import type { Api } from '../graphql/api'
import { coded, formatError, overLimit } from '../limits/errors'

const JSON_TYPE = 'application/json; charset=utf-8'

interface Answer {
  status: number
  headers: Record<string, string>
  body: string
}

/** Some clients send an object as JSON inside the JSON, and a GET has no other way. */
function parseIfText(value: unknown): unknown {
  if (typeof value !== 'string') return value
  return value === '' ? null : (attempt<unknown>(() => JSON.parse(value)) ?? value)
}

const persistedQuery = z.object({ version: z.number(), sha256Hash: z.string() })

const operation = z
  .object({
    // Apollo would take an empty one for a missing one, and not for the syntax error that it is.
    query: z.preprocess((text) => (text === '' ? ' ' : text), z.string().optional()),
    operationName: z.string().nullish(),
    variables: z.preprocess(parseIfText, z.record(z.string(), z.unknown()).nullish()),
    // Any other extension is ignored.
    extensions: z.preprocess(parseIfText, z.object({ persistedQuery }).optional().catch(undefined)),
  })
  .refine(({ query, extensions }) => query !== undefined || extensions !== undefined, { path: ['query'] })

export function graphqlOverHttp(api: Api) {
  const { settings } = api

  function refusal(status: number, error: GraphQLError, headers = {}): Answer {
    return { status, headers, body: JSON.stringify({ errors: [formatError(error, settings)] }) }
  }

  function unreadable(status: number, cause: string): Answer {
    const fix = 'Send JSON with a "query", and any "variables" as an object.'
    return refusal(status, coded(`The request can't be read (${cause}). ${fix}`, 'BAD_REQUEST'))
  }

  function failure(error: unknown): Answer {
    const status = integerOf(field(error, 'status')) ?? 400
    if (status === 413) return refusal(status, overLimit('maxRequestKb', settings, 'Send less.'))
    return unreadable(status, messageOf(error))
  }

  async function answer(request: IncomingMessage, sent: unknown): Promise<Answer> {
    const client = api.clients.nameOf(request)
    const excess = await api.clients.admit(client)
    if (excess) return refusal(429, excess.error, { 'retry-after': String(excess.seconds) })

    const { data: body, error } = operation.safeParse(sent)
    if (!body) return unreadable(400, error.issues.map(({ path }) => `no valid ${path.join('.') || 'body'}`).join(', '))
    return execute(client, body)
  }

  /** A GET's parameters are read by now, so Apollo gets every operation as a POST's body. */
  async function execute(client: string, { extensions, ...rest }: z.infer<typeof operation>): Promise<Answer> {
    const body = extensions ? { ...rest, extensions } : rest
    const session = api.databases.sessionFor(client)
    try {
      const response = await api.apollo.executeHTTPGraphQLRequest({
        httpGraphQLRequest: { method: 'POST', headers: new HeaderMap(), search: '', body },
        context: () => Promise.resolve(api.contextOf(session)),
      })
      if (response.body.kind !== 'complete') throw new Error('it asks for an answer in parts')
      const headers = Object.fromEntries(response.headers)
      return { status: response.status ?? 200, headers, body: response.body.string }
    } finally {
      // The answer doesn't wait for its snapshot to be let go.
      void session.close()
    }
  }

  /** Express adds the `ETag`, and answers 304 to a client that has the body. */
  function get(request: express.Request, response: express.Response): void {
    void answer(request, request.query)
      .catch(failure)
      .then(({ status, headers, body }) => response.status(status).set(headers).type(JSON_TYPE).send(body))
  }

  const readBody = express.json({ limit: settings.maxRequestKb * 1024 })

  /** It takes Node's own request, so that it can be called without Express. */
  function post(request: IncomingMessage & { body?: unknown }, response: ServerResponse): void {
    function send({ status, headers, body }: Answer): void {
      response.writeHead(status, { ...headers, 'content-type': JSON_TYPE, 'content-length': Buffer.byteLength(body) })
      response.end(body)
    }
    readBody(request, response, (error: unknown) => {
      if (error) send(failure(error))
      else void answer(request, request.body).catch(failure).then(send)
    })
  }

  return { get, post }
}
