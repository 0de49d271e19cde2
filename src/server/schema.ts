import 'reflect-metadata'
import path from 'node:path'
import { mergeSchemas } from '@graphql-tools/schema'
import { loadCustomResolvers } from '@subsquid/graphql-server/lib/resolvers'
import { getSchemaBuilder } from '@subsquid/openreader/lib/dialect'
import type { Model } from '@subsquid/openreader/lib/model'
import { loadModel } from '@subsquid/openreader/lib/tools'
import type { GraphQLSchema } from 'graphql'
import { PACKAGE_DIR } from '../support/package'

/** The entities' queries, which OpenReader derives from `schema.graphql`, and our own. */
export async function buildSchema(): Promise<{ schema: GraphQLSchema; model: Model }> {
  const entities = Object.entries(loadModel(path.join(PACKAGE_DIR, 'schema.graphql')))
  // What the API shows can never change, so the tables that serve Waybill alone stay out of it.
  const model = Object.fromEntries(entities.filter(([, type]) => !isInternal(type)))
  const derived = (await getSchemaBuilder({ model })).build()
  const custom = await loadCustomResolvers(path.join(PACKAGE_DIR, 'lib/resolvers/index.js'))
  return { schema: mergeSchemas({ schemas: [custom, derived] }), model }
}

function isInternal(type: Model[string]): boolean {
  return type.kind === 'entity' && (type.description?.startsWith('Internal:') ?? false)
}
