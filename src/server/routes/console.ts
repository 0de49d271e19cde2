// Serves GraphiQL to a browser that opens `/graphql`. `src/build/console.mjs` builds its files.
import path from 'node:path'
import { Router } from 'express'
import { CONSOLE_DIR } from '../../support/package'

export function graphqlConsole(): Router {
  return Router()
    .get('/console/:file', ({ params: { file } }, response, next) => {
      const options = { root: CONSOLE_DIR, headers: { 'Content-Encoding': 'gzip' } }
      response.type(path.extname(file)).sendFile(`${file}.gz`, options, (error) => {
        if (error && !response.headersSent) next()
      })
    })
    .get('/graphql', (request, response, next) => {
      // A persisted query comes with no text.
      const isOperation = request.query.query || request.query.extensions
      if (isOperation || !request.accepts('html')) return next()
      response.vary('Accept')
      // The page's relative links would not work below a final slash.
      if (request.path.endsWith('/')) response.redirect('../graphql')
      else response.sendFile('index.html', { root: CONSOLE_DIR })
    })
}
