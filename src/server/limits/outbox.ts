// Limits the memory of finished answers that their clients have not read yet.

/** A smaller answer fits in the operating system's buffers at once. */
const SMALLEST_HELD = 16 * 1024

interface Unsent {
  client: string
  bytes: number
  hangUp(): void
}

export class Outbox {
  private readonly unsent = new Set<Unsent>()
  private total = 0

  constructor(private readonly maxBytes: number) {}

  /**
   * Returns a function to call once the answer is sent. If the unsent answers exceed the limit, the client with the
   * most is disconnected.
   */
  hold(answer: Unsent): () => void {
    if (answer.bytes < SMALLEST_HELD) return () => undefined
    this.unsent.add(answer)
    this.total += answer.bytes
    while (this.total > this.maxBytes) {
      const dropped = this.oldestOfLargestHolder()
      if (!dropped) break
      this.release(dropped)
      dropped.hangUp()
    }
    return () => this.release(answer)
  }

  private release(answer: Unsent): void {
    if (this.unsent.delete(answer)) this.total -= answer.bytes
  }

  private oldestOfLargestHolder(): Unsent | undefined {
    const held = new Map<string, number>()
    for (const { client, bytes } of this.unsent) held.set(client, (held.get(client) ?? 0) + bytes)
    const most = Math.max(...held.values())
    return [...this.unsent].find(({ client }) => held.get(client) === most)
  }
}
