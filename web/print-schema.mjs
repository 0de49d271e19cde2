// Writes the built API's schema, from which the types of the explorer's queries are generated.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'

const require = createRequire(import.meta.url)
const { schema } = await require('../lib/server/graphql/schema').buildSchema()
const folder = path.join(import.meta.dirname, 'generated')
fs.mkdirSync(folder, { recursive: true })
fs.writeFileSync(path.join(folder, 'api.graphql'), require('graphql').printSchema(schema))
