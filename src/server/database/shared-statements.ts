// Subscribers that ask the same thing about one change share a statement, for as long as it is on its way.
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
    let leave = () => {}
    const left = new Promise<never>((_, reject) => {
      leave = () => {
        shared.readers--
        // It is cancelled only when the last has left.
        if (shared.readers === 0) this.end(key, shared)
        reject(own.signal.reason as Error)
      }
    })
    own.signal.addEventListener('abort', leave)
    try {
      return await Promise.race([shared.rows, left])
    } catch (error) {
      if (shared.meter.isOver && !own.isStopped) return await run(own)
      throw error
    } finally {
      own.signal.removeEventListener('abort', leave)
    }
  }

  private begin(key: string, run: Run): Running {
    const meter = new Meter(LARGEST_SHARED)
    const shared = { meter, readers: 0, rows: run(meter).finally(() => this.forget(key, shared)) }
    this.running.set(key, shared)
    return shared
  }

  private end(key: string, shared: Running): void {
    this.forget(key, shared)
    shared.meter.stop()
  }

  private forget(key: string, shared: Running): void {
    if (this.running.get(key) === shared) this.running.delete(key)
  }
}
