// Shares out a few places, such as a pool's connections, so that no client's queue keeps another client waiting.
export type EndTurn = () => void

interface Standing {
  held: number
  waiting: Set<() => void>
}

export class Turns {
  /** A client goes to the back when it is served. */
  private readonly clients = new Map<string, Standing>()
  busy = 0

  constructor(readonly size: number) {}

  get waiting(): number {
    let total = 0
    for (const { waiting } of this.clients.values()) total += waiting.size
    return total
  }

  waitingOf(client: string): number {
    return this.clients.get(client)?.waiting.size ?? 0
  }

  /** None if the client would have to wait. */
  tryToTake(client: string): EndTurn | undefined {
    const own = this.clients.get(client) ?? { held: 0, waiting: new Set() }
    return own.waiting.size === 0 && this.mayTake(own) ? this.grant(client, own) : undefined
  }

  /** It fails with the signal's reason. */
  async take(client: string, signal: AbortSignal): Promise<EndTurn> {
    signal.throwIfAborted()
    return this.tryToTake(client) ?? this.waitFor(client, signal)
  }

  private waitFor(client: string, signal: AbortSignal): Promise<EndTurn> {
    const own = this.clients.get(client) ?? { held: 0, waiting: new Set() }
    this.clients.set(client, own)
    return new Promise((resolve, reject) => {
      const begin = () => {
        own.waiting.delete(begin)
        signal.removeEventListener('abort', giveUp)
        resolve(this.grant(client, own))
      }
      const giveUp = () => {
        own.waiting.delete(begin)
        this.forgetIfIdle(client, own)
        reject(signal.reason as Error)
      }
      own.waiting.add(begin)
      signal.addEventListener('abort', giveUp)
    })
  }

  /** One client can take half of the places, the next half of the rest, and so on. */
  private mayTake({ held }: Standing): boolean {
    return held < this.size - this.busy
  }

  private grant(client: string, own: Standing): EndTurn {
    own.held++
    this.busy++
    this.clients.delete(client)
    this.clients.set(client, own)
    return () => {
      own.held--
      this.busy--
      this.forgetIfIdle(client, own)
      this.serveWaiting()
    }
  }

  private serveWaiting(): void {
    for (;;) {
      let next: Standing | undefined
      for (const each of this.clients.values()) {
        if (each.waiting.size > 0 && this.mayTake(each) && (!next || each.held < next.held)) next = each
      }
      const [begin] = next?.waiting ?? []
      if (!begin) return
      begin()
    }
  }

  private forgetIfIdle(client: string, own: Standing): void {
    if (own.held === 0 && own.waiting.size === 0) this.clients.delete(client)
  }
}
