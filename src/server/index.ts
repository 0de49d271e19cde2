import http from 'node:http'
import express, { type ErrorRequestHandler } from 'express'
import { openDataSource, openPool } from '../db/connection'
import { assertMigrated } from '../db/migrations'
import { messageOf } from '../support/errors'
import { log } from '../support/log'
import { httpUrl, listen } from '../support/net'
import { field, integerOf } from '../xcm/value'
import { LARGEST_REQUEST_KB, mountGraphql, QUERY_TIMEOUT_MS } from './graphql'
import { probes } from './probes'

export interface Address {
  port: number
  host: string
}

/** Resolves once it listens. */
export async function runServer({ port, host }: Address): Promise<void> {
  // The probes have a pool of their own, so that slow queries can't make a healthy server look dead.
  const pool = await openPool()
  await assertMigrated(pool)
  const source = await openDataSource({
    statement_timeout: QUERY_TIMEOUT_MS,
    // One snapshot for each request: the correlator replaces a transfer's rows as it learns more.
    options: '-c default_transaction_isolation=repeatable\\ read -c default_transaction_read_only=on',
  })

  const app = express().disable('x-powered-by')
  app.get('/', (_, response) => response.redirect('graphql'))
  app.use(probes(pool))
  await mountGraphql(app, source)
  app.use(refuse)
  log.info(`GraphQL is at ${httpUrl(host, await listen(http.createServer(app), port, host))}/graphql`)
}

/** Express's own answer to a body that can't be read is a stack trace. */
const refuse: ErrorRequestHandler = (error: unknown, _request, response, _next) => {
  const message = `The request can't be read (${messageOf(error)}). Send JSON with a "query", of ${LARGEST_REQUEST_KB} KB at most.`
  response.status(integerOf(field(error, 'status')) ?? 500).json({ errors: [{ message }] })
}
