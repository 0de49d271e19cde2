// Turns a query's text into a document that is safe to run. Its size is checked before GraphQL's own validation,
// whose cost grows with the square of the fields.
import {
  type DocumentNode,
  type FragmentDefinitionNode,
  getNamedType,
  getNullableType,
  type GraphQLError,
} from 'graphql'
import { type GraphQLNamedType, type GraphQLSchema, isListType, isObjectType, Kind, parse } from 'graphql'
import { type SelectionSetNode, validate, visit } from 'graphql'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../support/errors'
import { coded, overLimit } from './errors'
import type { ApiSettings } from './settings'

/** Each list inside a list multiplies the answer, so a query may not reach this many. */
const MAX_LISTS_DEEP = 5

export class Documents {
  private readonly known = new LRUCache<string, DocumentNode>({
    maxSize: 2 ** 20,
    sizeCalculation: (_, text) => text.length,
  })

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly settings: ApiSettings,
  ) {}

  /** The document, or why it is refused. */
  read(text: string): DocumentNode | GraphQLError[] {
    let document = this.known.get(text)
    if (document) return document
    try {
      document = parse(text)
    } catch (error) {
      const isTooDeep = error instanceof RangeError
      return [
        isTooDeep
          ? overLimit('maxDepth', this.settings, 'Flatten it.')
          : coded(messageOf(error), 'GRAPHQL_PARSE_FAILED'),
      ]
    }
    const excess = this.excessOf(document)
    if (excess) return [excess]
    const errors = validate(this.schema, document, undefined, undefined, { maxErrors: 10 })
    if (errors.length > 0)
      return errors.map((error) => Object.assign(error, { extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }))
    this.known.set(text, document)
    return document
  }

  private excessOf(document: DocumentNode): GraphQLError | undefined {
    const { settings, schema } = this
    const fragments = new Map<string, FragmentDefinitionNode>()
    let written = 0
    visit(document, {
      FragmentDefinition: (node) => void fragments.set(node.name.value, node),
      enter: ({ kind }) =>
        void (written += Number(kind === Kind.FIELD || kind === Kind.FRAGMENT_SPREAD || kind === Kind.INLINE_FRAGMENT)),
    })
    const count = { fields: 0, aliases: 0, roots: 0 }

    function walk(
      { selections }: SelectionSetNode,
      type: GraphQLNamedType | null | undefined,
      depth: number,
      lists: number,
    ): GraphQLError | undefined {
      for (const selection of selections) {
        if (Math.max(written, ++count.fields) > settings.maxFields)
          return overLimit('maxFields', settings, 'Ask for less.')
        let excess: GraphQLError | undefined
        if (selection.kind === Kind.FIELD) {
          if (depth > settings.maxDepth) return overLimit('maxDepth', settings, 'Flatten it.')
          if (selection.alias && ++count.aliases > settings.maxAliases)
            return overLimit('maxAliases', settings, 'Split it.')
          if (depth === 1 && ++count.roots > settings.maxRootFields)
            return overLimit('maxRootFields', settings, 'Split it.')
          const { value: name } = selection.name
          const own = isObjectType(type) ? type.getFields()[name]?.type : undefined
          const inner = own ? getNamedType(own) : schema.getType(name === '__schema' ? '__Schema' : '__Type')
          const deep = lists + Number(own !== undefined && isListType(getNullableType(own)) && !!selection.selectionSet)
          if (deep >= MAX_LISTS_DEEP)
            return coded(`Over the limit on lists inside lists: ${MAX_LISTS_DEEP - 1}. Flatten it.`, 'LIMIT_EXCEEDED')
          excess = selection.selectionSet && walk(selection.selectionSet, inner, depth + 1, deep)
        } else {
          const spread = selection.kind === Kind.INLINE_FRAGMENT ? selection : fragments.get(selection.name.value)
          excess = spread && walk(spread.selectionSet, type, depth, lists)
        }
        if (excess) return excess
      }
      return undefined
    }

    for (const definition of document.definitions) {
      if (definition.kind !== Kind.OPERATION_DEFINITION) continue
      count.roots = 0
      const root = definition.operation === 'subscription' ? schema.getSubscriptionType() : schema.getQueryType()
      const excess = walk(definition.selectionSet, root, 1, 0)
      if (excess) return excess
    }
    return written > settings.maxFields ? overLimit('maxFields', settings, 'Ask for less.') : undefined
  }
}
