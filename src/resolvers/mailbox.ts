// What one subscriber has yet to be told. It holds ids, not rows, and each id once: the state is read when the
// subscriber is ready for it, so a slow one gets fewer pushes and costs no more memory.
import type { Change } from '../correlator/store/changes'
import type { Feed } from '../server/feed'

/** Past this many, a subscriber has fallen behind, and begins again from the current state. */
const MAX_WAITING = 10_000

export interface Notice {
  id: string
  state: Change['state'] | 'CURRENT'
}

export interface Interest {
  key: string
  /** The ids with which it begins. */
  current(): Promise<string[]>
  /** Set where one push tells of all changes. */
  only?: string
}

export class Mailbox implements AsyncIterableIterator<Notice> {
  private readonly waiting = new Map<string, Notice['state']>()
  private readonly stop: () => void
  private isBehind = true
  private isClosed = false
  private wake = () => {}

  constructor(
    feed: Feed,
    private readonly interest: Interest,
  ) {
    this.stop = feed.listen(interest.key, (changes) => {
      for (const { id, state } of changes ?? []) {
        const key = interest.only ?? id
        // One that was added and then changed, all unseen, is still new.
        this.waiting.set(key, state === 'CHANGED' && this.waiting.get(key) === 'ADDED' ? 'ADDED' : state)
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

  async next(): Promise<IteratorResult<Notice>> {
    while (!this.isClosed) {
      if (this.isBehind) await this.beginAgain()
      for (const [id, state] of this.waiting) {
        this.waiting.delete(id)
        return { done: false, value: { id, state } }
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

  private async beginAgain(): Promise<void> {
    this.isBehind = false
    // If the database stays away, the subscription ends, and its client is told so.
    const ids = await this.interest.current().catch(async () => (await this.return(), []))
    for (const id of ids) if (!this.waiting.has(id)) this.waiting.set(id, 'CURRENT')
  }
}
