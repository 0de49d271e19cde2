// Shares out the places of a lane, so that no client's queue keeps another client waiting.

/** Calling the function a second time has no effect. */
export type EndTurn = () => void

/** Counts the places in use and the waiting tasks, in memory that the metrics can read from another thread. */
export type Load = Int32Array
export const BUSY = 0
export const WAITING = 1

export function sharedLoad(): Load {
  return new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT))
}

interface ClientTurns {
  held: number
  waiting: Set<() => void>
}

export class Turns {
  /** The clients in the order of their turns. A client moves to the back when it is served. */
  private readonly clients = new Map<string, ClientTurns>()

  constructor(
    private readonly size: number,
    private readonly load = sharedLoad(),
  ) {}

  /** Returns undefined if the client would have to wait. */
  tryToTake(client: string): EndTurn | undefined {
    const own = this.clients.get(client) ?? { held: 0, waiting: new Set() }
    return own.waiting.size === 0 && this.mayTake(own) ? this.grant(client, own) : undefined
  }

  /** Rejects with the signal's reason if the signal is aborted. */
  async take(client: string, signal: AbortSignal): Promise<EndTurn> {
    signal.throwIfAborted()
    return this.tryToTake(client) ?? this.waitFor(client, signal)
  }

  private waitFor(client: string, signal: AbortSignal): Promise<EndTurn> {
    const own = this.clients.get(client) ?? { held: 0, waiting: new Set() }
    this.clients.set(client, own)
    return new Promise((resolve, reject) => {
      const leaveQueue = () => {
        own.waiting.delete(begin)
        Atomics.sub(this.load, WAITING, 1)
        signal.removeEventListener('abort', giveUp)
      }
      const begin = () => {
        leaveQueue()
        // Let the thread read its sockets first. Otherwise it would finish a long queue before it saw a new request.
        setImmediate(resolve, this.grant(client, own))
      }
      const giveUp = () => {
        leaveQueue()
        this.forgetIfIdle(client, own)
        reject(signal.reason as Error)
      }
      own.waiting.add(begin)
      Atomics.add(this.load, WAITING, 1)
      signal.addEventListener('abort', giveUp)
    })
  }

  /** One client can take half of the places, the next half of the rest, and so on. */
  private mayTake({ held }: ClientTurns): boolean {
    return held < this.size - Atomics.load(this.load, BUSY)
  }

  private grant(client: string, own: ClientTurns): EndTurn {
    own.held++
    Atomics.add(this.load, BUSY, 1)
    this.clients.delete(client)
    this.clients.set(client, own)
    let isEnded = false
    return () => {
      if (isEnded) return
      isEnded = true
      own.held--
      Atomics.sub(this.load, BUSY, 1)
      this.forgetIfIdle(client, own)
      this.serveWaiting()
    }
  }

  private serveWaiting(): void {
    for (;;) {
      let next: ClientTurns | undefined
      for (const each of this.clients.values()) {
        if (each.waiting.size > 0 && this.mayTake(each) && (!next || each.held < next.held)) next = each
        if (next?.held === 0) break
      }
      const [begin] = next?.waiting ?? []
      if (!begin) return
      begin()
    }
  }

  private forgetIfIdle(client: string, own: ClientTurns): void {
    if (own.held === 0 && own.waiting.size === 0) this.clients.delete(client)
  }
}
