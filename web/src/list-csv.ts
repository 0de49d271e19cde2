// A list of transfers as CSV, with the columns of `waybill export`.
import { stringify } from 'csv-stringify/browser/esm/sync'
import { CSV_OPTIONS } from '../../src/export/csv'
import { ASSET } from './api/fragments'
import { graphql, type ResultOf, type VariablesOf } from 'waybill-client'
import { client } from './api/use-query'
import { inUnits, toSs58 } from './format'

/** More would spend much of a visitor's rate limit. */
const MOST_TRANSFERS = 10_000

const PAGE = graphql(
  `
    query Csv($filter: TransferFilter, $after: String) {
      transferPage(filter: $filter, first: 500, after: $after) {
        nextCursor
        items {
          id
          kind
          status
          error
          finalized
          outcome
          isFinal
          deliverySeconds
          fundsState
          sender
          signer
          beneficiary
          extrinsicHash
          seenAt
          sentAt
          receivedAt
          originChain {
            id
            name
            ss58Prefix
          }
          destinationChain {
            id
            name
            ss58Prefix
          }
          assets(orderBy: [id_ASC]) {
            asset {
              ...Label
            }
            amountSent
            outcome
            amountMoved
            amountArrived
            amountReturned
            amountReceived
            valueUsd
            valueMovedUsd
            valueArrivedUsd
            valueReceivedUsd
          }
        }
      }
    }
  `,
  [ASSET],
)

type Transfer = ResultOf<typeof PAGE>['transferPage']['items'][number]
export type Filter = VariablesOf<typeof PAGE>['filter']

const iso = (time: string | null) => time && new Date(time).toISOString()

function ss58Of(account: string | null, chain: Transfer['destinationChain']): string | null {
  return account?.length === 66 && chain?.ss58Prefix != null ? toSs58(account, chain.ss58Prefix) : null
}

function rowOf(transfer: Transfer, line?: Transfer['assets'][number]) {
  const { originChain, destinationChain, sender, signer, beneficiary } = transfer
  const decimals = line?.asset.decimals
  const units = (amount?: string | null) =>
    amount && decimals != null ? inUnits(amount, decimals).replaceAll(',', '') : null
  return {
    id: transfer.id,
    kind: transfer.kind,
    status: transfer.status,
    error: transfer.error,
    finalized: transfer.finalized,
    origin: originChain.id,
    destination: destinationChain?.id,
    sender,
    signer,
    beneficiary,
    extrinsic_hash: transfer.extrinsicHash,
    seen_at: iso(transfer.seenAt),
    sent_at: iso(transfer.sentAt),
    received_at: iso(transfer.receivedAt),
    asset: line?.asset.id,
    symbol: line?.asset.symbol,
    decimals,
    amount_sent: line?.amountSent,
    amount_received: line?.amountReceived,
    units_sent: units(line?.amountSent),
    units_received: units(line?.amountReceived),
    funds_state: transfer.fundsState,
    origin_name: originChain.name,
    destination_name: destinationChain?.name,
    sender_ss58: ss58Of(sender, originChain),
    signer_ss58: ss58Of(signer, originChain),
    beneficiary_ss58: ss58Of(beneficiary, destinationChain),
    amount_moved: line?.amountMoved,
    units_moved: units(line?.amountMoved),
    value_usd: line?.valueUsd,
    value_moved_usd: line?.valueMovedUsd,
    value_received_usd: line?.valueReceivedUsd,
    outcome: transfer.outcome,
    is_final: transfer.isFinal,
    asset_outcome: line?.outcome,
    delivery_seconds: transfer.deliverySeconds,
    amount_arrived: line?.amountArrived,
    amount_returned: line?.amountReturned,
    value_arrived_usd: line?.valueArrivedUsd,
  }
}

/** Newest first, as the list is. */
export async function csvOf(filter: Filter): Promise<{ csv: string; count: number; isWhole: boolean }> {
  const transfers: Transfer[] = []
  let after: string | null = null
  do {
    const { transferPage }: ResultOf<typeof PAGE> = await client.query(PAGE, { filter, after })
    transfers.push(...transferPage.items)
    after = transferPage.nextCursor
  } while (after && transfers.length < MOST_TRANSFERS)
  const rows = transfers.flatMap((each) =>
    each.assets.length > 0 ? each.assets.map((line) => rowOf(each, line)) : rowOf(each),
  )
  return { csv: stringify(rows, CSV_OPTIONS), count: transfers.length, isWhole: after === null }
}
