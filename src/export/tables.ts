// Defines the tables that can be exported. Programs read the columns by name and by position, so add new columns at the
// end.
import { isoOf } from '../db/rows'
import { conditionsOf, type Value } from '../db/transfer-filter'
import type { Filter } from '../input/filter'
import { SetupError } from '../support/errors'
import { formsOfAccount } from '../xcm/accounts'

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
  /** A column that is given as a plain SQL string has the type `text`. */
  columns: Record<string, Column | string>
  /** The tables to read. The row itself is `own`, and `transfer` and `asset` are joined to it. */
  from: string
  order: string
  /** Turns the filter into conditions on those tables. */
  where(filter: Filter, value: Value): string[]
}

/** The filter chooses transfers, and its asset chooses among their rows. */
function ofTransfers(filter: Filter, value: Value, time?: string): string[] {
  const conditions = conditionsOf({ ...filter, asset: null }, value, time)
  return filter.asset ? [...conditions, `asset.id = ${value(filter.asset)}`] : conditions
}

/** A credit may have no transfer, so the filter's chain, account and times apply to the credit itself. */
function ofCredits({ chain, account, ...rest }: Filter, value: Value): string[] {
  const conditions = ofTransfers(rest, value, 'own.time')
  if (chain) conditions.push(`chain.id = ${value(chain)}`)
  if (account) conditions.push(`own.account = ANY(${value(formsOfAccount(account))})`)
  return conditions
}

/** A trap may have no transfer either, so the filter's chain and times apply to the trap itself. */
function ofTraps({ chain, ...rest }: Filter, value: Value): string[] {
  const conditions = ofTransfers(rest, value, 'trapped_at')
  return chain ? [...conditions, `chain.id = ${value(chain)}`] : conditions
}

/** A backing or a finding belongs to no single transfer, so only some filters apply. `chains` are its chains' columns. */
function ofAudit(filter: Filter, value: Value, chains: string, time?: string): string[] {
  const { chain, asset, from, to } = filter
  const others = conditionsOf({ ...filter, chain: null, asset: null, ...(time && { from: null, to: null }) }, () => '')
  if (others.length > 0) {
    const options = time ? '--chain, --asset, --from and --to' : '--chain and --asset'
    throw new SetupError(`This table can be filtered only by ${options}. Remove the other filters.`)
  }
  return [
    ...conditionsOf({ from, to }, value, time),
    ...(chain ? [`${value(chain)} IN (${chains})`] : []),
    ...(asset ? [`asset = ${value(asset)}`] : []),
  ]
}

const named = (...names: string[]) => Object.fromEntries(names.map((name) => [name, name]))

const OLDEST_FIRST = 'transfer.seen_at, transfer.id'

const ENDS = `
  LEFT JOIN chain origin ON origin.id = origin_chain_id LEFT JOIN chain destination ON destination.id = destination_chain_id`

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

const CHAIN_AND_ASSET = 'JOIN chain ON chain.id = chain_id JOIN asset ON asset.id = asset_id'

const partOf = (table: string) => `transfer JOIN ${table} own ON transfer_id = transfer.id ${CHAIN_AND_ASSET}`

const OUTCOME = { outcome: 'transfer.outcome', is_final: flag('is_final') }

export const TABLES = {
  transfers: {
    from: `transfer ${ENDS} LEFT JOIN transfer_asset own ON transfer_id = transfer.id LEFT JOIN asset ON asset.id = asset_id`,
    order: `${OLDEST_FIRST}, own.id`,
    where: ofTransfers,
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
      amount_moved: 'amount_moved',
      units_moved: units('amount_moved'),
      value_usd: 'own.value_usd',
      value_moved_usd: 'value_moved_usd',
      value_received_usd: 'value_received_usd',
      ...OUTCOME,
      asset_outcome: 'own.outcome',
      delivery_seconds: integer('delivery_seconds'),
      amount_arrived: 'amount_arrived',
      amount_returned: 'amount_returned',
      value_arrived_usd: 'value_arrived_usd',
      sender_label: 'transfer.sender_label',
      signer_label: 'transfer.signer_label',
      beneficiary_label: 'transfer.beneficiary_label',
    },
  },
  movements: {
    from: partOf('movement'),
    order: `${OLDEST_FIRST}, index`,
    where: ofTransfers,
    columns: {
      ...OF_TRANSFER,
      index: integer('index'),
      kind: 'own.kind',
      fee_kind: 'fee_kind',
      account: 'account',
      account_ss58: ss58('account', 'chain'),
      ...WHERE_AND_WHAT,
      value_usd: 'market.usd(amount, asset_id, seen_at)',
      ...OUTCOME,
      account_label: 'own.account_label',
    },
  },
  fees: {
    from: partOf('fee'),
    order: `${OLDEST_FIRST}, own.id`,
    where: ofTransfers,
    columns: { ...OF_TRANSFER, kind: 'own.kind', ...WHERE_AND_WHAT, value_usd: 'own.value_usd', ...OUTCOME },
  },
  credits: {
    from: `credit own LEFT JOIN transfer ON transfer.id = transfer_id ${CHAIN_AND_ASSET}`,
    order: 'own.position',
    where: ofCredits,
    columns: {
      id: 'own.id',
      position: 'own.position',
      time: time('own.time'),
      block: integer('block'),
      event_index: integer('event_index'),
      account: 'account',
      account_ss58: ss58('account', 'chain'),
      ...WHERE_AND_WHAT,
      locked: 'locked',
      transfer_id: 'transfer_id',
      account_label: 'own.account_label',
    },
  },
  flows: {
    from: 'transfer JOIN correlator.flow own ON transfer_id = transfer.id JOIN asset ON asset.id = asset_id',
    order: `${OLDEST_FIRST}, from_chain, to_chain, asset.id, amount`,
    where: ofTransfers,
    columns: {
      ...OF_TRANSFER,
      from_chain: 'from_chain',
      to_chain: 'to_chain',
      asset: 'asset.id',
      symbol: 'symbol',
      decimals: integer('decimals'),
      amount_out: 'amount',
      amount_in: 'amount_arrived',
      value_out_usd: 'own.value_usd',
      value_in_usd: 'value_arrived_usd',
    },
  },
  traps: {
    from: `trap own LEFT JOIN transfer ON transfer.id = transfer_id ${CHAIN_AND_ASSET}`,
    order: 'trapped_at, own.id',
    where: ofTraps,
    columns: {
      id: 'own.id',
      transfer_id: 'transfer_id',
      trapped_at: time('trapped_at'),
      hash: 'hash',
      ...WHERE_AND_WHAT,
      value_usd: 'own.value_usd',
      claimer: 'claimer',
      claimer_account: 'claimer_account',
      claimed: flag('claimed'),
      claimed_at: time('claimed_at'),
    },
  },
  backings: {
    from: 'bi.backings',
    order: 'id',
    where: (filter, value) => ofAudit(filter, value, 'chain'),
    columns: {
      ...named('id', 'chain', 'asset', 'symbol'),
      decimals: integer('decimals'),
      ...named('state', 'reason', 'issued', 'reserves', 'in_flight', 'trapped', 'difference', 'findings_total'),
      ...named('issued_usd', 'difference_usd'),
      priced_at: time('priced_at'),
      as_of: time('as_of'),
    },
  },
  findings: {
    from: 'bi.findings own',
    order: 'own.time, id',
    where: (filter, value) => ofAudit(filter, value, 'chain, holder', 'own.time'),
    columns: {
      id: 'id',
      time: time('own.time'),
      ...named('kind', 'chain'),
      block: integer('block'),
      ...named('backing', 'holder', 'asset', 'symbol', 'amount', 'units', 'value_usd'),
      is_expected: flag('is_expected'),
      transfer_ids: 'transfer_ids',
    },
  },
} satisfies Record<string, Table>

export function columnsOf({ columns }: Table): (Column & { name: string })[] {
  return Object.entries(columns).map(([name, column]) => ({
    name,
    ...(typeof column === 'string' ? typed('text')(column) : column),
  }))
}
