// What HTTP and WebSocket share.
import { openPool } from '../db/connection'
import type { RequestContext } from '../resolvers/context'
import { Clients } from './clients'
import { Databases } from './databases'
import { Documents } from './documents'
import { overLimit } from './errors'
import { Feed } from './feed'
import { buildSchema } from './schema'
import type { Reader } from './session'
import type { ApiSettings } from './settings'

export type Api = Awaited<ReturnType<typeof createApi>>

export async function createApi(settings: ApiSettings) {
  const { schema, model } = await buildSchema()
  const clients = new Clients(settings)
  const feed = new Feed(await openPool({ max: 1, query_timeout: 10_000 }))
  const tooManyRows = (fix: string) => overLimit('maxRows', settings, fix)
  return {
    ...{ settings, schema, clients, feed },
    databases: await Databases.open(settings, clients),
    documents: new Documents(schema, settings),
    contextOf: (openreader: Reader): RequestContext => ({ openreader, model, feed, settings, tooManyRows }),
  }
}
