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

  const app = express().disable('x-powered-by')
  app.use('/graphql', cors({ origin: settings.cors.includes('*') ? '*' : settings.cors }))
  setupGraphiqlConsole(app)
  app.use(graphqlOverHttp(api))
  app.use(probes(pool))
  app.use(explorer())

  const server = http.createServer(app)
  const port = await listen(server, settings.port, settings.host)
  graphqlOverWebSocket(server, api)
  log.info(`GraphQL is at ${httpUrl(settings.host, port)}/graphql`)
}
