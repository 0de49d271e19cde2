// Judges whether a query is safe to run. Its size is checked before GraphQL's own validation, whose cost grows with
// the square of the fields.
import { type DocumentNode, GraphQLError, type GraphQLSchema, parse, validate } from 'graphql'
import { LRUCache } from 'lru-cache'
import { messageOf } from '../../support/errors'
import { costOf, type Question } from '../limits/cost'
import { coded, overLimit } from '../limits/errors'
import { excessOf } from '../limits/query-size'
import type { ApiSettings } from '../limits/settings'

/** The total weight of the cached documents, and the weight of one document, in the units of `weightOf`. */
export const CACHED_WEIGHT = 2 ** 20
export const HEAVIEST_CACHED = CACHED_WEIGHT / 8

/** A token's AST nodes use far more memory than its text. The constant part limits the number of tiny entries. */
export function weightOf({ loc, tokenCount = 0 }: DocumentNode): number {
  return (loc?.source.body.length ?? 0) + 16 * tokenCount + 256
}

const MAX_ERRORS = 10

const PAGING = 'Give each list a smaller `limit` or `first`, and page through the rest; or ask for fewer fields.'

/** The most that an operation may cost, and the object in which its cost is recorded. */
export interface Costing {
  maxCost: number
  report: { cost: number }
}

export class Documents {
  private readonly parsed = new LRUCache<string, DocumentNode>({
    maxSize: CACHED_WEIGHT,
    maxEntrySize: HEAVIEST_CACHED,
    sizeCalculation: weightOf,
  })
  /** Accepted queries are cached by their text, because Apollo parses each query itself. */
  private readonly acceptedTexts = new LRUCache<string, true>({
    maxSize: CACHED_WEIGHT,
    sizeCalculation: (_, text) => text.length + 256,
  })

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly settings: ApiSettings,
  ) {}

  /** Returns the document, or the errors for which it is refused. */
  read(text: string): DocumentNode | GraphQLError[] {
    const document = this.parse(text)
    if (Array.isArray(document)) return document
    const excess = this.excessOf(text, document)
    const refusals = excess ? [excess] : this.refusalsOf(document)
    return refusals.length > 0 ? refusals : document
  }

  /** Checks only the syntax. */
  parse(text: string): DocumentNode | GraphQLError[] {
    try {
      return this.parsed.get(text) ?? parse(text)
    } catch (error) {
      return [this.refusalOfSyntax(error)]
    }
  }

  /** Checks only the size, which is quick. A document that passes is cached. */
  excessOf(text: string, document: DocumentNode): GraphQLError | undefined {
    if (this.parsed.has(text)) return undefined
    const excess = excessOf(document, this.schema, this.settings)
    if (!excess) this.parsed.set(text, document)
    return excess
  }

  isValidated({ loc }: DocumentNode): boolean {
    return this.acceptedTexts.get(loc?.source.body ?? '') ?? false
  }

  /** The cost depends on the variables, so it is checked for each request. */
  refusalOfCost(question: Question, { maxCost, report }: Costing): GraphQLError | undefined {
    const cost = costOf(question, this.schema, this.settings.maxRows)
    if (cost <= maxCost) {
      report.cost = cost
      return undefined
    }
    const total = cost + this.settings.maxCost - maxCost
    const figure = Number.isFinite(total) ? `This request costs ${total}.` : 'Its filter nests too deeply.'
    return overLimit('maxCost', this.settings, `${figure} ${PAGING}`)
  }

  refusalOfName(name: string | null | undefined): GraphQLError {
    const cause = name ? 'It has no operation of that name.' : 'It has several operations, or none.'
    return coded(`${cause} Name one in operationName.`, 'BAD_USER_INPUT')
  }

  /**
   * Turns the parser's error into an error for the client. A query can nest deeply enough to exhaust the parser's
   * stack.
   */
  refusalOfSyntax(error: unknown): GraphQLError {
    if (error instanceof RangeError) return overLimit('maxDepth', this.settings, 'Flatten it.')
    return withCode(error instanceof GraphQLError ? error : new GraphQLError(messageOf(error)), 'GRAPHQL_PARSE_FAILED')
  }

  /** Returns no errors if the document may run. */
  refusalsOf(document: DocumentNode): GraphQLError[] {
    if (this.isValidated(document)) return []
    const excess = excessOf(document, this.schema, this.settings)
    if (excess) return [excess]
    const errors = validate(this.schema, document, undefined, { maxErrors: MAX_ERRORS })
    if (errors.length === 0 && document.loc) this.acceptedTexts.set(document.loc.source.body, true)
    return errors.map((error) => withCode(error, 'GRAPHQL_VALIDATION_FAILED'))
  }
}

function withCode({ message, source, positions }: GraphQLError, code: string): GraphQLError {
  return new GraphQLError(message, { source, positions, extensions: { code } })
}
