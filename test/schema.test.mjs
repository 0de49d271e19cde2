// `schema.graphql` is the source: the models and the migrations must say what it says.
import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import { parse, visit } from 'graphql'
import * as prettier from 'prettier'
import { expect, test } from 'vitest'
import { emptyDatabase, ROOT, runToEnd, scratch, WAYBILL } from './support/product.mjs'

const require = createRequire(import.meta.url)
const { useDatabase } = require('../lib/db/connection.js')
const { createOrmConfig } = require('@subsquid/typeorm-config')
const { DataSource } = require('typeorm')
const SCHEMA = path.join(ROOT, 'schema.graphql')
const MODELS = 'src/model/generated'

test("the API's schema is valid, which the server takes on trust", async () => {
  const { schema } = await require('../lib/server/graphql/schema.js').buildSchema()
  const graphql = require('graphql')
  expect(graphql.validateSchema(graphql.buildSchema(graphql.printSchema(schema)))).toEqual([])
})

test('every type, field and value has a description', () => {
  const described = []
  const note = ({ name, description }) => {
    described.push([name.value, Boolean(description?.value)])
  }
  visit(parse(fs.readFileSync(SCHEMA, 'utf8')), {
    ObjectTypeDefinition: note,
    FieldDefinition: note,
    EnumTypeDefinition: note,
    EnumValueDefinition: note,
  })
  expect(described).toContainEqual(['amountReceived', true])
  expect(described.filter(([, hasText]) => !hasText)).toEqual([])
})

test('the models are what `npm run codegen` writes', async () => {
  const cwd = scratch()
  fs.copyFileSync(SCHEMA, path.join(cwd, 'schema.graphql'))
  expect((await runToEnd([path.join(ROOT, 'node_modules/.bin/squid-typeorm-codegen')], { cwd })).code).toBe(0)

  const files = fs.readdirSync(path.join(cwd, MODELS)).filter((file) => file !== 'marshal.ts')
  expect(fs.readdirSync(path.join(ROOT, MODELS))).toEqual(files)
  for (const file of files) {
    const filepath = path.join(ROOT, MODELS, file)
    const style = { ...(await prettier.resolveConfig(filepath)), filepath }
    const generated = await prettier.format(fs.readFileSync(path.join(cwd, MODELS, file), 'utf8'), style)
    expect(fs.readFileSync(filepath, 'utf8'), file).toBe(generated)
  }
})

test('the migrations build the tables of the models, and can be undone', async () => {
  const url = await emptyDatabase()
  const racing = await Promise.all([1, 2].map(() => runToEnd([...WAYBILL, 'migrate'], { env: { DB_URL: url } })))
  expect(racing.map(({ code }) => code)).toEqual([0, 0])

  useDatabase(url)
  const source = await new DataSource(createOrmConfig({ projectDir: ROOT })).initialize()
  const missing = async () => (await source.driver.createSchemaBuilder().log()).upQueries.map(({ query }) => query)
  try {
    expect(await missing()).toEqual([])
    for (let left = source.migrations.length; left > 0; left--) await source.undoLastMigration()
    expect(await missing()).toContainEqual(expect.stringContaining('CREATE TABLE "transfer"'))
  } finally {
    await source.destroy()
  }
})
