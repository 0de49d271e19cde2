import { createRequire } from 'node:module'
import { expect, test } from 'vitest'

const require = createRequire(import.meta.url)

test('api.graphql is the schema that the API serves; `npm run codegen:api` writes it again', async () => {
  const { schema } = await require('../lib/server/graphql/schema').buildSchema()
  await expect(`${require('graphql').printSchema(schema)}\n`).toMatchFileSnapshot('../api.graphql')
})
