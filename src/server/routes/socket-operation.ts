// One query or subscription on a WebSocket, from its first answer to its last.
import type { WebSocket } from 'ws'
import type { SubscribingContext } from '../../resolvers/common/context'
import type { Notice } from '../../resolvers/subscriptions/mailbox'
import type { Api } from '../dispatch/api'
import { type Operation, type TaskResult, sizeOf, type Task } from '../graphql/tasks'
import { SMALLEST_REQUEST } from '../limits/clients'
import { Deadline } from '../limits/deadline'
import { Meter } from '../limits/meter'

type Notices = AsyncIterableIterator<Notice | Error>

const DONE = { done: true, value: undefined } as const

/**
 * An answer comes as bytes from another thread, and graphql-ws can only send objects. So this class sends its own
 * `next` messages. The library sees an iterator that yields nothing, and that ends when the operation ends.
 */
export class SocketOperation implements AsyncIterableIterator<never> {
  private readonly deadlines = new Set<Deadline>()
  private subscription: TaskResult['subscription']
  private notices: Notices | undefined
  private isEnded = false

  constructor(
    private readonly api: Api,
    private readonly socket: WebSocket,
    private readonly id: string,
    private readonly client: string,
    private readonly operation: Operation,
  ) {}

  /** Resolves to a refusal if the operation may not run. */
  async judge(): Promise<TaskResult | undefined> {
    const close = this.api.clients.keepOpen(this.client, sizeOf(this.operation))
    const outcome = await this.run('judge').finally(close)
    this.subscription = outcome.subscription
    return outcome.problem && outcome
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  async next(): Promise<typeof DONE> {
    const { api, subscription } = this
    const size = sizeOf(this.operation)
    // The number of subscriptions has its own limit, so a subscription counts as an open request only if its text is
    // long.
    const counted = subscription ? Math.max(size - SMALLEST_REQUEST, 0) : Math.max(size, SMALLEST_REQUEST)
    const close = api.clients.keepOpen(this.client, counted)
    try {
      if (subscription) await this.follow(subscription)
      else await this.send('websocket', await this.run('execute'))
    } catch (error) {
      await this.send('websocket', api.failure(error))
    }
    close()
    return DONE
  }

  async return(): Promise<typeof DONE> {
    this.isEnded = true
    for (const deadline of this.deadlines) deadline.abandon()
    await this.notices?.return?.()
    return DONE
  }

  private async follow({ field, args }: NonNullable<TaskResult['subscription']>): Promise<void> {
    const { api } = this
    const context: SubscribingContext = { feed: api.feed, rows: (text, values) => this.rows(text, values) }
    this.notices = (await api.runner.subscribe(field, args, context)) as Notices
    if (this.isEnded) await this.return()
    api.usage.count('websocket', undefined)
    api.usage.subscriptions.inc()
    try {
      // Each push waits until the previous one is sent. So a slow reader gets the latest state, and no queue of old
      // states builds up.
      for await (const notice of this.notices) {
        await this.send('push', notice instanceof Error ? api.failure(notice) : await this.push(notice))
      }
    } finally {
      api.usage.subscriptions.dec()
    }
  }

  private async push(notice: Notice): Promise<TaskResult> {
    try {
      return await this.run('execute', { notice, position: await this.api.feed.position() })
    } catch (error) {
      return this.api.failure(error)
    }
  }

  private run(step: Task['step'], push?: Task['push']): Promise<TaskResult> {
    const { api, client, operation } = this
    return this.inTime((signal) => api.run({ step, client, operation, push, budget: api.wholeBudget() }, signal))
  }

  private async rows<Row extends object>(text: string, values: unknown[]): Promise<Row[]> {
    const { api } = this
    const position = await api.feed.position()
    return this.inTime(async (signal) => {
      const endTurn = await api.lookups.take(this.client, signal)
      const meter = new Meter(api.wholeBudget().bytes)
      const rows = api.runner.databases.readerAt(position, meter).rows<Row>(text, values).finally(endTurn)
      return rows.finally(meter.follow(signal)).finally(() => signal.throwIfAborted())
    })
  }

  private async inTime<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
    const deadline = new Deadline(this.api.settings)
    this.deadlines.add(deadline)
    if (this.isEnded) deadline.abandon()
    try {
      return await work(deadline.signal)
    } finally {
      deadline.clear()
      this.deadlines.delete(deadline)
    }
  }

  private async send(transport: 'websocket' | 'push', { body, problem }: TaskResult): Promise<void> {
    const { api, socket, client } = this
    api.usage.count(transport, problem)
    if (this.isEnded) return
    const head = Buffer.from(`{"id":${JSON.stringify(this.id)},"type":"next","payload":`)
    const message = Buffer.concat([head, body, Buffer.from('}')])
    const release = api.outbox.hold({ client, bytes: message.length, hangUp: () => socket.terminate() })
    // A socket that has closed ends the operation by itself.
    await new Promise((resolve) => socket.send(message, { binary: false }, resolve))
    release()
  }
}
