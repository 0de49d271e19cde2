import http from 'node:http'
import cors from 'cors'
import express from 'express'
import { openPool } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { log } from '../support/log'
import { httpUrl, listen } from '../support/net'
import { createApi } from './graphql/api'
import type { ApiSettings } from './limits/settings'
import { graphqlConsole } from './routes/console'
import { explorer } from './routes/explorer'
import { graphqlOverHttp } from './routes/graphql'
import { probes } from './routes/probes'
import { graphqlOverWebSocket } from './routes/websocket'

/** Resolves once it listens. */
export async function runServer(settings: ApiSettings): Promise<void> {
  // The probes have a pool of their own, so that slow queries can't make a healthy server look dead.
  const pool = await openPool()
  await assertMigrated(pool)
  const api = await createApi(settings)

  const allowOrigins = cors({ origin: settings.cors.includes('*') ? '*' : settings.cors })
  const graphql = graphqlOverHttp(api)
  const app = express().disable('x-powered-by')
  app.use('/graphql', allowOrigins)
  app.use(graphqlConsole())
  app.route('/graphql').get(graphql.get).post(graphql.post)
  app.use(probes(pool, api.feed))
  app.use(explorer())

  // Wallets' polls go past Express, which changes each request's prototype and so slows all that touches it.
  const server = http.createServer((request, response) => {
    const isPoll = request.method === 'POST' && request.url === '/graphql'
    if (isPoll) allowOrigins(request, response, () => graphql.post(request, response))
    else app(request, response)
  })
  const port = await listen(server, settings.port, settings.host)
  graphqlOverWebSocket(server, api)
  log.info(`GraphQL is at ${httpUrl(settings.host, port)}/graphql`)
}
