// Works out one backing's current figures, at a set of blocks that is consistent: every message that has run by those
// blocks was also sent by them.
import type { Queryable } from '../../db/connection'
import { insertRows } from '../../db/rows'
import type { BackingId } from '../../xcm/backings'
import { balanceOf, type ChainAudit, chainsOfBacking, type GaugeValue, haveCommonTime } from '../audit/balance'

const CUT = `cut AS (
  SELECT * FROM json_to_recordset($2) own (chain text, start int, block int, time timestamptz, "startTime" timestamptz))`

/** Chains' clocks are taken to be within this much of each other. */
const SKEW = "interval '2 minutes'"

/**
 * Finds each chain's first arrival whose send may lie beyond the sender's block. Such an arrival would look like a
 * deficit. A send that was never seen may be that late unless the sender has been read well past the arrival.
 */
const EARLY_ARRIVALS = `
  WITH ${CUT}
  SELECT to_chain AS chain, min(run_block) - 1 AS block, min(run_time) AS time
  FROM cut sender JOIN audit.leg ON backing IN ($1, '') AND run_time > sender.time - ${SKEW} AND from_chain = sender.chain
  JOIN cut receiver ON receiver.chain = to_chain AND run_block > receiver.start AND run_block <= receiver.block
  WHERE coalesce(sent_block > sender.block, true) GROUP BY 1`

const GAUGES = `
  WITH ${CUT}
  SELECT chain, backing, role, account, amount, problem, EXISTS (
    SELECT FROM audit.figure WHERE (chain, backing, role) = (gauge.chain, $1, gauge.role) AND amount > 0
  ) AS "hasEverHeld"
  FROM audit.gauge JOIN cut USING (chain), LATERAL (
    SELECT amount, problem FROM audit.figure WHERE (chain, backing, role) = (gauge.chain, $1, gauge.role) AND block <= cut.block
    ORDER BY block DESC LIMIT 1
  ) latest WHERE backing = $1 ORDER BY chain`

const SUMS = `
  WITH ${CUT}
  SELECT (
    SELECT coalesce(sum(sent_least), 0) FROM audit.sent_leg
    JOIN cut sender ON sender.chain = from_chain JOIN cut receiver ON receiver.chain = to_chain
    WHERE backing = $1 AND (run_time IS NULL OR run_time >= (SELECT min(time) FROM cut)) AND sent_block <= sender.block
      AND coalesce(run_block > receiver.block, is_awaited)
  ) AS "inFlight", (
    SELECT coalesce(sum(dropped.amount), 0) FROM audit.dropped_trap dropped JOIN cut USING (chain) JOIN trap USING (id)
    WHERE backing = $1 AND dropped.block <= cut.block AND coalesce(split_part(claim_id, '-', 2)::int > cut.block, true)
  ) AS trapped, (
    SELECT coalesce(sum(CASE WHEN kind IN ('UNBACKED_MINT', 'RESERVE_DRAINED') THEN -amount ELSE amount END), 0)
    FROM finding LEFT JOIN cut ON chain = chain_id WHERE backing_id = $1 AND coalesce(finding.block <= cut.block, true)
  ) AS "findingsTotal",
  EXISTS (SELECT FROM finding WHERE backing_id = $1) AS "hasFindings",
  EXISTS (SELECT FROM audit.leg WHERE backing = $1 AND via <> 'teleport' AND sent_least > 0) AS "hasRegularLeg",
  EXISTS (SELECT FROM audit.leg WHERE backing = $1 AND is_irregular) AS "hasIrregularLeg"`

type Sums = Record<'inFlight' | 'trapped' | 'findingsTotal', string> &
  Record<'hasFindings' | 'hasRegularLeg' | 'hasIrregularLeg', boolean>

/** Moves each chain back to before its first early arrival. That can make another chain's arrival early, so it repeats. */
async function consistentCutOf(db: Queryable, id: BackingId, audits: ChainAudit[]): Promise<ChainAudit[]> {
  const { rows } = await db.query<Pick<ChainAudit, 'chain' | 'block' | 'time'>>(EARLY_ARRIVALS, [
    id,
    JSON.stringify(audits),
  ])
  if (rows.length === 0) return audits
  return consistentCutOf(
    db,
    id,
    audits.map((audit) => ({ ...audit, ...rows.find(({ chain }) => chain === audit.chain) })),
  )
}

const UPDATE = `
  UPDATE backing SET issued = $2, in_flight = $3, trapped = $4, difference = $5, state = $6, reason = $7, findings_total = $8
  WHERE id = $1`

/** The backing's row must exist. It is removed if the backing holds nothing, and has nothing to report. */
export async function updateBacking(db: Queryable, id: BackingId, indexed: ChainAudit[]): Promise<void> {
  const chains = chainsOfBacking(
    id,
    indexed.map(({ chain }) => chain),
  )
  const latest = indexed.filter(({ chain }) => chains.includes(chain))
  const audits = await consistentCutOf(db, id, latest)
  const values = [id, JSON.stringify(audits)]
  const { rows } = await db.query<Omit<GaugeValue, 'amount'> & { amount: string | null }>(GAUGES, values)
  const gauges = rows.map((gauge) => ({ ...gauge, amount: gauge.amount === null ? null : BigInt(gauge.amount) }))
  const [sums] = (await db.query<Sums>(SUMS, values)).rows
  if (!sums) return
  const evidence = { ...sums, audits, gauges, inFlight: BigInt(sums.inFlight), trapped: BigInt(sums.trapped) }
  const { issued, reserves, inFlight, trapped, difference, state, reason } = balanceOf(id, evidence)

  await db.query('DELETE FROM reserve WHERE backing_id = $1', [id])
  // These figures can change as another chain advances, even if none of its blocks concerns the backing.
  const isHeldBack = audits !== latest || !haveCommonTime(audits)
  await db.query('DELETE FROM audit.held_back WHERE backing = $1', [id])
  if (isHeldBack) {
    const time = audits === latest ? null : new Date(Math.min(...audits.map((audit) => Number(audit.time))))
    await insertRows(db, 'audit.held_back', [{ backing: id, time }])
  }
  const isWorthListing = gauges.some(({ hasEverHeld, role, problem }) => hasEverHeld || (role === 'supply' && problem))
  if (!isWorthListing && !sums.hasFindings) {
    return db.query('DELETE FROM backing WHERE id = $1', [id]).then(() => undefined)
  }

  await db.query(UPDATE, [id, issued, inFlight, trapped, difference, state, reason, sums.findingsTotal])
  const reserveRows = reserves.map(({ chain, account, amount }) => ({
    id: `${chain}-${id}`,
    backing_id: id,
    chain_id: chain,
    account,
    amount: String(amount),
  }))
  await insertRows(db, 'reserve', reserveRows)
}
