// Replaces graphql-parse-resolve-info in OpenReader's modules, so that Waybill can pass them a selection that is
// already parsed. There is no other way to do that, because OpenReader's resolvers read every argument from the query's
// own text.
import type { GraphQLResolveInfo } from 'graphql'
import { parseResolveInfo as parse, type ResolveTree } from 'graphql-parse-resolve-info'

export { simplifyParsedResolveInfoFragmentWithType } from 'graphql-parse-resolve-info'

export interface InfoWithTree extends GraphQLResolveInfo {
  tree?: ResolveTree
}

export function parseResolveInfo(info: InfoWithTree): ReturnType<typeof parse> {
  return info.tree ?? parse(info)
}
