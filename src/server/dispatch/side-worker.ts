// The code that runs in the side thread, which has every lane except `lookup`.
import os from 'node:os'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { createBirpc } from 'birpc'
import { type LogLine, routeLogs } from '../../support/log'
import { field } from '../../support/values'
import { Runner } from '../graphql/runner'
import type { TaskResult, Task } from '../graphql/tasks'
import { type ApiSettings, placesOf } from '../limits/settings'
import { type Load, Turns } from '../limits/turns'
import { type RequestLane, RequestLanes, SIDE_LANES } from './lanes'

export interface SideSetup {
  settings: ApiSettings
  loads: Record<RequestLane, Load>
}

export interface SideCalls {
  run(id: number, task: Task, lane: RequestLane): Promise<TaskResult>
  cancel(id: number): void
}

export interface MainCalls {
  log(line: LogLine): void
}

async function serve(port: MessagePort, { settings, loads }: SideSetup): Promise<void> {
  // On Linux this lowers the priority of this thread alone. Elsewhere it would lower that of the whole process.
  const lower = Math.max(os.getPriority(), os.constants.priority.PRIORITY_BELOW_NORMAL)
  if (process.platform === 'linux') os.setPriority(lower)

  const places = placesOf(settings)
  const connections = SIDE_LANES.reduce((total, lane) => total + places[lane], 0)
  const turns = Object.fromEntries(SIDE_LANES.map((lane) => [lane, new Turns(places[lane], loads[lane])]))
  const lanes = new RequestLanes(await Runner.open(settings, connections), turns, settings)

  async function runFrom(lane: RequestLane, task: Task, signal: AbortSignal): Promise<TaskResult> {
    const turn = await turns[lane]?.take(task.client, signal)
    if (!turn) throw new Error(`the side thread has no lane ${lane}`)
    const result = await lanes.run(task, lane, turn, signal)
    return typeof result === 'string' ? runFrom(result, task, signal) : result
  }

  const running = new Map<number, AbortController>()
  const calls: SideCalls = {
    run(id, task, lane) {
      const abort = new AbortController()
      running.set(id, abort)
      return runFrom(lane, task, abort.signal).finally(() => running.delete(id))
    },
    cancel: (id) => running.get(id)?.abort(new Error('it was cancelled')),
  }
  const main = createBirpc<MainCalls, SideCalls>(calls, {
    post: (message: unknown) => port.postMessage(message, ownBufferOf(field(field(message, 'r'), 'body'))),
    on: (listener) => port.on('message', listener),
    eventNames: ['log'],
  })
  routeLogs('api', (line) => {
    void main.log(line)
  })
}

/**
 * Lists the buffers to transfer instead of copying. A small answer can't be transferred, because it is a slice of a
 * shared buffer.
 */
function ownBufferOf(body: unknown): ArrayBuffer[] {
  if (!(body instanceof Uint8Array)) return []
  return body.buffer instanceof ArrayBuffer && body.buffer.byteLength === body.byteLength ? [body.buffer] : []
}

if (parentPort) void serve(parentPort, workerData as SideSetup)
