// Subscribers that ask the same thing about one change share a statement, for as long as it is on its way.
import { unlessAborted } from '../limits/deadline'
import { Meter } from '../limits/meter'

/** Larger rows would be held once for all, but made into an answer by each at the same moment. */
const LARGEST_SHARED = 64 * 1024

interface Running {
  meter: Meter
  rows: Promise<unknown[][]>
  readers: number
}

type Run = (meter: Meter) => Promise<unknown[][]>

export class SharedStatements {
  private readonly running = new Map<string, Running>()

  async rowsOf(key: string, own: Meter, run: Run): Promise<unknown[][]> {
    own.signal.throwIfAborted()
    const shared = this.running.get(key) ?? this.begin(key, run)
    shared.readers++
    try {
      return await unlessAborted(shared.rows, own.signal)
    } catch (error) {
      if (shared.meter.isOver && !own.isStopped) return await run(own)
      if (own.signal.aborted) this.leave(key, shared)
      throw error
    }
  }

  private begin(key: string, run: Run): Running {
    const meter = new Meter(LARGEST_SHARED)
    const shared = { meter, readers: 0, rows: run(meter).finally(() => this.forget(key, shared)) }
    this.running.set(key, shared)
    return shared
  }

  /** It is cancelled only when the last has left. */
  private leave(key: string, shared: Running): void {
    shared.readers--
    if (shared.readers > 0) return
    this.forget(key, shared)
    shared.meter.stop()
  }

  private forget(key: string, shared: Running): void {
    if (this.running.get(key) === shared) this.running.delete(key)
  }
}
