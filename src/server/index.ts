import http from 'node:http'
import compression from 'compression'
import cors from 'cors'
import express from 'express'
import { openPool } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { announce } from '../support/log'
import { httpUrl, listen } from '../support/net'
import { isExplorerBuilt } from '../support/package'
import { Api } from './dispatch/api'
import type { ApiSettings } from './limits/settings'
import { graphqlConsole } from './routes/console'
import { explorer } from './routes/explorer'
import { graphqlOverHttp } from './routes/graphql'
import { metricsRoute, probes } from './routes/probes'
import { graphqlOverWebSocket } from './routes/websocket'

/** Below the default of 6, since large answers are compressed on the cores that serve polls. */
const GZIP_LEVEL = 3

type Middleware = (request: http.IncomingMessage, response: http.ServerResponse, next: () => void) => void

/** Resolves once the server listens. */
export async function runServer(settings: ApiSettings): Promise<void> {
  // The health checks have a pool of their own, so that slow queries can't make a healthy server look dead.
  const pool = await openPool()
  await assertMigrated(pool)
  const api = await Api.open(settings)

  const origin = settings.cors.includes('*') ? '*' : settings.cors
  const allowOrigins = cors({ origin, exposedHeaders: ['ETag', 'Retry-After'] })
  const compress = compression({ level: GZIP_LEVEL }) as Middleware
  const graphql = graphqlOverHttp(api)
  const metrics = metricsRoute(pool, api.usage.registry)
  // The extended parser reads `variables[id]=1` in a GET as an object.
  const app = express().disable('x-powered-by').set('query parser', 'extended')
  app.use('/graphql', allowOrigins)
  app.use(graphqlConsole())
  app.route('/graphql').get(graphql.get).post(graphql.post)
  app.use(probes(pool, api.feed))
  if (settings.metricsPort === undefined) app.use(metrics)
  app.use(explorer())

  // Wallets' polls bypass Express, because Express changes each request's prototype, which slows all code that uses the
  // request.
  const server = http.createServer((request, response) => {
    compress(request, response, () => {
      const isPoll = request.method === 'POST' && request.url === '/graphql'
      if (isPoll) allowOrigins(request, response, () => graphql.post(request, response))
      else app(request, response)
    })
  })
  if (settings.metricsPort !== undefined) {
    const host = settings.metricsHost ?? settings.host
    const apart = http.createServer(express().disable('x-powered-by').use(metrics))
    const port = await listen(apart, settings.metricsPort, host, '--metrics-')
    announce(`Metrics are at ${httpUrl(host, port)}/metrics`)
  }
  const url = httpUrl(settings.host, await listen(server, settings.port, settings.host))
  graphqlOverWebSocket(server, api)
  if (isExplorerBuilt()) announce(`The explorer is at ${url}/`)
  announce(`GraphQL is at ${url}/graphql`)
}
