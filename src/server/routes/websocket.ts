// GraphQL over a WebSocket, by the graphql-ws protocol.
import type { Server } from 'node:http'
import { GraphQLError, type GraphQLFormattedError, parse } from 'graphql'
import { useServer } from 'graphql-ws/use/ws'
import { WebSocketServer } from 'ws'
import type { Api } from '../dispatch/api'
import type { TaskResult } from '../graphql/tasks'
import { coded, overLimit } from '../limits/errors'
import { readOperation } from './operations'
import { SocketOperation } from './socket-operation'

/**
 * This limit is for messages other than answers, which the outbox limits. Only a client that writes and never reads
 * reaches it.
 */
const MAX_UNSENT_MB = 8

// The codes with which a socket is closed.
const TRY_AGAIN_LATER = 1013
const FORBIDDEN = 4403

/** The library needs a document only to tell a subscription from a query. `SocketOperation` handles both. */
const ANY_SUBSCRIPTION = parse('subscription { __typename }')

export function graphqlOverWebSocket(server: Server, api: Api): void {
  const { settings, clients, usage } = api
  const sockets = new WebSocketServer({ server, path: '/graphql', maxPayload: settings.maxRequestKb * 1024 })
  const connections = new Map<string, number>()
  const maxUnsentBytes = (MAX_UNSENT_MB + settings.maxAnswerMb) * 2 ** 20

  function errorsOf({ body, problem }: TaskResult): GraphQLError[] {
    usage.count('websocket', problem)
    const { errors } = JSON.parse(Buffer.from(body).toString()) as { errors: GraphQLFormattedError[] }
    // The library takes only instances of this class, and sends their JSON.
    return errors.map((formatted) => Object.assign(new GraphQLError(formatted.message), { toJSON: () => formatted }))
  }
  const refusal = (error: GraphQLError) => errorsOf(api.refusal(400, error))

  sockets.on('connection', (socket, request) => {
    const client = clients.nameOf(request)
    const count = (change: number) => {
      const open = (connections.get(client) ?? 0) + change
      if (open > 0) connections.set(client, open)
      else connections.delete(client)
      usage.sockets.inc(change)
      return open
    }
    socket.once('close', () => count(-1))
    // Ignore the error. The library would print the error of an oversized frame, and `ws` closes the socket by itself.
    socket.on('error', () => undefined)
    for (const event of ['message', 'ping']) {
      socket.on(event, () => {
        if (socket.bufferedAmount > maxUnsentBytes) socket.terminate()
      })
    }
    const { origin, host } = request.headers
    const isAllowed =
      !origin || settings.cors.includes('*') || settings.cors.includes(origin) || origin.endsWith(`//${host}`)
    if (count(1) > settings.maxConnections) {
      const [error] = refusal(overLimit('maxConnections', settings, ''))
      socket.close(TRY_AGAIN_LATER, error?.message)
    } else if (!isAllowed) socket.close(FORBIDDEN, 'This origin is not allowed (--cors).')
  })

  useServer(
    {
      async onSubscribe({ extra: { request, socket }, subscriptions }, id, payload) {
        const client = clients.nameOf(request)
        if (Object.keys(subscriptions).length > settings.maxSubscriptions) {
          return refusal(overLimit('maxSubscriptions', settings, 'End one first.'))
        }
        const operation = readOperation(payload)
        // Empty the payload, because the library keeps the message for as long as the subscription lasts.
        for (const key of Object.keys(payload)) Reflect.deleteProperty(payload, key)
        if (typeof operation === 'string') return refusal(coded(`It can't be read (${operation}).`, 'BAD_REQUEST'))
        const excess = await clients.admit(client)
        if (excess) return refusal(excess.error)

        const running = new SocketOperation(api, socket, id, client, operation)
        const refused = await running.judge()
        if (refused) return errorsOf(refused)
        // If the socket closed meanwhile, end the subscription here. The library would never end it.
        if (socket.readyState !== socket.OPEN) await running.return()
        return { schema: api.runner.schema, document: ANY_SUBSCRIPTION, contextValue: running }
      },
      subscribe: ({ contextValue }) => contextValue as SocketOperation,
    },
    sockets,
  )
}
