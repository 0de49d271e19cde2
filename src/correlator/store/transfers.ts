// Writes the public tables. The correlator is their only writer.
import type { AssetList } from '../../assets'
import { nameOf } from '../../config'
import type { Queryable } from '../../db/connection'
import { distinct } from '../../support/collections'
import type { Correlation, Transfer } from '../correlate'
import { insertRows } from './rows'

/** Replaces whatever was derived from these observations. */
export async function replaceTransfers(
  db: Queryable,
  observations: string[],
  { transfers, traps }: Correlation,
  list: AssetList,
): Promise<void> {
  await db.query('DELETE FROM trap WHERE event_id = ANY($1)', [observations])
  for (const table of ['hop', 'fee', 'transfer_asset']) {
    await db.query(`DELETE FROM ${table} WHERE transfer_id = ANY($1)`, [observations])
  }
  await db.query('DELETE FROM transfer WHERE id = ANY($1)', [observations])

  const parts = transfers.map(rowsOf)
  const amounts = parts.flatMap((part) => part.amounts)
  const fees = parts.flatMap((part) => part.fees)
  const trapped = traps.flatMap(({ trap: { id, chain, hash, funds }, transfer }) =>
    funds.map(({ asset, amount }, index) => {
      const owner = { id: `${id}-${index}`, event_id: id, transfer_id: transfer }
      return { ...owner, chain_id: chain, hash, asset_id: asset, amount, claimed: false }
    }),
  )

  const chains = distinct([
    ...transfers.flatMap(({ origin, destination, hops }) => [origin, destination, ...hops.map(({ to }) => to)]),
    ...trapped.map(({ chain_id }) => chain_id),
  ])
  const assets = distinct([...amounts, ...fees, ...trapped].map(({ asset_id }) => asset_id))
  await insertChains(db, chains)
  await insertRows(
    db,
    'asset',
    assets.map((id) => ({ id, ...list.labelOf(id) })),
    'ON CONFLICT DO NOTHING',
  )
  await insertRows(
    db,
    'transfer',
    parts.map((part) => part.transfer),
  )
  await insertRows(
    db,
    'hop',
    parts.flatMap((part) => part.hops),
  )
  await insertRows(db, 'transfer_asset', amounts)
  await insertRows(db, 'fee', fees)
  await insertRows(db, 'trap', trapped)
}

export async function insertChains(db: Queryable, chains: string[]): Promise<void> {
  await insertRows(
    db,
    'chain',
    chains.map((id) => ({ id, name: nameOf(id) })),
    'ON CONFLICT DO NOTHING',
  )
}

function rowsOf(transfer: Transfer) {
  const { id, kind, status, error, sender, signer, beneficiary, call } = transfer
  const dateOf = (time: number | null) => (time === null ? null : new Date(time))
  const numbered = (index: number) => ({ id: `${id}-${index}`, transfer_id: id })
  return {
    transfer: {
      ...{ id, kind, status, error, sender, signer, beneficiary, call },
      origin_chain_id: transfer.origin,
      destination_chain_id: transfer.destination,
      extrinsic_hash: transfer.extrinsicHash,
      evm_transaction_hash: transfer.evmTransactionHash,
      sent_at: dateOf(transfer.sentAt),
      received_at: dateOf(transfer.receivedAt),
      seen_at: dateOf(transfer.seenAt),
    },
    hops: transfer.hops.map((hop, index) => ({
      ...numbered(index),
      index,
      from_chain_id: hop.from,
      to_chain_id: hop.to,
      transport: hop.transport,
      message_hash: hop.messageHash,
      topic: hop.topic,
      reported_id: hop.reportedId,
      matched_by: hop.matchedBy,
      sent_block: hop.sentBlock,
      received_block: hop.receivedBlock,
      send_id: hop.sendId,
      execution_id: hop.executionId,
    })),
    amounts: transfer.assets.map(({ asset, amountSent, amountReceived }, index) => ({
      ...numbered(index),
      asset_id: asset,
      amount_sent: amountSent,
      amount_received: amountReceived,
    })),
    fees: transfer.fees.map((fee, index) => ({
      ...numbered(index),
      kind: fee.kind,
      chain_id: fee.chain,
      asset_id: fee.asset,
      amount: fee.amount,
    })),
  }
}
