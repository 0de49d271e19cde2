// The main thread's handle on the side thread. If the side thread dies, its tasks fail, and the next task starts a new
// thread.
import { Worker } from 'node:worker_threads'
import { type BirpcReturn, createBirpc } from 'birpc'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { bundleFile } from '../../support/package'
import type { TaskResult, Task } from '../graphql/tasks'
import { type RequestLane, SIDE_LANES } from './lanes'
import type { MainCalls, SideCalls, SideSetup } from './side-worker'

const MAIN_CALLS: MainCalls = {
  log: ({ level, message }) =>
    log[level === 'error' || level === 'warn' || level === 'info' ? level : 'debug'](message),
}

/** The thread loads in about a second, and in several on a busy machine. */
const LONGEST_LOAD_SECONDS = 10

export class SideThread {
  private side: BirpcReturn<SideCalls, MainCalls> | undefined
  private lastId = 0

  constructor(
    private readonly setup: SideSetup,
    private readonly onDeath: () => void,
  ) {
    if (setup.settings.maxSqlSeconds <= LONGEST_LOAD_SECONDS) this.start()
  }

  /**
   * The first task starts the thread, so that loading it doesn't slow Waybill's start. Tasks wait in its port
   * meanwhile. If their deadline leaves no time for that wait, the constructor starts it.
   */
  private start(): BirpcReturn<SideCalls, MainCalls> {
    if (this.side) return this.side
    const worker = new Worker(bundleFile('side-worker'), { workerData: this.setup })
    const side = createBirpc<SideCalls, MainCalls>(MAIN_CALLS, {
      post: (message) => worker.postMessage(message),
      on: (listener) => worker.on('message', listener),
      eventNames: ['cancel'],
      timeout: -1,
    })
    let cause: unknown = 'no cause is known'
    worker.on('error', (error) => (cause = error))
    worker.on('exit', () => {
      this.side = undefined
      for (const lane of SIDE_LANES) this.setup.loads[lane].fill(0)
      this.onDeath()
      side.$close(new Error(`its thread ended: ${messageOf(cause)}`))
    })
    this.side = side
    return side
  }

  run(task: Task, lane: RequestLane, signal: AbortSignal): Promise<TaskResult> {
    signal.throwIfAborted()
    const side = this.start()
    const id = ++this.lastId
    const cancel = () => {
      void side.cancel(id)
    }
    signal.addEventListener('abort', cancel)
    return side.run(id, task, lane).finally(() => signal.removeEventListener('abort', cancel))
  }
}
