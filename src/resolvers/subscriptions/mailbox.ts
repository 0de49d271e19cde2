// What one subscriber has yet to be told. It holds ids, not rows, and each id once: the state is read when the
// subscriber is ready for it, so a slow one gets fewer pushes and costs no more memory.
import type { Change } from '../../correlator/store/changes'
import type { ChangeFeed } from '../common/context'

/** Past this many, a subscriber has fallen behind, and begins again from the current state. */
const MAX_WAITING = 10_000

export interface Notice {
  id: string
  state: Change['state'] | 'CURRENT'
  replacedBy?: string
}

export interface Interest {
  key: string
  /** The ids with which it begins. */
  current(): Promise<string[]>
  /** Set where one push tells of all changes. */
  only?: string
}

/** An error is pushed like any other news, so that a subscriber never takes silence for calm. */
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
        // One that was added and then changed, all unseen, is still new.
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

  /** Resolves to what kept it from the current state, if anything did. */
  private async beginAgain(): Promise<Error | undefined> {
    this.isBehind = false
    try {
      await this.feed.position()
      const ids = await this.interest.current()
      for (const id of ids) if (!this.waiting.has(id)) this.waiting.set(id, { id, state: 'CURRENT' })
      return undefined
    } catch (error) {
      // A feed that comes back has its subscribers begin again. After any other failure nothing would, so it ends.
      if (!this.feed.isDead && !this.isBehind) await this.return()
      return error instanceof Error ? error : new Error(String(error))
    }
  }
}
