// The side thread's own code. It runs all that is no small lookup, and one large answer at a time.
import os from 'node:os'
import { type MessagePort, parentPort, workerData } from 'node:worker_threads'
import { messageOf } from '../../support/errors'
import { type LogLine, routeLogs } from '../../support/log'
import { Runner } from '../graphql/runner'
import { failureOf, type Outcome, sizeOf, type Task } from '../graphql/tasks'
import { formatError, overLimit } from '../limits/errors'
import { Meter } from '../limits/meter'
import { type ApiSettings, CONNECTIONS } from '../limits/settings'
import { Turns } from '../limits/turns'
import { Rest } from './rest'

export type ToSide = { id: number; task: Task } | { id: number; isCancelled: true }
export type FromSide =
  | { isReady: true }
  | { line: LogLine }
  | { id: number; isSlow: true }
  | { id: number; outcome?: Outcome; failure?: string }

// Past either, a task needs the room that only one at a time has.
const LARGEST_ORDINARY_ANSWER = 512 * 1024
const LONGEST_ORDINARY_TEXT = 32 * 1024

const PAGING = 'Ask for fewer rows or fields, and page through the rest with `after`, or `limit` and `offset`.'

const room = new Turns(1)
const rest = new Rest()

interface Errand {
  id: number
  task: Task
  signal: AbortSignal
  /** Tells the main thread that it will take long. */
  onSlow: () => void
}

async function carryOut({ id, task, signal, onSlow }: Errand, runner: Runner, settings: ApiSettings) {
  const { client, budget } = task
  const waitForRoom = async () => {
    const leave = room.tryToTake(client)
    if (!leave) onSlow()
    return leave ?? room.take(client, signal)
  }
  let leaveRoom = sizeOf(task.operation) > LONGEST_ORDINARY_TEXT ? await waitForRoom() : undefined
  const boundInRoom = () => {
    leaveRoom ??= room.tryToTake(client)
    return leaveRoom ? budget.bytes : 0
  }
  try {
    for (;;) {
      if (task.mustRest) await rest.take(signal)
      const meter = new Meter(Math.min(LARGEST_ORDINARY_ANSWER, budget.bytes), boundInRoom)
      meter.onSlow = onSlow
      // The main thread has shared out the connections, so each task takes one in its own name.
      const outcome = await runner.run(task, meter, String(id)).finally(meter.follow(signal))
      signal.throwIfAborted()
      if (!meter.isOver) return outcome
      if (leaveRoom) {
        const refusal = failureOf(200, [formatError(overLimit('maxAnswerMb', settings, PAGING), settings)])
        return { ...refusal, spent: outcome.spent }
      }
      // It waits with no memory and no connection, and begins again.
      leaveRoom = await waitForRoom()
    }
  } finally {
    leaveRoom?.()
  }
}

async function serve(port: MessagePort, settings: ApiSettings): Promise<void> {
  const post = (message: FromSide, buffers: ArrayBuffer[] = []) => port.postMessage(message, buffers)
  routeLogs('api', (line) => post({ line }))
  const size = CONNECTIONS.large_lookup + CONNECTIONS.ad_hoc + settings.maxSlowQueries
  const runner = await Runner.open(settings, { size, isSharing: false })
  // On Linux this lowers the thread alone. Elsewhere it would lower the whole process.
  const lower = Math.max(os.getPriority(), os.constants.priority.PRIORITY_BELOW_NORMAL)
  if (process.platform === 'linux') os.setPriority(lower)

  const running = new Map<number, AbortController>()
  port.on('message', (message: ToSide) => {
    const { id } = message
    if ('isCancelled' in message) return running.get(id)?.abort()
    const abort = new AbortController()
    running.set(id, abort)
    carryOut(
      { id, task: message.task, signal: abort.signal, onSlow: () => post({ id, isSlow: true }) },
      runner,
      settings,
    )
      .then((outcome) => post({ id, outcome }, ownBufferOf(outcome.body)))
      .catch((error: unknown) => post({ id, failure: messageOf(error) }))
      .finally(() => running.delete(id))
  })
  post({ isReady: true })
}

/** It is handed over, not copied. A small body is a slice of a buffer that others share. */
function ownBufferOf({ buffer, byteLength }: Uint8Array): ArrayBuffer[] {
  return buffer instanceof ArrayBuffer && buffer.byteLength === byteLength ? [buffer] : []
}

if (parentPort) void serve(parentPort, workerData as ApiSettings)
