import http from 'node:http'
import { setupGraphiqlConsole } from '@subsquid/openreader/lib/server'
import cors from 'cors'
import express from 'express'
import { openPool } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { log } from '../support/log'
import { httpUrl, listen } from '../support/net'
import { createApi } from './api'
import { explorer } from './explorer'
import { graphqlOverHttp } from './http'
import { probes } from './probes'
import type { ApiSettings } from './settings'
import { graphqlOverWebSocket } from './websocket'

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
  setupGraphiqlConsole(app)
  app.route('/graphql').get(graphql.get).post(graphql.post)
  app.use(probes(pool, api.feed))
  app.use(explorer())

  // Wallets' polls go past Express, which changes each request's prototype and so slows all that touches it.
  const server = http.createServer((request, response) => {
    if (request.method !== 'POST' || request.url !== '/graphql') return void app(request, response)
    allowOrigins(request, response, () => graphql.post(request, response))
  })
  const port = await listen(server, settings.port, settings.host)
  graphqlOverWebSocket(server, api)
  log.info(`GraphQL is at ${httpUrl(settings.host, port)}/graphql`)
}
