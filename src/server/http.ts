// GraphQL over HTTP.
import express, { type ErrorRequestHandler, type Request, type Response, Router } from 'express'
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

export function graphqlOverHttp(api: Api): Router {
  const { settings } = api
  const refuse = (response: Response, status: number, errors: readonly GraphQLError[]) =>
    void response.status(status).json({ errors: errors.map((error) => formatError(error, settings)) })
  const unreadable = (cause: string) =>
    coded(
      `The request can't be read (${cause}). Send JSON with a "query", and any "variables" as an object.`,
      'BAD_REQUEST',
    )

  async function answer(request: Request, response: Response): Promise<void> {
    const client = api.clients.nameOf(request)
    const refusal = await api.clients.admit(client)
    if (refusal) return refuse(response.set('Retry-After', String(refusal.seconds)), 429, [refusal.error])
    const { data: asked, error } = operation.safeParse(request.method === 'POST' ? request.body : request.query)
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
      const body = JSON.stringify({ errors: errors?.map((each) => formatError(each, settings)), data })
      response
        .writeHead(data === undefined ? 400 : 200, { 'content-type': 'application/json; charset=utf-8' })
        .end(body)
    } finally {
      await session.close()
    }
  }

  /** Express's own answer to a body that can't be read is a stack trace. */
  const onError: ErrorRequestHandler = (error: unknown, _request, response, _next) => {
    const status = integerOf(field(error, 'status')) ?? 400
    refuse(response, status, [
      status === 413 ? overLimit('maxRequestKb', settings, 'Send less.') : unreadable(messageOf(error)),
    ])
  }
  const handle: express.RequestHandler = (request, response, next) => void answer(request, response).catch(next)
  return Router()
    .post('/graphql', express.json({ limit: settings.maxRequestKb * 1024 }), handle)
    .get('/graphql', handle)
    .use('/graphql', onError)
}

function hasOneRoot(document: DocumentNode, name: string | null | undefined): boolean {
  const selections = getOperationAST(document, name)?.selectionSet.selections ?? []
  return selections.length === 1 && selections[0]?.kind === Kind.FIELD
}
