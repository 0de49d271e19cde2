// Judges whether a query is safe to run. Its size is checked before GraphQL's own validation, whose cost grows with
// the square of the fields.
import { type DocumentNode, GraphQLError, type GraphQLSchema, parse, validate } from 'graphql'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../../support/errors'
import { overLimit } from '../limits/errors'
import { excessOf } from '../limits/query-size'
import type { ApiSettings } from '../limits/settings'

/** How much text the documents in a cache may have been parsed from. */
export const CACHED_CHARACTERS = 2 ** 20

const MAX_ERRORS = 10

export class Documents {
  private readonly parsed = new LRUCache<string, DocumentNode>({
    maxSize: CACHED_CHARACTERS,
    sizeCalculation: (_, text) => text.length,
  })
  private readonly accepted = new WeakSet<DocumentNode>()

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly settings: ApiSettings,
  ) {}

  /** For a WebSocket, since Apollo parses what comes over HTTP. Gives the document, or why it is refused. */
  read(text: string): DocumentNode | GraphQLError[] {
    let document: DocumentNode
    try {
      document = this.parsed.get(text) ?? parse(text)
    } catch (error) {
      return [this.refusalOfSyntax(error)]
    }
    const refusals = this.refusalsOf(document)
    if (refusals.length > 0) return refusals
    this.parsed.set(text, document)
    return document
  }

  /** Words what the parser threw. A query can nest deeply enough to exhaust its stack. */
  refusalOfSyntax(error: unknown): GraphQLError {
    if (error instanceof RangeError) return overLimit('maxDepth', this.settings, 'Flatten it.')
    return withCode(error instanceof GraphQLError ? error : new GraphQLError(messageOf(error)), 'GRAPHQL_PARSE_FAILED')
  }

  /** Empty if it may run. */
  refusalsOf(document: DocumentNode): GraphQLError[] {
    if (this.accepted.has(document)) return []
    const excess = excessOf(document, this.schema, this.settings)
    if (excess) return [excess]
    const errors = validate(this.schema, document, undefined, { maxErrors: MAX_ERRORS })
    if (errors.length === 0) this.accepted.add(document)
    return errors.map((error) => withCode(error, 'GRAPHQL_VALIDATION_FAILED'))
  }
}

function withCode({ message, source, positions }: GraphQLError, code: string): GraphQLError {
  return new GraphQLError(message, { source, positions, extensions: { code } })
}
