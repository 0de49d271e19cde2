// Measures a query against the limits. The measuring stops at the first limit that is exceeded, so its own time is
// limited too.
import {
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  getNamedType,
  getNullableType,
  type GraphQLError,
  type GraphQLNamedType,
  type GraphQLSchema,
  isListType,
  isObjectType,
  isSelectionNode,
  Kind,
  OperationTypeNode,
  type SelectionSetNode,
  visit,
} from 'graphql'
import { coded, overLimit } from './errors'
import type { ApiSettings } from './settings'

/** Each list inside a list multiplies the answer. */
const MAX_NESTED_LISTS = 4

interface Level {
  /** The type whose fields are selected. */
  type: GraphQLNamedType | null | undefined
  /** The depth is 1 for the root fields. */
  depth: number
  /** The number of lists around the selection. */
  lists: number
}

/** The first limit that the document is over, if any. */
export function excessOf(
  document: DocumentNode,
  schema: GraphQLSchema,
  settings: ApiSettings,
): GraphQLError | undefined {
  const tooManyFields = () => overLimit('maxFields', settings, 'Ask for less.')
  if (countSelections(document) > settings.maxFields) return tooManyFields()

  const fragments = new Map<string, FragmentDefinitionNode>()
  for (const definition of document.definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition)
  }
  const count = { fields: 0, aliases: 0, roots: 0 }

  function walk(selectionSet: SelectionSetNode | undefined, level: Level): GraphQLError | undefined {
    for (const selection of selectionSet?.selections ?? []) {
      count.fields++
      if (count.fields > settings.maxFields) return tooManyFields()
      const spread = selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection
      const excess = selection.kind === Kind.FIELD ? walkField(selection, level) : walk(spread?.selectionSet, level)
      if (excess) return excess
    }
    return undefined
  }

  function walkField({ alias, name, selectionSet }: FieldNode, { type, depth, lists }: Level) {
    if (alias) count.aliases++
    if (depth === 1) count.roots++
    if (depth > settings.maxDepth) return overLimit('maxDepth', settings, 'Flatten it.')
    if (count.aliases > settings.maxAliases) return overLimit('maxAliases', settings, 'Split it.')
    if (count.roots > settings.maxRootFields) return overLimit('maxRootFields', settings, 'Split it.')

    const fieldType = isObjectType(type) ? type.getFields()[name.value]?.type : undefined
    const isList = selectionSet !== undefined && isListType(getNullableType(fieldType))
    if (isList && lists === MAX_NESTED_LISTS) {
      return coded(`Over the limit on lists inside lists: ${MAX_NESTED_LISTS}. Flatten it.`, 'LIMIT_EXCEEDED', {
        limit: 'nestedLists',
      })
    }
    // Introspection's own fields belong to no type.
    const inner = getNamedType(fieldType) ?? schema.getType(name.value === '__schema' ? '__Schema' : '__Type')
    return walk(selectionSet, { type: inner, depth: depth + 1, lists: lists + Number(isList) })
  }

  for (const definition of document.definitions) {
    if (definition.kind !== Kind.OPERATION_DEFINITION) continue
    count.roots = 0
    const isSubscription = definition.operation === OperationTypeNode.SUBSCRIPTION
    const type = isSubscription ? schema.getSubscriptionType() : schema.getQueryType()
    const excess = walk(definition.selectionSet, { type, depth: 1, lists: 0 })
    if (excess) return excess
  }
  return undefined
}

/** Counts the selections as they are written, so that unused fragments count too. */
export function countSelections(document: DocumentNode): number {
  let count = 0
  visit(document, {
    enter(node) {
      if (isSelectionNode(node)) count++
    },
  })
  return count
}
