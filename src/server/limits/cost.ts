// Estimates how much an operation will read, before it runs. Each field counts once for every row in which it is
// requested.
import {
  type DocumentNode,
  type FieldNode,
  getNamedType,
  getNullableType,
  type GraphQLNamedType,
  type GraphQLSchema,
  isListType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  valueFromASTUntyped,
} from 'graphql'
import { isRecord } from '../../support/values'

/** Values that are many times the size of an id. */
const WEIGHTS = new Map([
  ['program', 30],
  ['args', 30],
  ['events', 30],
  ['bytes', 10],
])

/** The assumed number of rows in a list. If the real number is higher, the limit on the answer's size still applies. */
const ROWS = new Map([
  ['track', 3],
  ['movements', 8],
  ['localAssets', 10],
])
const ROWS_OF_A_PART = 3
const ROWS_OF_A_FILTERED_LIST = 100
const ROWS_OF_A_PAGE = 100

const PAGE_LISTS = new Set(['edges', 'items', 'entries'])
const LIST_FILTER = /^(\w+)_(?:some|every|none)$/

/** No useful filter is this deep, and a far deeper one would exhaust the stack. */
const DEEPEST_FILTER = 100

export interface Question {
  document: DocumentNode
  operation: OperationDefinitionNode
  /** The variables as the client sent them. */
  variables: Record<string, unknown> | null | undefined
}

/**
 * Lists the fields with fragments expanded. The document must have passed the limits on its size, which rule out
 * circular fragments.
 */
export function fieldsOf(selectionSet: SelectionSetNode | undefined, document: DocumentNode): FieldNode[] {
  return (selectionSet?.selections ?? []).flatMap((selection) => {
    if (selection.kind === Kind.FIELD) return selection
    if (selection.kind === Kind.INLINE_FRAGMENT) return fieldsOf(selection.selectionSet, document)
    const fragment = document.definitions.findLast(
      (each) => each.kind === Kind.FRAGMENT_DEFINITION && each.name.value === selection.name.value,
    )
    return fragment?.kind === Kind.FRAGMENT_DEFINITION ? fieldsOf(fragment.selectionSet, document) : []
  })
}

export function costOf({ document, operation, variables }: Question, schema: GraphQLSchema, maxRows: number): number {
  const values = { ...defaultsOf(operation), ...variables }
  const root = schema.getRootType(operation.operation)

  function argument({ arguments: given }: FieldNode, name: string): unknown {
    const node = given?.find((each) => each.name.value === name)
    return node && valueFromASTUntyped(node.value, values)
  }

  function count(node: FieldNode, name: 'limit' | 'first'): number | undefined {
    const value = argument(node, name)
    return typeof value === 'number' ? Math.min(Math.max(value, 1), maxRows) : undefined
  }

  /** `page` is the `first` of the field above. */
  function rowsOf(node: FieldNode, parent: GraphQLNamedType, takesLimit: boolean, page: number | undefined): number {
    const name = node.name.value
    const limit = count(node, 'limit')
    if (PAGE_LISTS.has(name)) return page ?? ROWS_OF_A_PAGE
    if (parent !== root || name === 'track') return Math.min(ROWS.get(name) ?? ROWS_OF_A_PART, limit ?? Infinity)
    return limit ?? (takesLimit && !argument(node, 'where') ? maxRows : ROWS_OF_A_FILTERED_LIST)
  }

  function costOfSelections(
    set: SelectionSetNode | undefined,
    parent: GraphQLNamedType | null | undefined,
    page?: number,
  ) {
    let total = 0
    for (const node of fieldsOf(set, document)) {
      const field = isObjectType(parent) ? parent.getFields()[node.name.value] : undefined
      const isList = node.selectionSet !== undefined && isListType(getNullableType(field?.type))
      const takesLimit = field?.args.some(({ name }) => name === 'limit') ?? false
      const rows = parent && isList ? rowsOf(node, parent, takesLimit, page) : 1
      const inner = costOfSelections(node.selectionSet, getNamedType(field?.type), count(node, 'first'))
      total += (WEIGHTS.get(node.name.value) ?? 1) + rows * (inner + costOfFilter(argument(node, 'where')))
    }
    return total
  }
  return costOfSelections(operation.selectionSet, root)
}

function defaultsOf({ variableDefinitions = [] }: OperationDefinitionNode): Record<string, unknown> {
  const withDefault = variableDefinitions.flatMap(({ variable, defaultValue }): [string, unknown][] =>
    defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)]] : [],
  )
  return Object.fromEntries(withDefault)
}

/**
 * A condition on a list reads the whole list, so nested conditions on lists multiply the cost. Other conditions cost
 * nothing.
 */
function costOfFilter(where: unknown, depth = 0): number {
  if (depth > DEEPEST_FILTER) return Infinity
  if (Array.isArray(where)) return where.reduce((total: number, each) => total + costOfFilter(each, depth + 1), 0)
  let total = 0
  for (const [key, value] of Object.entries(isRecord(where) ? where : {})) {
    const list = LIST_FILTER.exec(key)?.[1]
    const inner = costOfFilter(value, depth + 1)
    total += list ? (ROWS.get(list) ?? ROWS_OF_A_PART) * (1 + inner) : inner
  }
  return total
}
