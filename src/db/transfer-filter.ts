// The filters of a list of transfers, as SQL that the indexes can serve.
import type { Filter } from '../input/filter'

/**
 * Each of these filters has a table with an index in the order of a page. The query starts from the table of the first
 * filter that is set.
 */
const LEADS = [
  { filter: 'account', table: 'account_entry', column: 'account' },
  { filter: 'asset', table: 'transfer_asset', column: 'asset_id' },
] as const

export interface PagePosition {
  id: string
  seenAt: Date
  /** The id of the account's entry, if the filter names an account. */
  entry?: string
}

/** Collects a statement's values, and gives the placeholder of each. */
export function parameters() {
  const values: unknown[] = []
  return { values, value: (given: unknown) => `$${values.push(given)}` }
}

export type Value = ReturnType<typeof parameters>['value']

function passesThrough(chain: string): string {
  return `origin_chain_id <> ${chain} AND destination_chain_id IS DISTINCT FROM ${chain}
    AND transfer.id IN (SELECT transfer_id FROM hop WHERE ${chain} IN (from_chain_id, to_chain_id))`
}

/** The conditions on `transfer` itself. */
export function conditionsOf(filter: Filter, value: Value, time = 'transfer.seen_at'): string[] {
  const { chain, origin, destination, via, asset, status, outcome, kind, account, minUsd, maxUsd, from, to } = filter
  const has = (table: string, column: string, given: string) =>
    `EXISTS (SELECT FROM ${table} WHERE transfer_id = transfer.id AND ${column} = ${value(given)})`
  return [
    chain && `${value(chain)} IN (origin_chain_id, destination_chain_id)`,
    origin && `origin_chain_id = ${value(origin)}`,
    destination && `destination_chain_id = ${value(destination)}`,
    via && passesThrough(value(via)),
    status && `status = ${value(status)}`,
    outcome && `transfer.outcome = ${value(outcome)}`,
    kind && `transfer.kind = ${value(kind)}`,
    minUsd && `transfer.value_usd >= ${value(minUsd)}`,
    maxUsd && `transfer.value_usd <= ${value(maxUsd)}`,
    asset && has('transfer_asset', 'asset_id', asset),
    account && has('account_entry', 'account', account),
    from && `${time} >= ${value(from)}`,
    to && `${time} < ${value(to)}`,
  ].filter((condition) => typeof condition === 'string' && condition !== '') as string[]
}

/**
 * Builds a query for the matching transfers that are next to `after`, on its older or its newer side. The query starts
 * from the table whose index has them in order.
 */
export function positionsQuery(
  filter: Filter,
  limit: number,
  after?: PagePosition,
  side: 'older' | 'newer' = 'older',
): { text: string; values: unknown[] } {
  const { values, value } = parameters()
  const beyond = side === 'older' ? '<' : '>'
  const nearestFirst = `ORDER BY ${side === 'older' ? '2 DESC, 1 DESC' : '2, 1'} LIMIT ${limit}`
  function select(own: Filter): string {
    const lead = LEADS.find(({ filter: name }) => own[name])
    const time = lead ? 'lead.seen_at' : 'transfer.seen_at'
    const id = lead ? 'lead.transfer_id' : 'transfer.id'
    const conditions = conditionsOf(lead ? { ...own, [lead.filter]: null } : own, value, time)
    if (lead) conditions.push(`lead.${lead.column} = ${value(own[lead.filter])}`)
    if (after) {
      conditions.push(
        `${time} ${beyond}= ${value(after.seenAt)} AND (${time}, ${id}) ${beyond} (${value(after.seenAt)}, ${value(after.id)})`,
      )
    }
    // Postgres drops the join if no condition needs it.
    const source = lead ? `${lead.table} lead LEFT JOIN transfer ON transfer.id = lead.transfer_id` : 'transfer'
    return `SELECT ${id} AS id, ${time} AS "seenAt" ${own.account ? ', lead.id AS entry' : ''} FROM ${source}
            WHERE ${conditions.join(' AND ') || 'true'} ${nearestFirst}`
  }
  const { chain, origin, destination, account } = filter
  if (!chain || origin || destination || account) return { text: select(filter), values }
  // No single index covers both the origin and the destination, so each end gets a query of its own.
  const ends = [{ origin: chain }, { destination: chain }].map(
    (end) => `(${select({ ...filter, ...end, chain: null })})`,
  )
  return { text: `${ends.join(' UNION ')} ${nearestFirst}`, values }
}
