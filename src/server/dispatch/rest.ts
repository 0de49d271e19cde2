// On a small machine, a side thread that never stops slows the main one, whatever their priorities: they share cores
// with the database and with V8's helpers. So while it is overrun and wallets are polling, it rests between tasks.
import os from 'node:os'
import { performance } from 'node:perf_hooks'
import { setTimeout as sleep } from 'node:timers/promises'

const IS_SMALL_MACHINE = os.availableParallelism() < 4

/** Milliseconds of rest for each of work. */
const RATIO = 3
const SHORTEST_MS = 20
const LONGEST_MS = 4000

export class Rest {
  private counted = performance.eventLoopUtilization()
  private owedMs = 0

  /** Waits for what the thread's work since its last rest has earned. */
  async take(signal: AbortSignal): Promise<void> {
    const now = performance.eventLoopUtilization()
    const { active, idle } = performance.eventLoopUtilization(now, this.counted)
    this.counted = now
    this.owedMs = Math.min(Math.max(this.owedMs + RATIO * active - idle, 0), LONGEST_MS)
    if (IS_SMALL_MACHINE && this.owedMs > SHORTEST_MS) await sleep(this.owedMs, undefined, { signal })
  }
}
