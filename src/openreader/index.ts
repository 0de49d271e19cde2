// The parts of Subsquid's OpenReader that turn `schema.graphql` into queries and SQL. The package asks for graphql 15
// and Apollo 3, so users don't install it: `src/build/vendor.mjs` copies these modules into this file's output.
export { getSchemaBuilder } from '@subsquid/openreader/lib/dialect'
export { parseObjectTree } from '@subsquid/openreader/lib/dialect/opencrud/tree'
export type { Model, Prop } from '@subsquid/openreader/lib/model'
export { customScalars } from '@subsquid/openreader/lib/scalars'
export { ListQuery, type Query } from '@subsquid/openreader/lib/sql/query'
export { loadModel } from '@subsquid/openreader/lib/tools'
export { getResolveTree } from '@subsquid/openreader/lib/util/resolve-tree'
export type { ResolveTree } from 'graphql-parse-resolve-info'
