// A correlation as rows of the public tables.
import { dateOf } from '../../db/rows'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { readRecipient } from '../../xcm/program'
import { entriesOf } from '../transfers/account-entries'
import type { Correlation, Transfer } from '../transfers/correlate'

export function rowsOf(transfer: Transfer) {
  const { id, kind, status, error, sender, signer, beneficiary, call, explanation, finalized } = transfer
  const seenAt = dateOf(transfer.seenAt)
  return {
    transfer: [
      {
        id,
        kind,
        status,
        error,
        sender,
        signer,
        beneficiary,
        call,
        explanation,
        finalized,
        failed_hop: transfer.failedHop,
        failed_instruction: transfer.failedInstruction,
        funds_state: transfer.fundsState,
        origin_chain_id: transfer.origin,
        destination_chain_id: transfer.destination,
        extrinsic_hash: transfer.extrinsicHash,
        evm_transaction_hash: transfer.evmTransactionHash,
        sent_at: dateOf(transfer.sentAt),
        received_at: dateOf(transfer.receivedAt),
        seen_at: seenAt,
      },
    ],
    hop: transfer.hops.map((hop, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      index,
      parent_index: hop.parentIndex,
      linked_by: hop.linkedBy,
      status: hop.status,
      error: hop.error,
      from_chain_id: hop.from,
      to_chain_id: hop.to,
      transport: hop.transport,
      message_hash: hop.messageHash,
      topic: hop.topic,
      reported_id: hop.reportedId,
      matched_by: hop.matchedBy,
      lane: hop.lane,
      nonce: hop.nonce,
      bytes: hop.bytes,
      program: hop.program,
      beneficiary: hop.beneficiary,
      sent_at: dateOf(hop.sentAt),
      received_at: dateOf(hop.receivedAt),
      sent_block: hop.sentBlock,
      received_block: hop.receivedBlock,
      send_id: hop.sendId,
      execution_id: hop.executionId,
    })),
    transfer_asset: transfer.assets.map(({ asset, amountSent, amountReceived }, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      asset_id: asset,
      amount_sent: amountSent,
      amount_received: amountReceived,
      seen_at: seenAt,
    })),
    account_entry: entriesOf(transfer).map((entry, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      ...entry,
      seen_at: seenAt,
    })),
    path_step: transfer.path.map(({ proxyType, ...step }, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      index,
      ...step,
      proxy_type: proxyType,
    })),
    fee: transfer.fees.map((fee, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      kind: fee.kind,
      chain_id: fee.chain,
      asset_id: fee.asset,
      amount: fee.amount,
    })),
  }
}

export function trapRowsOf({ trap, claim, transfer }: Correlation['traps'][number]) {
  const { id, chain, hash, funds, ticket, time } = trap
  const claimer = readUniversalLocation(ticket.origin, chain)
  return funds.map(({ asset, amount }, index) => ({
    id: `${id}-${index}`,
    event_id: id,
    transfer_id: transfer,
    chain_id: chain,
    hash,
    asset_id: asset,
    amount,
    trapped_at: dateOf(time),
    claimer: claimer ? idOf(claimer) : null,
    claimer_account: readRecipient(ticket.origin, chain).account,
    claim_assets: ticket.assets,
    claim_assets_encoded: ticket.encodedAssets,
    claimed: claim !== undefined,
    claim_id: claim?.id ?? null,
    claim_extrinsic_hash: claim?.extrinsicHash ?? null,
    claimed_at: dateOf(claim?.time),
  }))
}
