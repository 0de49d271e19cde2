import { GraphQLError, type GraphQLFormattedError } from 'graphql'
import { DatabaseError } from 'pg'
import { isBadValue, isTooComplex, QUERY_CANCELED } from '../../db/errors'
import { InputError } from '../../input/text'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { type ApiSettings, flagOf, type Limit, LIMITS } from './settings'

export function coded(message: string, code: string, more: object = {}): GraphQLError {
  return new GraphQLError(message, { extensions: { code, ...more } })
}

export function overLimit(limit: Limit, settings: ApiSettings, fix: string): GraphQLError {
  const message = `Over the limit on ${LIMITS[limit].what}: ${settings[limit]} (${flagOf(limit)}). ${fix}`
  return coded(message, 'LIMIT_EXCEEDED', { limit })
}

export function timeUp(settings: ApiSettings): GraphQLError {
  const { message } = overLimit('maxSqlSeconds', settings, 'Narrow its where, or set a limit.')
  return coded(message, 'TIMEOUT', { limit: 'maxSqlSeconds' })
}

/**
 * An error in the query goes to the client unchanged. An internal error is only logged, because it may contain SQL or
 * an address.
 */
export function formatError(error: GraphQLError, settings: ApiSettings): GraphQLFormattedError {
  const { message, locations, path, originalError } = error
  const told = (text: string, extensions: Record<string, unknown>) => ({ message: text, locations, path, extensions })
  const { code, limit } = error.extensions
  // An error with no path comes from reading the variables.
  if (code || !path) return told(message, { code: code ?? 'BAD_USER_INPUT', limit })

  if (originalError instanceof DatabaseError && originalError.code === QUERY_CANCELED) {
    const timeout = timeUp(settings)
    return told(timeout.message, timeout.extensions)
  }
  if (originalError instanceof InputError) return told(message, { code: 'BAD_USER_INPUT' })
  if (isTooComplex(originalError)) {
    return told(`The query is more than Postgres takes: ${message}. Ask for less.`, { code: 'BAD_USER_INPUT' })
  }
  if (isBadValue(originalError)) {
    return told(`A value in the query can't be used: ${message}.`, { code: 'BAD_USER_INPUT' })
  }
  log.error(`A query failed: ${messageOf(error)}`)
  return told("Waybill couldn't answer. Try again; its log has the cause.", { code: 'INTERNAL_SERVER_ERROR' })
}
