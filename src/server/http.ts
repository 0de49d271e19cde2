// GraphQL over HTTP.
import type { IncomingMessage, ServerResponse } from 'node:http'
import express from 'express'
import { type DocumentNode, execute, getOperationAST, type GraphQLError, Kind } from 'graphql'
import { z } from 'zod'
import { attempt } from '../scale/decode'
import { messageOf } from '../support/errors'
import { field, integerOf } from '../xcm/value'
import type { Api } from './api'
import { coded, formatError, overLimit } from './errors'

const operation = z.object({
  query: z.string(),
  operationName: z.string().nullish(),
  // Some clients send them as JSON inside the JSON, and a GET has no other way.
  variables: z.preprocess(
    (value) =>
      typeof value === 'string' ? (value ? (attempt<unknown>(() => JSON.parse(value)) ?? value) : null) : value,
    z.record(z.string(), z.unknown()).nullish(),
  ),
})

/** The handlers take Node's own requests, so they can be called without Express. */
export function graphqlOverHttp(api: Api) {
  const { settings } = api
  const refuse = (response: ServerResponse, status: number, errors: readonly GraphQLError[]) =>
    send(response, status, { errors: errors.map((error) => formatError(error, settings)) })
  const unreadable = (cause: string) =>
    coded(
      `The request can't be read (${cause}). Send JSON with a "query", and any "variables" as an object.`,
      'BAD_REQUEST',
    )

  async function answer(request: IncomingMessage, response: ServerResponse, sent: unknown): Promise<void> {
    const client = api.clients.nameOf(request)
    const refusal = await api.clients.admit(client)
    if (refusal) return refuse(response.setHeader('Retry-After', String(refusal.seconds)), 429, [refusal.error])
    const { data: asked, error } = operation.safeParse(sent)
    if (!asked)
      return refuse(response, 400, [
        unreadable(error.issues.map(({ path }) => `no valid ${path.join('.') || 'body'}`).join(', ')),
      ])

    const document = api.documents.read(asked.query)
    if (Array.isArray(document)) return refuse(response, 400, document)
    const chosen = getOperationAST(document, asked.operationName)
    if (chosen?.operation === 'subscription') {
      return refuse(response, 400, [
        coded('A subscription needs a WebSocket to this URL, with the graphql-ws protocol.', 'BAD_REQUEST'),
      ])
    }
    const session = api.databases.sessionFor(client, hasOneRoot(document, asked.operationName))
    try {
      const args = { document, operationName: asked.operationName, variableValues: asked.variables }
      const { data, errors } = await execute({ ...args, schema: api.schema, contextValue: api.contextOf(session) })
      send(response, data === undefined ? 400 : 200, {
        errors: errors?.map((each) => formatError(each, settings)),
        data,
      })
    } finally {
      await session.close()
    }
  }

  function fail(response: ServerResponse, error: unknown): void {
    if (response.headersSent) return
    const status = integerOf(field(error, 'status')) ?? 400
    refuse(response, status, [
      status === 413 ? overLimit('maxRequestKb', settings, 'Send less.') : unreadable(messageOf(error)),
    ])
  }
  const handle = (request: IncomingMessage, response: ServerResponse, sent: unknown) =>
    void answer(request, response, sent).catch((error: unknown) => fail(response, error))
  const readBody = express.json({ limit: settings.maxRequestKb * 1024 })
  return {
    get: (request: express.Request, response: ServerResponse) => handle(request, response, request.query),
    post: (request: IncomingMessage & { body?: unknown }, response: ServerResponse) =>
      readBody(request, response, (error: unknown) =>
        error ? fail(response, error) : handle(request, response, request.body),
      ),
  }
}

function send(response: ServerResponse, status: number, answer: object): void {
  const body = JSON.stringify(answer)
  const headers = { 'content-type': 'application/json; charset=utf-8', 'content-length': Buffer.byteLength(body) }
  response.writeHead(status, headers).end(body)
}

function hasOneRoot(document: DocumentNode, name: string | null | undefined): boolean {
  const selections = getOperationAST(document, name)?.selectionSet.selections ?? []
  return selections.length === 1 && selections[0]?.kind === Kind.FIELD
}
