// Converts transfers and traps into rows of the public tables.
import { dateOf } from '../../db/rows'
import { ownerOf } from '../../xcm/accounts'
import { idOf, readUniversalLocation } from '../../xcm/location'
import { claimantOf, claimerAccountOf, claimPayeeOf } from '../claims/claimers'
import { asPolkadotJs } from '../claims/polkadot-js'
import type { CallResult } from '../remote-calls/effects'
import { entriesOf } from '../transfers/account-entries'
import type { Correlation } from '../transfers/correlate'
import { textOf } from '../transfers/explanation'
import type { Transfer } from '../transfers/transfer'
import { legRowOf } from './leg-rows'

/** `results` has the results of the transfer's remote calls that have reached their chain. */
export function rowsOf(transfer: Transfer, results: CallResult[]) {
  const { id, kind, status, outcome, error, sender, signer, beneficiary, call, finalized } = transfer
  const seenAt = dateOf(transfer.seenAt)
  const entries = entriesOf(transfer).map((entry, index) => ({ id: `${id}-${index}`, ...entry }))
  return {
    transfer: [
      {
        id,
        kind,
        status,
        outcome,
        error,
        sender,
        signer,
        beneficiary,
        call,
        explanation: textOf(transfer.explanation, results),
        finalized,
        is_final: transfer.isFinal,
        awaited_chain_id: transfer.awaitedChain,
        delivery_seconds: transfer.deliverySeconds,
        failed_hop: transfer.failedHop,
        failed_instruction: transfer.failedInstruction,
        funds_state: transfer.fundsState,
        origin_chain_id: transfer.origin,
        destination_chain_id: transfer.destination,
        extrinsic_hash: transfer.extrinsicHash,
        extrinsic_index: transfer.extrinsicIndex,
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
      sent_id: hop.sentId,
      reported_id: hop.reportedId,
      matched_by: hop.matchedBy,
      lane: hop.lane,
      nonce: hop.nonce,
      bytes: hop.bytes,
      program: hop.program,
      beneficiary: hop.beneficiary,
      sent_at: dateOf(hop.sentAt),
      received_at: dateOf(hop.receivedAt),
      duration_seconds: hop.durationSeconds,
      sent_block: hop.sentBlock,
      received_block: hop.receivedBlock,
      send_id: hop.sendId,
      execution_id: hop.executionId,
    })),
    transfer_asset: transfer.assets.map((line, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      asset_id: line.asset,
      outcome: line.outcome,
      amount_sent: line.amountSent,
      amount_moved: line.amountMoved,
      amount_arrived: line.amountArrived,
      amount_returned: line.amountReturned,
      amount_received: line.amountReceived,
      seen_at: seenAt,
    })),
    'correlator.flow': transfer.flows.map((flow) => ({
      transfer_id: id,
      from_chain: flow.from,
      to_chain: flow.to,
      asset_id: flow.asset,
      amount: flow.amount,
      amount_arrived: flow.amountArrived,
      seen_at: seenAt,
    })),
    'audit.leg': transfer.legs.map((leg) => legRowOf(id, leg)),
    account_entry: entries.map((entry) => ({ ...entry, transfer_id: id, seen_at: seenAt })),
    movement: transfer.movements.map(({ kind, chain, account, asset, amount, locked, feeKind, hopIndex }, index) => ({
      id: `${id}-${index}`,
      transfer_id: id,
      index,
      kind,
      chain_id: chain,
      account: account ?? null,
      entry_id: (account && entries.find((entry) => entry.account === ownerOf(account))?.id) ?? null,
      asset_id: asset,
      amount,
      locked: locked ?? null,
      fee_kind: feeKind ?? null,
      hop_index: hopIndex ?? null,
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
    claimer_account: claimerAccountOf({ trap, claim }),
    claim_assets: ticket.assets,
    claim_assets_polkadot_js: asPolkadotJs(ticket.assets),
    claim_assets_encoded: ticket.encodedAssets,
    claimed: claim !== undefined,
    claim_id: claim?.id ?? null,
    claim_extrinsic_hash: claim?.extrinsicHash ?? null,
    claim_extrinsic_index: claim?.extrinsicIndex ?? null,
    claim_execution_id: claim?.parent ?? null,
    claimed_by: claimantOf({ trap, claim })?.account ?? null,
    claim_beneficiary: claimPayeeOf({ trap, claim }, asset),
    claimed_at: dateOf(claim?.time),
  }))
}
