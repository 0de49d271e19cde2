// What HTTP and WebSocket share.
import { openPool } from '../../db/connection'
import type { Reader, RequestContext } from '../../resolvers/common/context'
import { Databases } from '../database/databases'
import { Feed } from '../database/feed'
import { Clients } from '../limits/clients'
import { overLimit } from '../limits/errors'
import type { ApiSettings } from '../limits/settings'
import { startApollo } from './apollo'
import { Documents } from './documents'
import { buildSchema } from './schema'

export type Api = Awaited<ReturnType<typeof createApi>>

export async function createApi(settings: ApiSettings) {
  const { schema, model } = await buildSchema()
  const clients = new Clients(settings)
  const feed = new Feed(await openPool({ max: 1, query_timeout: 10_000 }))
  const databases = await Databases.open(settings, clients)
  const documents = new Documents(schema, settings)
  const apollo = await startApollo(schema, documents, settings)

  const tooManyRows = (fix: string) => overLimit('maxRows', settings, fix)
  function contextOf(openreader: Reader): RequestContext {
    return { openreader, model, feed, maxRows: settings.maxRows, tooManyRows, isSample: settings.isSample ?? false }
  }
  return { settings, schema, clients, feed, databases, documents, apollo, contextOf }
}
