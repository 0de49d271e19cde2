// What the resolvers need of whoever serves them.
import type { Change } from '../../correlator/store/changes'
import type { Catalogue } from '../../input/catalogue'
import type { Model, Query } from '../../openreader'

export interface RequestContext {
  /** OpenReader's resolvers look for it under this name. */
  openreader: Reader
  model: Model
  catalogue: Catalogue
  /** The most rows that a list may have. */
  maxRows: number
  tooManyRows(fix: string): Error
  /** Whether the data is the sample network's. */
  isSample: boolean
}

/** What opens a subscription. Each push is then answered in a `RequestContext` of its own. */
export interface SubscribingContext {
  feed: ChangeFeed
  rows<Row extends object>(text: string, values: unknown[]): Promise<Row[]>
}

export interface Reader {
  readonly dbType: 'postgres'
  executeQuery<Result>(query: Query<Result>): Promise<Result>
  rows<Row extends object>(text: string, values?: unknown[]): Promise<Row[]>
  /** For one statement that is a whole answer, and is asked often: it needs no transaction, and is planned once. */
  executeAlone<Result>(query: Query<Result>): Promise<Result>
}

/** The key under which a listener hears of all changes. */
export const EVERY_TRANSFER = '*'

/** With no changes: some were missed, or will be, and the subscriber must begin again from the current state. */
export type Listener = (changes?: Change[]) => void

export interface ChangeFeed {
  /** Whether it has lost the database for too long. */
  readonly isDead: boolean
  /** The revision of the latest change that was announced. It waits out an interruption, and fails on a dead feed. */
  position(): Promise<number>
  /** Returns the function that ends it. */
  listen(key: string, listener: Listener): () => void
}
