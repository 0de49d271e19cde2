// Apollo Server, which runs each operation that comes over HTTP.
import { ApolloServer, type ApolloServerPlugin, type GraphQLRequestListener, HeaderMap } from '@apollo/server'
import { ApolloServerErrorCode } from '@apollo/server/errors'
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled'
import { InMemoryLRUCache, type KeyValueCache, PrefixingKeyValueCache } from '@apollo/utils.keyvaluecache'
import {
  type DocumentNode,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  type OperationTypeNode,
} from 'graphql'
import { LRUCache } from 'lru-cache'
import type { RequestContext } from '../../resolvers/common/context'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { coded, formatError } from '../limits/errors'
import type { Meter } from '../limits/meter'
import type { ApiSettings } from '../limits/settings'
import { CACHED_WEIGHT, type Costing, type Documents, HEAVIEST_CACHED, weightOf } from './documents'

const PERSISTED_CHARACTERS = 4 * 2 ** 20

/**
 * Each cache entry counts as this many characters more than its text, so that the number of tiny entries is limited
 * too.
 */
const ENTRY_CHARACTERS = 256

const UNSERVED: Partial<Record<OperationTypeNode, string>> = {
  mutation: 'The API only reads, and has no mutations. Send a query.',
  subscription: 'A subscription needs a WebSocket to this URL, with the graphql-ws protocol.',
}

export interface OperationContext extends RequestContext, Costing {
  meter: Meter
  /** Apollo copies the context, so values that must come back from Apollo go into an object of their own. */
  report: { cost: number; firstError?: GraphQLFormattedError }
}

/** Apollo's store of queries by their hashes, which can also be read before a request gets to Apollo. */
export class PersistedQueries implements KeyValueCache {
  private readonly texts = new LRUCache<string, string>({
    maxSize: PERSISTED_CHARACTERS,
    sizeCalculation: (text) => text.length + ENTRY_CHARACTERS,
  })

  textOf(hash: string): string | undefined {
    return this.texts.get(hash)
  }

  get(hash: string): Promise<string | undefined> {
    return Promise.resolve(this.textOf(hash))
  }

  set(hash: string, text: string): Promise<void> {
    this.texts.set(hash, text)
    return Promise.resolve()
  }

  delete(hash: string): Promise<boolean> {
    return Promise.resolve(this.texts.delete(hash))
  }
}

export async function startApollo(
  schema: GraphQLSchema,
  documents: Documents,
  persisted: PersistedQueries,
  settings: ApiSettings,
) {
  const apollo = new ApolloServer<OperationContext>({
    schema,
    introspection: true,
    // The API only reads, and has no cookies. Plain GETs must work, for links and caches.
    csrfPrevention: false,
    // The plugin `validation` validates each query, after it has checked the query's size.
    dangerouslyDisableValidation: true,
    documentStore: new InMemoryLRUCache<DocumentNode>({
      maxSize: CACHED_WEIGHT,
      maxEntrySize: HEAVIEST_CACHED,
      sizeCalculation: weightOf,
    }),
    persistedQueries: { cache: PrefixingKeyValueCache.cacheDangerouslyDoesNotNeedPrefixesForIsolation(persisted) },
    includeStacktraceInErrorResponses: false,
    formatError: (_, error) => formatError(inOurWords(error, documents), settings),
    stopOnTerminationSignals: false,
    logger: log,
    plugins: [
      validation(documents, settings),
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginLandingPageDisabled(),
      // An `APOLLO_KEY` in the environment would otherwise send queries to Apollo's own service.
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  })
  await apollo.start()
  return apollo
}

/** This plugin answers in place of the operation, because a hook that throws can report only one error. */
function validation(documents: Documents, settings: ApiSettings): ApolloServerPlugin<OperationContext> {
  const listener: GraphQLRequestListener<OperationContext> = {
    responseForOperation({ document, operation, request, contextValue }) {
      const refusals = documents.refusalsOf(document)
      const unserved = operation && UNSERVED[operation.operation]
      if (refusals.length === 0 && unserved) refusals.push(coded(unserved, 'BAD_REQUEST'))
      if (refusals.length === 0 && operation) {
        const refusal = documents.refusalOfCost({ document, operation, variables: request.variables }, contextValue)
        if (refusal) refusals.push(refusal)
      }
      if (refusals.length === 0) return Promise.resolve(null)
      const errors = refusals.map((error) => formatError(error, settings))
      return Promise.resolve({
        http: { status: 400, headers: new HeaderMap() },
        body: { kind: 'single', singleResult: { errors } },
      })
    },
    willSendResponse({ response: { body }, contextValue }) {
      if (body.kind === 'single') contextValue.report.firstError = body.singleResult.errors?.[0]
      return Promise.resolve()
    },
  }
  return { requestDidStart: () => Promise.resolve(listener) }
}

/** Gives Apollo's own errors the codes that the API has always had. */
function inOurWords(error: unknown, documents: Documents): GraphQLError {
  if (!(error instanceof GraphQLError)) return coded(messageOf(error), 'BAD_REQUEST')
  switch (error.extensions.code) {
    case ApolloServerErrorCode.GRAPHQL_PARSE_FAILED:
      return documents.refusalOfSyntax(rootCauseOf(error))
    case ApolloServerErrorCode.OPERATION_RESOLUTION_FAILURE:
      return coded(error.message, 'BAD_USER_INPUT')
    default:
      return error
  }
}

function rootCauseOf(error: Error): Error {
  return error instanceof GraphQLError && error.originalError ? rootCauseOf(error.originalError) : error
}
