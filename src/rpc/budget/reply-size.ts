// How many calls of a method fit in one reply, judged by the size of its latest answers.

/** Half of a Substrate node's default limit. Larger replies save nothing. */
const LARGEST_REPLY_BYTES = 8 * 2 ** 20

/** The allowance grows by this much after a run of replies that use most of it. Each refusal makes the run longer. */
const GROWTH = 1.1
const FIRST_RUN = 16
const LONGEST_RUN = 1024

/**
 * The estimated size of a method's answers rises at once. With each smaller answer, it falls to this fraction of
 * itself.
 */
const DECAY = 0.8

export class ReplySize {
  private allowedBytes = LARGEST_REPLY_BYTES
  private largestBytes = 0
  private wasRefused = false
  private run = FIRST_RUN
  private fullReplies = 0
  private readonly bytesPerCall = new Map<string, number>()

  /** The size of the largest reply received. It is undefined until the node has refused a reply for its size. */
  get limit(): number | undefined {
    return this.wasRefused ? this.largestBytes : undefined
  }

  callsOf(method: string): number {
    return Math.max(Math.floor(this.allowedBytes / (this.bytesPerCall.get(method) ?? 1)), 1)
  }

  recordReply(method: string, size: number, bytes: number): void {
    this.bytesPerCall.set(method, Math.max(bytes / size, (this.bytesPerCall.get(method) ?? 0) * DECAY))
    this.largestBytes = Math.max(this.largestBytes, bytes)
    if (bytes > this.allowedBytes / 2) this.fullReplies++
    if (this.fullReplies < this.run) return
    this.fullReplies = 0
    this.allowedBytes = Math.min(this.allowedBytes * GROWTH, LARGEST_REPLY_BYTES)
  }

  /**
   * A refusal doesn't tell how large the reply was. It only shows that the reply was larger than any received so far.
   */
  recordRefused(method: string, size: number): void {
    this.wasRefused = true
    if (size === 1) return
    this.run = Math.min(this.run * 2, LONGEST_RUN)
    this.fullReplies = 0
    const expectedBytes = size * (this.bytesPerCall.get(method) ?? 0)
    this.allowedBytes = Math.min(this.allowedBytes, Math.max(this.largestBytes, expectedBytes / 2, 1))
    this.bytesPerCall.set(method, Math.max(expectedBytes, 2 * this.allowedBytes) / size)
  }
}
