// Counts an answer's size as it comes from the database and as it is put together, and stops it at a bound.
import { GraphQLError } from 'graphql'

/** A small object uses far more memory than its text, so each object counts as this many extra bytes. */
export const OBJECT_BYTES = 48

/** This error has a path, so graphql passes it on without wrapping it, which is cheap. No client sees it. */
export const STOPPED = new GraphQLError('The operation was stopped.', { path: [], extensions: { code: 'STOPPED' } })

export class Meter {
  private readonly abort = new AbortController()
  private received = 0
  private receivedObjects = 0
  private written = 0
  /** Set once the answer has exceeded its limit. */
  isOver = false
  isStopped = false
  /** Called when one of the request's statements has run for a long time. */
  onSlow: (() => void) | undefined

  /** `raise` is asked for a higher bound before the meter gives up. */
  constructor(
    private bound: number,
    private readonly raise: () => number = () => bound,
  ) {}

  get signal(): AbortSignal {
    return this.abort.signal
  }

  /** Rows are released as the answer is built from them, so the two sizes are not added. */
  get size(): number {
    return Math.max(this.received, this.receivedObjects * OBJECT_BYTES, this.written)
  }

  receive(bytes: number, objects: number): void {
    this.received += bytes
    this.receivedObjects += objects
    if (this.size > this.bound) this.overflow()
  }

  write(bytes: number): void {
    this.written += bytes
    if (this.written > this.bound) this.overflow()
  }

  stop(): void {
    this.isStopped = true
    this.abort.abort(STOPPED)
  }

  private overflow(): void {
    if (this.isStopped) return
    const higher = this.raise()
    if (higher > this.bound && higher >= this.size) this.bound = higher
    else {
      this.isOver = true
      this.stop()
    }
  }

  /** Stops the meter when the signal is aborted. Returns a function that detaches the meter from the signal. */
  follow(signal: AbortSignal): () => void {
    const stop = () => this.stop()
    if (signal.aborted) stop()
    signal.addEventListener('abort', stop)
    return () => signal.removeEventListener('abort', stop)
  }
}
