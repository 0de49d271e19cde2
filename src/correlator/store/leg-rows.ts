// Converts legs to the rows of `audit.leg`, and back.
import type { Leg, LegEnd } from '../audit/legs'

const textOf = (amount: bigint | null | undefined) => (amount == null ? null : String(amount))
const timeOf = (end: LegEnd | undefined) => (end ? new Date(end.time) : null)

/** A leg of unknown content may concern any backing, so it is stored under the empty id. */
export function legRowOf(transfer: string, leg: Leg) {
  const { asset, via, sent, run } = leg
  return {
    transfer_id: transfer,
    backing: asset === null ? '' : leg.backing,
    asset,
    via,
    from_chain: leg.from,
    to_chain: leg.to,
    sent_block: sent?.block ?? null,
    sent_time: timeOf(sent),
    sent_least: textOf(sent?.least),
    sent_most: textOf(sent?.most),
    run_block: run?.block ?? null,
    run_time: timeOf(run),
    run_least: textOf(run?.least),
    run_most: textOf(run?.most),
    stranded: String(leg.stranded),
    unseen_fee: String(leg.unseenFee),
    is_irregular: leg.isIrregular,
  }
}

export type LegRow = ReturnType<typeof legRowOf>

export function legOf(row: LegRow): Leg {
  function endOf(side: 'sent' | 'run'): LegEnd | undefined {
    const block = row[`${side}_block`]
    const most = row[`${side}_most`]
    if (block === null) return undefined
    return {
      block,
      time: Number(row[`${side}_time`]),
      least: BigInt(row[`${side}_least`] ?? 0),
      most: most === null ? null : BigInt(most),
    }
  }
  return {
    asset: row.asset,
    via: row.via,
    backing: row.backing || null,
    from: row.from_chain,
    to: row.to_chain,
    sent: endOf('sent'),
    run: endOf('run'),
    stranded: BigInt(row.stranded),
    unseenFee: BigInt(row.unseen_fee),
    isIrregular: row.is_irregular,
  }
}
