// What can be exported. Programs read the columns by name and by place, so new ones go at the end.
import { isoOf } from '../db/rows'

/** Amounts are text, since few readers keep 39 digits. An account is written in SS58, with its chain's prefix. */
export type ColumnType = 'text' | 'integer' | 'boolean' | 'time' | 'ss58'

export interface Column {
  sql: string
  type: ColumnType
}

const typed =
  (type: ColumnType) =>
  (sql: string): Column => ({ sql, type })
const integer = typed('integer')
const flag = typed('boolean')
const time = (sql: string) => typed('time')(isoOf(sql))
const ss58 = (account: string, chain: string) => typed('ss58')(`${chain}.ss58_prefix || ' ' || ${account}`)
const units = (amount: string) => `bi.units(${amount}, decimals)`

export interface Table {
  /** One that is given as SQL alone is text. */
  columns: Record<string, Column | string>
  /** Joins the row, as `own`, to `transfer`. */
  join: string
  order: string
}

const ENDS = `
  LEFT JOIN chain origin ON origin.id = origin_chain_id LEFT JOIN chain destination ON destination.id = destination_chain_id`

/** Rows of format 2 have no `amount_moved` until they are derived again. */
const MOVED = "coalesce(amount_moved, CASE WHEN status <> 'FAILED' OR failed_hop IS NOT NULL THEN amount_sent END)"

const OF_TRANSFER = {
  transfer_id: 'transfer.id',
  seen_at: time('transfer.seen_at'),
  status: 'status',
  finalized: flag('finalized'),
  origin: 'origin_chain_id',
  destination: 'destination_chain_id',
}

const WHERE_AND_WHAT = {
  chain: 'chain.id',
  chain_name: 'chain.name',
  asset: 'asset.id',
  symbol: 'symbol',
  decimals: integer('decimals'),
  amount: 'amount',
  units: units('amount'),
}

const partOf = (table: string) =>
  `JOIN ${table} own ON transfer_id = transfer.id JOIN chain ON chain.id = chain_id JOIN asset ON asset.id = asset_id`

export const TABLES = {
  transfers: {
    join: `${ENDS} LEFT JOIN transfer_asset own ON transfer_id = transfer.id LEFT JOIN asset ON asset.id = asset_id`,
    order: 'own.id',
    columns: {
      id: 'transfer.id',
      kind: 'kind',
      status: 'status',
      error: 'error',
      finalized: flag('finalized'),
      origin: 'origin_chain_id',
      destination: 'destination_chain_id',
      sender: 'sender',
      signer: 'signer',
      beneficiary: 'beneficiary',
      extrinsic_hash: 'extrinsic_hash',
      seen_at: time('transfer.seen_at'),
      sent_at: time('sent_at'),
      received_at: time('received_at'),
      asset: 'asset.id',
      symbol: 'symbol',
      decimals: integer('decimals'),
      amount_sent: 'amount_sent',
      amount_received: 'amount_received',
      units_sent: units('amount_sent'),
      units_received: units('amount_received'),
      funds_state: 'funds_state',
      origin_name: 'origin.name',
      destination_name: 'destination.name',
      sender_ss58: ss58('sender', 'origin'),
      signer_ss58: ss58('signer', 'origin'),
      beneficiary_ss58: ss58('beneficiary', 'destination'),
      amount_moved: MOVED,
      units_moved: units(MOVED),
      value_usd: 'own.value_usd',
      value_moved_usd: 'value_moved_usd',
      value_received_usd: 'value_received_usd',
    },
  },
  movements: {
    join: partOf('movement'),
    order: 'index',
    columns: {
      ...OF_TRANSFER,
      index: integer('index'),
      kind: 'own.kind',
      fee_kind: 'fee_kind',
      account: 'account',
      account_ss58: ss58('account', 'chain'),
      ...WHERE_AND_WHAT,
      value_usd: 'market.usd(amount, asset_id, seen_at)',
    },
  },
  fees: {
    join: partOf('fee'),
    order: 'own.id',
    columns: { ...OF_TRANSFER, kind: 'own.kind', ...WHERE_AND_WHAT, value_usd: 'own.value_usd' },
  },
} satisfies Record<string, Table>

export function columnsOf({ columns }: Table): (Column & { name: string })[] {
  return Object.entries(columns).map(([name, column]) => ({
    name,
    ...(typeof column === 'string' ? typed('text')(column) : column),
  }))
}
