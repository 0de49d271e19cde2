// GraphQL over WebSocket, in the graphql-ws protocol.
import type { Server } from 'node:http'
import { execute, type GraphQLError } from 'graphql'
import type { ExecutionResult } from 'graphql-ws'
import { useServer } from 'graphql-ws/lib/use/ws'
import { WebSocketServer } from 'ws'
import type { Api } from '../graphql/api'
import { formatError, overLimit } from '../limits/errors'

/** A push waits for the one before it to leave, so only a client that writes and never reads gets this far. */
const MAX_UNSENT_BYTES = 8 * 2 ** 20

// The codes with which a socket is closed.
const TRY_AGAIN_LATER = 1013
const FORBIDDEN = 4403

export function graphqlOverWebSocket(server: Server, api: Api): void {
  const { settings, clients, schema } = api
  const sockets = new WebSocketServer({ server, path: '/graphql', maxPayload: settings.maxRequestKb * 1024 })
  const connections = new Map<string, number>()
  const told = (errors: readonly GraphQLError[]) =>
    errors.map((error) => formatError(error, settings)) as GraphQLError[]

  sockets.on('connection', (socket, request) => {
    const client = clients.nameOf(request)
    const count = (change: number) => {
      const open = (connections.get(client) ?? 0) + change
      if (open > 0) connections.set(client, open)
      else connections.delete(client)
      return open
    }
    socket.once('close', () => count(-1))
    // The library would print an oversized frame's error, and `ws` closes the socket by itself.
    socket.on('error', () => undefined)
    for (const event of ['message', 'ping']) {
      socket.on(event, () => {
        if (socket.bufferedAmount > MAX_UNSENT_BYTES) socket.terminate()
      })
    }
    const { origin, host } = request.headers
    const isAllowed =
      !origin || settings.cors.includes('*') || settings.cors.includes(origin) || origin.endsWith(`//${host}`)
    if (count(1) > settings.maxConnections) {
      socket.close(TRY_AGAIN_LATER, overLimit('maxConnections', settings, '').message)
    } else if (!isAllowed) socket.close(FORBIDDEN, 'This origin is not allowed (--cors).')
  })

  useServer(
    {
      async onSubscribe({ extra: { request }, subscriptions }, { payload }) {
        const client = clients.nameOf(request)
        if (Object.keys(subscriptions).length > settings.maxSubscriptions) {
          return [overLimit('maxSubscriptions', settings, 'End one first.')]
        }
        const refusal = await clients.admit(client)
        const document = refusal ? [refusal.error] : api.documents.read(payload.query)
        if (Array.isArray(document)) return document
        const contextValue = { ...api.contextOf(api.databases.readerFor(client, api.feed)), client }
        return {
          schema,
          document,
          contextValue,
          operationName: payload.operationName,
          variableValues: payload.variables,
        }
      },
      async execute(args) {
        const session = api.databases.sessionFor((args.contextValue as { client: string }).client)
        return Promise.resolve(execute({ ...args, contextValue: api.contextOf(session) })).finally(() =>
          session.close(),
        )
      },
      onNext: (_, __, ___, { data, errors }) => ({ data, errors: errors && told(errors) }) as ExecutionResult,
      onError: (_, __, errors) => told(errors),
    },
    sockets,
  )
}
