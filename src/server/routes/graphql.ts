// GraphQL over HTTP: reads a request, counts it, and has its operations answered within one deadline.
import type { IncomingMessage, ServerResponse } from 'node:http'
import express from 'express'
import type { GraphQLError } from 'graphql'
import { messageOf } from '../../support/errors'
import { field, integerOf } from '../../support/values'
import type { Api } from '../dispatch/api'
import { type Operation, type TaskResult, sizeOf } from '../graphql/tasks'
import { SMALLEST_REQUEST } from '../limits/clients'
import { Deadline } from '../limits/deadline'
import { coded, overLimit } from '../limits/errors'
import { readOperation } from './operations'
import { type Answer, batchOf, send } from './responses'

/** Each operation, or the reason why it is not valid. */
type Sent = { operations: (Operation | string)[]; isBatch: boolean }

function unreadable(cause: string): GraphQLError {
  const fix = 'Send JSON with a "query", and any "variables" as an object.'
  return coded(`The request can't be read (${cause}). ${fix}`, 'BAD_REQUEST')
}

export function graphqlOverHttp(api: Api) {
  const { settings, clients, usage } = api

  function refusal(status: number, error: GraphQLError): TaskResult {
    const outcome = api.refusal(status, error)
    usage.count('http', outcome.problem)
    return outcome
  }

  async function answer(client: string, { operations, isBatch }: Sent, signal: AbortSignal): Promise<Answer> {
    if (operations.length === 0) return refusal(400, unreadable('the batch is empty'))
    if (operations.length > settings.maxBatch) return refusal(400, overLimit('maxBatch', settings, 'Split it.'))
    const excess = await clients.admit(client, operations.length)
    if (excess) return { ...refusal(429, excess.error), headers: { 'retry-after': String(excess.seconds) } }

    const bytes = operations.reduce((total, each) => total + (typeof each === 'string' ? 0 : sizeOf(each)), 0)
    const close = clients.keepOpen(client, Math.max(bytes, SMALLEST_REQUEST))
    const outcomes = await runInOrder(client, operations, signal).finally(close)
    return isBatch || !outcomes[0] ? batchOf(outcomes) : outcomes[0]
  }

  async function runInOrder(
    client: string,
    operations: Sent['operations'],
    signal: AbortSignal,
  ): Promise<TaskResult[]> {
    const outcomes: TaskResult[] = []
    let budget = api.wholeBudget()
    for (const operation of operations) {
      if (typeof operation === 'string') {
        outcomes.push(refusal(400, unreadable(operation)))
        continue
      }
      const outcome = await api.run({ step: 'answer', client, operation, budget }, signal)
      usage.count('http', outcome.problem)
      outcomes.push(outcome)
      budget = { cost: budget.cost - outcome.spent.cost, bytes: Math.max(budget.bytes - outcome.spent.bytes, 0) }
    }
    return outcomes
  }

  async function respond(request: IncomingMessage, response: ServerResponse, sent: Sent): Promise<void> {
    const client = clients.nameOf(request)
    const deadline = new Deadline(settings)
    const abandon = () => deadline.abandon()
    response.once('close', abandon)
    const made = await answer(client, sent, deadline.signal).catch((error: unknown) => api.failure(error))
    deadline.clear()
    response.off('close', abandon)
    if (response.destroyed) return

    response.once('close', api.outbox.hold({ client, bytes: made.body.length, hangUp: () => response.destroy() }))
    send(request, response, made)
  }

  function get(request: express.Request, response: express.Response): void {
    void respond(request, response, { operations: [readOperation(request.query)], isBatch: false })
  }

  const readBody = express.json({ limit: settings.maxRequestKb * 1024 })

  /** Takes Node's own request object, so that it can be called without Express. */
  function post(request: IncomingMessage & { body?: unknown }, response: ServerResponse): void {
    readBody(request, response, (error: unknown) => {
      if (error) {
        const status = integerOf(field(error, 'status')) ?? 400
        const cause = status === 413 ? overLimit('maxRequestKb', settings, 'Send less.') : unreadable(messageOf(error))
        return send(request, response, refusal(status, cause))
      }
      const { body = {} } = request
      // Release the parsed body. It can be twenty times the size of its text, and the request may have to wait.
      request.body = undefined
      const isBatch = Array.isArray(body)
      const listed: unknown[] = isBatch ? body.slice(0, settings.maxBatch + 1) : [body]
      void respond(request, response, { operations: listed.map(readOperation), isBatch })
    })
  }

  return { get, post }
}
