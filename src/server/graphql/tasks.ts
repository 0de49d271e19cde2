// Defines the tasks that a thread is given, and their results. All of these can be posted from one thread to another.
import { hash } from 'node:crypto'
import type { GraphQLFormattedError } from 'graphql'
import type { Notice } from '../../resolvers/subscriptions/mailbox'

export interface Operation {
  query?: string
  operationName?: string | null
  /** The variables are kept as JSON text, which uses far less memory while the task waits. */
  variables?: string
  persistedQuery?: { version: number; sha256Hash: string }
}

/** What a request has left for this operation. The operations of a batch share one budget. */
export interface Budget {
  cost: number
  bytes: number
}

export interface Task {
  /**
   * Over HTTP, a task has the single step `answer`. Over a WebSocket, `judge` checks it first, and then `execute` runs
   * it once, or once for each push.
   */
  step: 'answer' | 'judge' | 'execute'
  client: string
  operation: Operation
  budget: Budget
  /** The change to push, and the lowest revision that the push may show. */
  push?: { notice: Notice; position: number }
}

export interface TaskResult {
  status: number
  headers: Record<string, string>
  /** A GraphQL response, as JSON. */
  body: Uint8Array
  /** The body's hash. */
  tag: string
  /** How much of the budget the task used. */
  spent: Budget
  /** The code and the limit of the answer's first error. */
  problem?: { code?: unknown; limit?: unknown }
  /** The subscription's root field, which the step `judge` returns. */
  subscription?: { field: string; args: Record<string, unknown> }
}

export function sizeOf({ query = '', variables = '', operationName }: Operation): number {
  return query.length + variables.length + (operationName?.length ?? 0)
}

export function variablesOf({ variables }: Operation): Record<string, unknown> | undefined {
  return variables === undefined ? undefined : (JSON.parse(variables) as Record<string, unknown>)
}

export function taskResultOf(status: number, json: string, firstError?: GraphQLFormattedError): TaskResult {
  const body = Buffer.from(json)
  const tag = hash('sha1', body, 'base64url')
  return { status, headers: {}, body, tag, spent: { cost: 0, bytes: 0 }, problem: firstError?.extensions }
}

/**
 * A request that did not begin to run has no `data`. A request that was stopped has the status 200, and null for
 * `data`.
 */
export function failureOf(status: number, errors: GraphQLFormattedError[]): TaskResult {
  return taskResultOf(status, JSON.stringify(status === 200 ? { errors, data: null } : { errors }), errors[0])
}
