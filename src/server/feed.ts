// Hears from Postgres which transfers changed, and wakes the subscribers that care.
import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import { type Change, CHANGE_CHANNEL } from '../correlator/store/changes'
import { messageOf } from '../support/errors'
import { log } from '../support/log'

export const EVERY_TRANSFER = '*'

/** With no changes: some were missed, and the subscriber must begin again from the current state. */
export type Listener = (changes?: Change[]) => void

const RETRY_MS = 500

/** A connection that died in silence would otherwise look like a quiet network. */
const PROBE_MS = 10_000

const SINCE = `
  SELECT revision::float8, changes FROM correlator.change WHERE revision > $1 AND revision <= $2
  ORDER BY revision LIMIT 20`

const LATEST = `
  SELECT coalesce(max(revision), 0)::float8 AS revision, pg_current_wal_lsn()::text AS position FROM correlator.change`

export class Feed {
  private readonly listeners = new Map<string, Set<Listener>>()
  private revision: number | undefined
  private walPosition = '0/0'
  private connected: Promise<void>
  private onConnected = () => {}

  constructor(private readonly pool: pg.Pool) {
    this.connected = new Promise((resolve) => (this.onConnected = resolve))
    void this.follow()
  }

  /** The place in the primary's log of the latest change that was announced. It waits while the database is away. */
  async position(): Promise<string> {
    await this.connected
    return this.walPosition
  }

  /** Returns the function that ends it. */
  listen(key: string, listener: Listener): () => void {
    const own = this.listeners.get(key) ?? new Set()
    this.listeners.set(key, own.add(listener))
    return () => void (own.delete(listener) && own.size === 0 && this.listeners.delete(key))
  }

  private async follow(): Promise<never> {
    for (let isReported = false; ; await sleep(RETRY_MS)) {
      let client: pg.PoolClient | undefined
      try {
        client = await this.pool.connect()
        await this.hear(client, () => (isReported = false))
      } catch (error) {
        if (!isReported) log.warn(`Subscriptions wait for the database: ${messageOf(error)}`)
        if (!isReported) this.connected = this.pending()
        isReported = true
      }
      client?.release(true)
    }
  }

  private pending(): Promise<void> {
    const before = this.onConnected
    return new Promise((resolve) => (this.onConnected = () => (before(), resolve())))
  }

  private async hear(client: pg.PoolClient, onHeard: () => void): Promise<never> {
    let isNews: boolean
    let wake = () => {}
    for (const event of ['notification', 'error'] as const) client.addListener(event, () => ((isNews = true), wake()))
    await client.query(`LISTEN ${CHANGE_CHANNEL}`)
    for (;;) {
      isNews = false
      await this.catchUp(client)
      onHeard()
      this.onConnected()
      this.onConnected = () => {}
      if (isNews) continue
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, PROBE_MS)
        wake = () => (clearTimeout(timer), resolve())
      })
    }
  }

  private async catchUp(client: pg.PoolClient): Promise<void> {
    const [latest] = (await client.query<{ revision: number; position: string }>(LATEST)).rows
    if (!latest) return
    const isWatched = this.listeners.size > 0
    if (this.revision === undefined) this.restart()
    if (latest.revision !== this.revision) this.walPosition = latest.position
    // A database that was restored from a backup is behind what was heard.
    if (isWatched && latest.revision < (this.revision ?? 0)) this.restart()
    while (isWatched && this.revision !== undefined && this.revision < latest.revision) {
      const { rows } = await client.query<{ revision: number; changes: string }>(SINCE, [
        this.revision,
        latest.revision,
      ])
      if (rows[0]?.revision !== this.revision + 1) {
        this.restart()
        break
      }
      for (const { changes } of rows) this.tell(JSON.parse(changes) as Change[])
      this.revision += rows.length
    }
    this.revision = latest.revision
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
