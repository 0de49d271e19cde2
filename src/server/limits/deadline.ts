// Ends all the work of a request: when its time is up, or when its client has left.
import { coded, timeUp } from './errors'
import type { ApiSettings } from './settings'

/** `setTimeout` takes any longer wait for none. */
const LONGEST_WAIT_MS = 2 ** 31 - 1

const ABANDONED = coded('The client has left.', 'ABANDONED')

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
