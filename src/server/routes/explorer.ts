// Serves the explorer's files. It is a client like any other, and gets its data from `/graphql`.
import path from 'node:path'
import express, { Router } from 'express'
import { EXPLORER_DIR, isExplorerBuilt } from '../../support/package'

const PAGES = [
  '/',
  '/transfer/:id',
  '/account/:address',
  '/search',
  '/dashboard',
  '/routes',
  '/chains',
  '/chain/:id',
  '/asset/*id',
  '/backings',
  '/backing/*id',
]

/** The policy allows no inline script or style, and no other host. */
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ')

const HEADERS = {
  'Content-Security-Policy': POLICY,
  'X-Content-Type-Options': 'nosniff',
  'Referrer-Policy': 'no-referrer',
}

/** SQD Cloud's image is built without the `web` folder. */
const NOT_BUILT = 'This build of Waybill has no explorer. The API, and its console, are at /graphql.'

export function explorer(): Router {
  if (!isExplorerBuilt()) {
    return Router().use((_, response) => {
      response.status(404).type('text').send(NOT_BUILT)
    })
  }
  const page =
    (status: number): express.RequestHandler =>
    (_, response) =>
      response.status(status).set(HEADERS).sendFile('index.html', { root: EXPLORER_DIR })
  // Express's own answer to a path that can't be decoded is a stack trace.
  const notFound: express.ErrorRequestHandler = (_error, _request, response, _next) => {
    response.status(404).type('text').send('Not found')
  }
  return (
    Router()
      .get(PAGES, page(200))
      // These files can be cached for ever, because each name has a hash of the file's content.
      .use('/assets', express.static(path.join(EXPLORER_DIR, 'assets'), { immutable: true, maxAge: '1y' }))
      .use(express.static(EXPLORER_DIR, { index: false }))
      .get('/{*path}', page(404))
      .use(notFound)
  )
}
