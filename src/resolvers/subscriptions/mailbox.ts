// Holds the changes that one subscriber has not been sent yet. It keeps each transfer's id once, and the transfer's
// state is read only when the subscriber is ready. So a slow subscriber gets fewer pushes, and uses no more memory.
import type { Change } from '../../correlator/store/changes'
import type { ChangeFeed } from '../common/context'

/** A subscriber with more waiting ids than this has fallen behind, and begins again from the current state. */
const MAX_WAITING = 10_000

export interface Notice {
  id: string
  state: Change['state'] | 'CURRENT'
  replacedBy?: string
}

export interface Interest {
  key: string
  /** Resolves to the ids with which the subscription begins. */
  current(): Promise<string[]>
  /** Set if a single push reports all changes. */
  only?: string
}

/** An error is pushed like any change, so that a subscriber never mistakes a broken feed for a quiet one. */
export class Mailbox implements AsyncIterableIterator<Notice | Error> {
  private readonly waiting = new Map<string, Notice>()
  private readonly stop: () => void
  private isBehind = true
  private isClosed = false
  private wake = () => {}

  constructor(
    private readonly feed: ChangeFeed,
    private readonly interest: Interest,
  ) {
    this.stop = feed.listen(interest.key, (changes) => {
      for (const { id, state, replacedBy } of changes ?? []) {
        const key = interest.only ?? id
        // If a transfer was added and then changed before the subscriber saw it, it still counts as added.
        const isStillNew = state === 'CHANGED' && this.waiting.get(key)?.state === 'ADDED'
        this.waiting.set(key, { id: key, state: isStillNew ? 'ADDED' : state, replacedBy })
      }
      if (!changes || this.waiting.size > MAX_WAITING) {
        this.waiting.clear()
        this.isBehind = true
      }
      this.wake()
    })
  }

  [Symbol.asyncIterator](): this {
    return this
  }

  async next(): Promise<IteratorResult<Notice | Error>> {
    while (!this.isClosed) {
      const failure = this.isBehind ? await this.beginAgain() : undefined
      if (failure) return { done: false, value: failure }
      for (const [id, notice] of this.waiting) {
        this.waiting.delete(id)
        return { done: false, value: notice }
      }
      if (!this.isBehind && !this.isClosed) await new Promise<void>((resolve) => (this.wake = resolve))
    }
    return { done: true, value: undefined }
  }

  return(): Promise<IteratorResult<Notice>> {
    this.isClosed = true
    this.stop()
    this.wake()
    return Promise.resolve({ done: true, value: undefined })
  }

  /** Resolves to the error that prevented reading the current state, if there was one. */
  private async beginAgain(): Promise<Error | undefined> {
    this.isBehind = false
    try {
      await this.feed.position()
      const ids = await this.interest.current()
      for (const id of ids) if (!this.waiting.has(id)) this.waiting.set(id, { id, state: 'CURRENT' })
      return undefined
    } catch (error) {
      // When a dead feed recovers, its subscribers begin again. Nothing would restart the subscription after any other
      // failure, so it ends.
      if (!this.feed.isDead && !this.isBehind) await this.return()
      return error instanceof Error ? error : new Error(String(error))
    }
  }
}
