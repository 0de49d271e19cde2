// What a thread is asked to do, and what comes of it. All of it can be posted from one thread to another.
import { hash } from 'node:crypto'
import type { GraphQLFormattedError } from 'graphql'
import type { Notice } from '../../resolvers/subscriptions/mailbox'

export interface Operation {
  query?: string
  operationName?: string | null
  /** As JSON, which takes far less memory while it waits. */
  variables?: string
  persistedQuery?: { version: number; sha256Hash: string }
}

/** What a request has left for this operation. Those of a batch draw on one budget. */
export interface Budget {
  cost: number
  bytes: number
}

export interface Task {
  /** Over HTTP, it is answered. Over a WebSocket, it is judged first, and then executed once or for each push. */
  step: 'answer' | 'judge' | 'execute'
  client: string
  operation: Operation
  budget: Budget
  /** The news, and the revision that the push must show at least. */
  push?: { notice: Notice; position: number }
}

export interface Outcome {
  status: number
  headers: Record<string, string>
  /** A GraphQL response, as JSON. */
  body: Uint8Array
  /** The body's hash. */
  tag: string
  /** What it took from the budget. */
  spent: Budget
  /** Those of its first error. */
  problem?: { code?: unknown; limit?: unknown }
  /** From the judging of a subscription: its root field. */
  subscription?: { field: string; args: Record<string, unknown> }
}

export function sizeOf({ query = '', variables = '', operationName }: Operation): number {
  return query.length + variables.length + (operationName?.length ?? 0)
}

export function variablesOf({ variables }: Operation): Record<string, unknown> | undefined {
  return variables === undefined ? undefined : (JSON.parse(variables) as Record<string, unknown>)
}

export function outcomeOf(status: number, json: string, firstError?: GraphQLFormattedError): Outcome {
  const body = Buffer.from(json)
  const tag = hash('sha1', body, 'base64url')
  return { status, headers: {}, body, tag, spent: { cost: 0, bytes: 0 }, problem: firstError?.extensions }
}

/** A request that did not begin to run has no `data`. One that was stopped has a 200, and null for it. */
export function failureOf(status: number, errors: GraphQLFormattedError[]): Outcome {
  return outcomeOf(status, JSON.stringify(status === 200 ? { errors, data: null } : { errors }), errors[0])
}
