import { ApolloServerPluginLandingPageDisabled } from '@subsquid/apollo-server-core'
import { ApolloServer } from '@subsquid/apollo-server-express'
import { TypeormOpenreaderContext } from '@subsquid/graphql-server/lib/typeorm'
import { setupGraphiqlConsole } from '@subsquid/openreader/lib/server'
import type { Express, Router } from 'express'
import type { GraphQLError, GraphQLFormattedError } from 'graphql'
import { type DataSource, QueryFailedError } from 'typeorm'
import type { RequestContext } from '../resolvers/transfers'
import { codeOf, messageOf } from '../support/errors'
import { log } from '../support/log'
import { buildSchema } from './schema'

export const QUERY_TIMEOUT_MS = 30_000
export const LARGEST_REQUEST_KB = 256

export async function mountGraphql(app: Express, source: DataSource): Promise<void> {
  const { schema, model } = await buildSchema()
  const closeTransaction = ({ context }: { context: unknown }) =>
    (context as RequestContext).openreader.close().catch((error: unknown) => log.debug(messageOf(error)))

  const apollo = new ApolloServer({
    schema,
    context: (): RequestContext => ({ model, openreader: new TypeormOpenreaderContext('postgres', source) }),
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      { requestDidStart: () => Promise.resolve({ willSendResponse: closeTransaction }) },
    ],
    formatError,
    debug: false,
    introspection: true,
    persistedQueries: false,
    allowBatchedHttpRequests: false,
    stopOnTerminationSignals: false,
  })
  await apollo.start()
  setupGraphiqlConsole(app)
  const middleware: unknown = apollo.getMiddleware({
    bodyParserConfig: { limit: LARGEST_REQUEST_KB * 1024 },
    disableHealthCheck: true,
  })
  // Apollo pins an older copy of Express's types.
  app.use(middleware as Router)
}

/** A fault of the query is told as it is. One of ours is logged, since it may hold SQL or an address. */
function formatError(error: GraphQLError): GraphQLFormattedError {
  const { message, locations, path, extensions, originalError } = error
  const told = (text: string, code: unknown) => ({ message: text, locations, path, extensions: { code } })
  if (extensions.code !== 'INTERNAL_SERVER_ERROR' || !path) return told(message, extensions.code)

  const state = originalError instanceof QueryFailedError ? codeOf(originalError) : undefined
  if (state === '57014') {
    return told(`The query ran over ${QUERY_TIMEOUT_MS / 1000} seconds. Narrow its where, or set a limit.`, 'TIMEOUT')
  }
  if (state?.startsWith('22')) return told(`A value in the query can't be used: ${message}.`, 'BAD_USER_INPUT')
  log.error(`A query failed: ${messageOf(error)}`)
  return told("Waybill couldn't answer. Try again; its log has the cause.", extensions.code)
}
