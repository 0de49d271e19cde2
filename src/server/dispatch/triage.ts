// Decides from a task's text in which lane it begins.
import { getOperationAST, Kind, type SelectionNode } from 'graphql'
import type { Runner } from '../graphql/runner'
import { sizeOf, type Task, variablesOf } from '../graphql/tasks'
import { costOf, fieldsOf } from '../limits/cost'
import { countSelections } from '../limits/query-size'
import type { RequestLane } from './lanes'

/** The root fields that read a few rows by an index. */
const LOOKUPS = new Set([
  'track',
  'accountHistory',
  'credits',
  'transferById',
  'accountUpdates',
  'transferUpdates',
  'isSimulated',
  '__typename',
])

// The main thread takes no request with more text, more fields to validate, or a higher cost than these.
const LONGEST_TEXT = 16 * 1024
const MOST_FIELDS = 120
const HIGHEST_COST = 20_000

/** Parsing a longer text uses as much memory as building a large answer. */
const LONGEST_ORDINARY_TEXT = 32 * 1024

function isAdHoc(root: SelectionNode): boolean {
  return root.kind === Kind.FIELD && !LOOKUPS.has(root.name.value)
}

export function firstLaneOf({ operation, push }: Task, { documents, schema }: Runner, maxRows: number): RequestLane {
  const { query, operationName } = operation
  if (sizeOf(operation) > LONGEST_ORDINARY_TEXT) return 'large_answer'
  if (query === undefined || sizeOf(operation) > LONGEST_TEXT) return push ? 'large_lookup' : 'ad_hoc'

  // A refusal for a query's syntax or size takes no time, and no connection.
  const document = documents.parse(query)
  if (Array.isArray(document)) return 'lookup'
  const definition = getOperationAST(document, operationName)
  // Most ad hoc queries are recognized here, before this thread has measured them or cached their documents.
  if (!definition || definition.selectionSet.selections.some(isAdHoc)) return 'ad_hoc'
  if (documents.excessOf(query, document)) return 'lookup'
  if (fieldsOf(definition.selectionSet, document).some(isAdHoc)) return 'ad_hoc'

  const question = { document, operation: definition, variables: variablesOf(operation) }
  if (costOf(question, schema, maxRows) > HIGHEST_COST) return 'large_lookup'
  return documents.isValidated(document) || countSelections(document) <= MOST_FIELDS ? 'lookup' : 'large_lookup'
}
