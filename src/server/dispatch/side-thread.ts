// The main thread's hold on the side thread. If that one dies, its tasks fail, and the next task starts another.
import path from 'node:path'
import { Worker } from 'node:worker_threads'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import type { Outcome, Task } from '../graphql/tasks'
import type { ApiSettings } from '../limits/settings'
import type { FromSide, ToSide } from './side-worker'

interface Pending {
  resolve(outcome: Outcome): void
  reject(error: Error): void
  onSlow: (() => void) | undefined
}

export class SideThread {
  private worker: Promise<Worker> | undefined
  private readonly pending = new Map<number, Pending>()
  private lastId = 0
  onDeath = () => {}

  constructor(private readonly settings: ApiSettings) {}

  /** Resolves once it can take tasks. */
  start(): Promise<Worker> {
    this.worker ??= new Promise((resolve, reject) => {
      const worker = new Worker(path.join(__dirname, 'side-worker.js'), { workerData: this.settings })
      let cause = new Error('the thread ended')
      worker.on('error', (error) => (cause = error))
      worker.on('message', (message: FromSide) => ('isReady' in message ? resolve(worker) : this.hear(message)))
      worker.on('exit', () => {
        reject(cause)
        this.recordDeath(cause)
      })
    })
    return this.worker
  }

  /** It ends only when the thread has let go of the task, even after the signal. */
  async run(task: Task, signal: AbortSignal, onSlow?: () => void): Promise<Outcome> {
    const worker = await this.start()
    signal.throwIfAborted()
    const id = ++this.lastId
    const post = (message: ToSide) => worker.postMessage(message)
    const cancel = () => post({ id, isCancelled: true })
    signal.addEventListener('abort', cancel)
    try {
      return await new Promise<Outcome>((resolve, reject) => {
        this.pending.set(id, { resolve, reject, onSlow })
        post({ id, task })
      })
    } finally {
      this.pending.delete(id)
      signal.removeEventListener('abort', cancel)
    }
  }

  private hear(message: Exclude<FromSide, { isReady: true }>): void {
    if ('line' in message) {
      const { level, message: text } = message.line
      return log[level === 'error' || level === 'warn' || level === 'info' ? level : 'debug'](text)
    }
    const pending = this.pending.get(message.id)
    if ('isSlow' in message) pending?.onSlow?.()
    else if (message.outcome) pending?.resolve(message.outcome)
    else pending?.reject(new Error(message.failure))
  }

  private recordDeath(cause: Error): void {
    this.onDeath()
    this.worker = undefined
    for (const pending of this.pending.values()) pending.reject(new Error(`its thread ended: ${messageOf(cause)}`))
  }
}
