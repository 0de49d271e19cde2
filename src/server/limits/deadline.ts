// Ends all the work of a request: when its time is up, or when its client has left.
import { coded, timeUp } from './errors'
import type { ApiSettings } from './settings'

/** `setTimeout` fires at once if it is given a longer wait than this. */
const LONGEST_WAIT_MS = 2 ** 31 - 1

const ABANDONED = coded('The client has left.', 'ABANDONED')

/** Rejects with the signal's reason as soon as it is aborted, though the work may go on. */
export function unlessAborted<Result>(work: Promise<Result>, signal: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(signal.reason as Error)
    if (signal.aborted) giveUp()
    signal.addEventListener('abort', giveUp)
    void work.then(resolve, reject).finally(() => signal.removeEventListener('abort', giveUp))
  })
}

export class Deadline {
  private readonly abort = new AbortController()
  private readonly timer: NodeJS.Timeout

  constructor(settings: ApiSettings) {
    const ms = Math.min(settings.maxSqlSeconds * 1000, LONGEST_WAIT_MS)
    this.timer = setTimeout(() => this.abort.abort(timeUp(settings)), ms)
  }

  get signal(): AbortSignal {
    return this.abort.signal
  }

  abandon(): void {
    this.abort.abort(ABANDONED)
  }

  clear(): void {
    clearTimeout(this.timer)
  }
}
