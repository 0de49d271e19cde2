// Stands in for graphql-parse-resolve-info in OpenReader's modules, so that they can be handed a selection that is
// already read. They have no other way in: their resolvers take every argument from the query's own text.
import type { GraphQLResolveInfo } from 'graphql'
import { parseResolveInfo as parse, type ResolveTree } from 'graphql-parse-resolve-info'

export { simplifyParsedResolveInfoFragmentWithType } from 'graphql-parse-resolve-info'

export interface InfoWithTree extends GraphQLResolveInfo {
  tree?: ResolveTree
}

export function parseResolveInfo(info: InfoWithTree): ReturnType<typeof parse> {
  return info.tree ?? parse(info)
}
