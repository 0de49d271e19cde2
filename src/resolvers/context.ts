import type { Model } from '@subsquid/openreader/lib/model'
import type { Feed } from '../server/feed'
import type { Reader } from '../server/session'
import type { ApiSettings } from '../server/settings'

export interface RequestContext {
  /** OpenReader's resolvers look for it under this name. */
  openreader: Reader
  model: Model
  feed: Feed
  settings: ApiSettings
  tooManyRows(fix: string): Error
}
