// Decides where a task runs. The main thread keeps to small lookups, so that nothing else can delay a wallet's.
import { getOperationAST, Kind, type SelectionNode } from 'graphql'
import type { Runner } from '../graphql/runner'
import { sizeOf, type Task, variablesOf } from '../graphql/tasks'
import { costOf, fieldsOf } from '../limits/cost'
import { countSelections } from '../limits/query-size'
import type { ApiSettings } from '../limits/settings'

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

// What the main thread takes on: the request's text, its fields, its cost, and the answer's size.
const LONGEST_TEXT = 16 * 1024
const MOST_FIELDS = 250
const HIGHEST_COST = 20_000
const LARGEST_SMALL_ANSWER = 128 * 1024

/** Validation compares each pair of fields. A pair takes about as long as this many bytes of an answer do. */
const BYTES_A_PAIR = 4

// A client's share of the main thread, in bytes of answers. The first few of each are free, which covers a poll.
const SHARE = 512 * 1024
const SHARE_MS = 5000
export const FREE = 8 * 1024

export type Lane = 'lookup' | 'large_lookup' | 'ad_hoc' | 'slow'

function isAdHoc(root: SelectionNode): boolean {
  return root.kind === Kind.FIELD && !LOOKUPS.has(root.name.value)
}

export class Triage {
  private readonly used = new Map<string, number>()

  constructor(
    private readonly runner: Runner,
    private readonly settings: ApiSettings,
  ) {
    setInterval(() => this.used.clear(), SHARE_MS).unref()
  }

  laneOf({ client, operation, push }: Task): Lane {
    const { documents, schema } = this.runner
    const { query, operationName } = operation
    if (query === undefined || sizeOf(operation) > LONGEST_TEXT) return push ? 'large_lookup' : 'ad_hoc'

    // A refusal for a query's syntax or size takes no time, and no connection.
    const document = documents.parse(query)
    if (Array.isArray(document)) return 'lookup'
    const definition = getOperationAST(document, operationName)
    // Most ad hoc queries show here, before this thread has measured them or kept their documents.
    if (!definition || definition.selectionSet.selections.some(isAdHoc)) return 'ad_hoc'
    if (documents.excessOf(query, document)) return 'lookup'
    if (fieldsOf(definition.selectionSet, document).some(isAdHoc)) return 'ad_hoc'

    const question = { document, operation: definition, variables: variablesOf(operation) }
    if (costOf(question, schema, this.settings.maxRows) > HIGHEST_COST) return 'large_lookup'
    if (!documents.isValidated(document)) {
      const fields = countSelections(document)
      if (fields > MOST_FIELDS) return 'large_lookup'
      this.charge(client, fields ** 2 * BYTES_A_PAIR)
    }
    return (this.used.get(client) ?? 0) < SHARE ? 'lookup' : 'large_lookup'
  }

  /** Whether an answer that has outgrown what is free may go on in the main thread. */
  boundFor(client: string): number {
    return (this.used.get(client) ?? 0) < SHARE ? LARGEST_SMALL_ANSWER : FREE
  }

  charge(client: string, bytes: number): void {
    if (bytes > FREE) this.used.set(client, (this.used.get(client) ?? 0) + bytes - FREE)
  }

  /** An answer that is begun and given up costs a connection too. */
  chargeWholeShare(client: string): void {
    this.used.set(client, SHARE)
  }
}
