// GraphiQL, for a browser that opens `/graphql`.
import fs from 'node:fs'
import path from 'node:path'
import express, { Router } from 'express'
import { CONSOLE_DIR } from '../../support/package'

/** This example works on any database. */
const EXAMPLE = `# Press the play button. "Docs" describes every field.
{
  transferPage(first: 5) {
    items {
      id
      status
      originChain { name }
      destinationChain { name }
      assets { asset { symbol decimals } amountSent amountReceived }
      explanation
    }
  }
}
`

/** The page's links become relative, so that it works under a proxy's prefix too. */
const REPLACEMENTS = {
  '/static/': 'console/static/',
  '/manifest.json': 'console/manifest.json',
  '${GRAPHQL_API}': 'graphql',
  '"${GRAPHQL_DEFAULT_QUERY}"': JSON.stringify(EXAMPLE),
  '${APP_TITLE}': 'Waybill console',
}

export function graphqlConsole(): Router {
  let page = fs.readFileSync(path.join(CONSOLE_DIR, 'index.html'), 'utf8')
  for (const [placeholder, text] of Object.entries(REPLACEMENTS)) page = page.replaceAll(placeholder, text)

  return Router()
    .use('/console', express.static(CONSOLE_DIR))
    .get('/graphql', (request, response, next) => {
      // A persisted query comes with no text.
      const isOperation = request.query.query || request.query.extensions
      if (isOperation || !request.accepts('html')) next()
      else response.vary('Accept').type('html').send(page)
    })
}
