// The interfaces that the resolvers need from the server.
import type { Change } from '../../correlator/store/changes'
import type { Catalogue } from '../../input/catalogue'
import type { Model, Query } from '../../openreader'

export interface RequestContext {
  /** OpenReader's resolvers look for the reader under this name. */
  openreader: Reader
  model: Model
  catalogue: Catalogue
  /** The most rows that a list may have. */
  maxRows: number
  tooManyRows(fix: string): Error
  /** Whether the data is the sample network's. */
  isSample: boolean
}

/** The context in which a subscription is opened. Each push is then answered in a `RequestContext` of its own. */
export interface SubscribingContext {
  feed: ChangeFeed
  rows<Row extends object>(text: string, values: unknown[]): Promise<Row[]>
}

export interface Reader {
  readonly dbType: 'postgres'
  executeQuery<Result>(query: Query<Result>): Promise<Result>
  rows<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>
  /**
   * Runs a frequent statement that is a whole answer by itself. It needs no transaction, and Postgres plans it only
   * once.
   */
  executeAlone<Result>(query: Query<Result>): Promise<Result>
}

/** The key under which a listener hears of all changes. */
export const EVERY_TRANSFER = '*'

/**
 * A call with no changes means that some changes were missed, or will be. The subscriber must then begin again from the
 * current state.
 */
export type Listener = (changes?: Change[]) => void

export interface ChangeFeed {
  /** Whether the feed has been disconnected from the database for too long. */
  readonly isDead: boolean
  /**
   * Resolves to the revision of the latest announced change. It waits during a short interruption, and rejects if the
   * feed is dead.
   */
  position(): Promise<number>
  /** Returns a function that removes the listener. */
  listen(key: string, listener: Listener): () => void
}
