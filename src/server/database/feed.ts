// Listens to Postgres for changes of transfers, and wakes the subscribers that they concern.
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { type Change, CHANGE_CHANNEL } from '../../correlator/store/changes'
import { type ChangeFeed, EVERY_TRANSFER, type Listener } from '../../resolvers/common/context'
import { messageOf } from '../../support/errors'
import { log } from '../../support/log'
import { coded } from '../limits/errors'

const RETRY_MS = 500

/** Check the connection this often. A connection that died silently would otherwise look like a quiet network. */
const PROBE_MS = 10_000

/** The polling interval for a database that refuses LISTEN, as a standby does. */
const POLL_MS = 250

/** A shorter outage only delays pushes. After this long, the feed is dead. */
const PATIENCE_MS = 5000

export const DEAD_FEED =
  'Waybill receives no change notifications from its database, so subscriptions get no updates. Its log has the cause.'

const SINCE = `
  SELECT revision::float8, changes FROM correlator.change WHERE revision > $1 AND revision <= $2
  ORDER BY revision LIMIT 20`

const LATEST = 'SELECT coalesce(max(revision), 0)::float8 AS revision FROM correlator.change'

export class Feed implements ChangeFeed {
  private readonly listeners = new Map<string, Set<Listener>>()
  private state: 'starting' | 'live' | 'interrupted' | 'dead' = 'starting'
  private readonly waiting: (() => void)[] = []
  private deathTimer: NodeJS.Timeout | undefined
  /** The last revision that was announced to the listeners. */
  private revision: number | undefined
  private latestRevision = 0

  constructor(private readonly pool: pg.Pool) {
    void this.follow()
  }

  get isDead(): boolean {
    return this.state === 'dead'
  }

  async position(): Promise<number> {
    while (this.state !== 'live') {
      if (this.isDead) throw coded(`${DEAD_FEED} This subscription continues once that is fixed.`, 'UNAVAILABLE')
      await new Promise<void>((resolve) => this.waiting.push(resolve))
    }
    return this.latestRevision
  }

  listen(key: string, listener: Listener): () => void {
    const own = this.listeners.get(key) ?? new Set()
    this.listeners.set(key, own.add(listener))
    return () => {
      const wasListening = own.delete(listener)
      if (wasListening && own.size === 0) this.listeners.delete(key)
    }
  }

  private async follow(): Promise<never> {
    for (; ; await sleep(RETRY_MS)) {
      let client: pg.PoolClient | undefined
      try {
        client = await this.pool.connect()
        await this.hear(client)
      } catch (error) {
        this.recordFailure(error)
      }
      client?.release(true)
    }
  }

  private recordFailure(error: unknown): void {
    if (this.state === 'interrupted' || this.state === 'dead') return
    log.warn(`Subscriptions wait for the database: ${messageOf(error)}`)
    if (this.state === 'starting') return this.enter('dead')
    this.enter('interrupted')
    this.deathTimer = setTimeout(() => this.enter('dead'), PATIENCE_MS)
  }

  private enter(state: Feed['state']): void {
    const wasDead = this.isDead
    this.state = state
    clearTimeout(this.deathTimer)
    for (const resume of this.waiting.splice(0)) resume()
    // Make the subscribers begin again. That tells them that the feed has died, or gives them the current state once it
    // has recovered.
    if (this.isDead !== wasDead) this.restart()
  }

  private async hear(client: pg.PoolClient): Promise<never> {
    let isNews: boolean
    let wake = () => {}
    for (const event of ['notification', 'error'] as const) {
      client.addListener(event, () => {
        isNews = true
        wake()
      })
    }
    const pauseMs = (await tryToListen(client)) ? PROBE_MS : POLL_MS
    for (;;) {
      isNews = false
      await this.catchUp(client)
      if (isNews) continue
      let timer: NodeJS.Timeout | undefined
      await new Promise<void>((resolve) => {
        wake = resolve
        timer = setTimeout(resolve, pauseMs)
      })
      clearTimeout(timer)
    }
  }

  private async catchUp(client: pg.PoolClient): Promise<void> {
    const latest = (await client.query<{ revision: number }>(LATEST)).rows[0]?.revision ?? 0
    this.latestRevision = latest
    if (!this.isDead && this.listeners.size > 0) await this.tellUpTo(client, latest)
    this.revision = latest
    if (this.state !== 'live') this.enter('live')
  }

  private async tellUpTo(client: pg.PoolClient, latest: number): Promise<void> {
    // A database that was restored from a backup has a lower revision than the last one announced.
    if (this.revision === undefined || latest < this.revision) return this.restart()
    while (this.revision < latest) {
      const { rows } = await client.query<{ revision: number; changes: string }>(SINCE, [this.revision, latest])
      if (rows[0]?.revision !== this.revision + 1) return this.restart()
      for (const { changes } of rows) this.tell(JSON.parse(changes) as Change[])
      this.revision += rows.length
    }
  }

  private tell(changes: Change[]): void {
    const news = new Map<Listener, Change[]>()
    for (const change of changes) {
      for (const key of [EVERY_TRANSFER, ...change.keys]) {
        for (const listener of this.listeners.get(key) ?? []) {
          const own = news.get(listener) ?? []
          news.set(listener, own)
          own.push(change)
        }
      }
    }
    for (const [listener, own] of news) listener(own)
  }

  private restart(): void {
    for (const own of this.listeners.values()) for (const listener of own) listener()
  }
}

async function tryToListen(client: pg.PoolClient): Promise<boolean> {
  try {
    await client.query(`LISTEN ${CHANGE_CHANNEL}`)
    return true
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error
    log.debug(`Polling for changes, since the database refuses LISTEN: ${messageOf(error)}`)
    return false
  }
}
