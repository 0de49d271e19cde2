// Derives the findings of some blocks of one chain again, from its figures, legs, traps and claims.
import type { Queryable } from '../../db/connection'
import { insertRows } from '../../db/rows'
import { observationId } from '../../observations'
import { distinct, groupBy, memoized } from '../../support/collections'
import type { Funds } from '../../xcm/assets'
import { backingOf, type BackingId, type Gauge, keyOfGauge, partsOfBacking } from '../../xcm/backings'
import type { ChainId } from '../../xcm/chain'
import { type BlockOfGauge, type FindingKind, judgeBlock, type Posting, postingsOf } from '../audit/findings'
import { legOf, type LegRow } from '../store/leg-rows'

/** `$2` has the first observation id of each block, and `$3` that of the block after it. */
const inBlocks = (column: string) => `${column} >= low AND ${column} < high AND starts_with(${column}, $1 || '-')`
const BLOCKS = 'unnest($2::text[], $3::text[], $4::int[]) bounds (low, high, block)'

const TRAPS = `SELECT block, id, asset_id AS asset, amount, trapped_at AS time FROM ${BLOCKS} JOIN trap ON ${inBlocks('event_id')}`

/** The claim of a trap that is older than the index has no asset and no amount. */
const CLAIMS = `
  SELECT block, asset_id AS asset, amount FROM ${BLOCKS} JOIN observation ON ${inBlocks('observation.id')}
  LEFT JOIN trap ON claim_id = observation.id WHERE body ->> 'kind' = 'claim'`

const FAULTS = 'SELECT block FROM fault WHERE chain = $1 AND block = ANY($2)'

const FIGURES = `
  SELECT backing, role, block, time, drops_traps AS "dropsTraps" FROM audit.figure WHERE chain = $1 AND block = ANY($2)`

const LEGS = `
  SELECT * FROM audit.leg WHERE from_chain = $1 AND sent_block = ANY($2)
  UNION ALL SELECT * FROM audit.leg
  WHERE to_chain = $1 AND run_block = ANY($2) AND NOT coalesce(from_chain = $1 AND sent_block = ANY($2), false)`

const figureAt = (comparison: string) => `(
  SELECT amount FROM audit.figure WHERE (chain, backing, role) = ($1, own.backing, own.role) AND block ${comparison} own.block
  ORDER BY block DESC LIMIT 1)`

/** The change is null for a gauge that could not be read on both sides of the block. */
const CHANGES = `
  SELECT ${figureAt('<=')} - ${figureAt('<')} AS change
  FROM unnest($2::text[], $3::text[], $4::int[]) WITH ORDINALITY own (backing, role, block, place) ORDER BY place`

/** A transfer is a cause if its message ran in the finding's block, and took funds from the reserve or stranded them. */
const LINK = `
  INSERT INTO transfer_finding (id, transfer_id, finding_id)
  SELECT DISTINCT transfer_id || ' ' || finding.id, transfer_id, finding.id FROM finding, LATERAL (
    SELECT transfer_id FROM audit.leg
    WHERE finding.kind = 'STRANDED' AND to_chain = finding.chain_id AND run_block = finding.block
      AND leg.backing = finding.backing_id AND stranded > 0
    UNION ALL
    SELECT hop.transfer_id FROM audit.gauge, backing, hop
    JOIN movement ON movement.transfer_id = hop.transfer_id AND hop_index = hop.index AND movement.kind = 'DEBITED'
    WHERE finding.kind = 'RESERVE_DRAINED' AND gauge.chain = finding.chain_id AND gauge.backing = finding.backing_id
      AND backing.id = finding.backing_id AND movement.account = gauge.account AND movement.asset_id = backing.asset_id
      AND execution_id >= finding.chain_id || '-' || lpad(finding.block::text, 10, '0') || '-000000'
      AND execution_id < finding.chain_id || '-' || lpad((finding.block + 1)::text, 10, '0') || '-000000'
      AND to_chain_id = finding.chain_id
  ) causes WHERE finding.id = ANY($1)`

interface Finding {
  backing: BackingId
  kind: FindingKind
  block: number
  time: Date
  amount: bigint
}

type Entry = Omit<BlockOfGauge, 'change'> & { block: number; time: Date }
type Trap = Funds & { block: number; id: string; time: Date | null }

/** Collects, for each gauge and block, everything that concerns it. */
class Entries {
  private readonly all = new Map<string, Entry>()
  private readonly known: Set<string>

  constructor(readonly gauges: Gauge[]) {
    this.known = new Set(gauges.map(keyOfGauge))
  }

  get list(): Entry[] {
    return [...this.all.values()]
  }

  /** Returns undefined if the chain has no such gauge. */
  at({ backing, role }: Pick<Gauge, 'backing' | 'role'>, block: number, time: Date): Entry | undefined {
    const key = keyOfGauge({ backing, role })
    if (!this.known.has(key)) return undefined
    return memoized(this.all, `${block} ${key}`, () => ({
      backing,
      role,
      block,
      time,
      postings: [],
      trapped: 0n,
      claimed: 0n,
    }))
  }

  post(postings: Posting[], block: number, time: Date): void {
    for (const posting of postings) this.at(posting, block, time)?.postings.push(posting)
  }
}

export interface Derived {
  findings: Finding[]
  /** The traps that left the supply. */
  dropped: (Trap & { backing: BackingId })[]
  /** Every backing whose figures these blocks may have changed. */
  backings: BackingId[]
}

export async function deriveFindings(db: Queryable, chain: ChainId, blocks: number[]): Promise<Derived> {
  const rows = async <Row extends object>(sql: string, ...values: unknown[]) =>
    (await db.query<Row>(sql, [chain, ...values])).rows
  const bounds = [0, 1].map((step) => blocks.map((block) => observationId(chain, block + step, 0)))
  const entries = new Entries(await rows<Gauge>('SELECT backing, role FROM audit.gauge WHERE chain = $1'))
  for (const figure of await rows<Entry>(FIGURES, blocks)) {
    const entry = entries.at(figure, figure.block, figure.time)
    if (entry) entry.dropsTraps = figure.dropsTraps
  }

  const stranded: Finding[] = []
  const legs = (await rows<LegRow>(LEGS, blocks)).map(legOf)
  const chosen = new Set(blocks)
  for (const leg of legs) {
    for (const side of ['sent', 'run'] as const) {
      const end = leg[side]
      if (!end || !chosen.has(end.block) || chain !== (side === 'sent' ? leg.from : leg.to)) continue
      const at = { block: end.block, time: new Date(end.time) }
      entries.post(postingsOf(leg, side, chain, entries.gauges), at.block, at.time)
      if (side === 'run' && leg.backing && leg.stranded > 0n) {
        stranded.push({ backing: leg.backing, kind: 'STRANDED', amount: leg.stranded, ...at })
      }
    }
  }

  const supplyOf = (asset: string) => ({ backing: backingOf(chain, asset), role: 'supply' as const })
  const traps = await rows<Trap>(TRAPS, ...bounds, blocks)
  for (const { asset, amount, block, time } of traps) {
    const entry = entries.at(supplyOf(asset), block, time ?? new Date(0))
    if (entry) entry.trapped += BigInt(amount)
  }
  const claims = await rows<{ block: number; asset: string | null; amount: string }>(CLAIMS, ...bounds, blocks)
  const byBlock = groupBy(entries.list, ({ block }) => block)
  for (const { asset, amount, block } of claims) {
    for (const entry of byBlock.get(block)?.filter(({ role }) => role === 'supply') ?? []) {
      if (asset === null) entry.postings.push({ ...entry, low: 0n, high: null })
      else if (entry.backing === backingOf(chain, asset)) entry.claimed += BigInt(amount)
    }
  }

  const { list } = entries
  const columns = (['backing', 'role', 'block'] as const).map((name) => list.map((entry) => entry[name]))
  const changes = await rows<{ change: string | null }>(CHANGES, ...columns)
  // A block with a fault may have a message that Waybill could not read, which would look like an unexplained change.
  const faulty = new Set((await rows<{ block: number }>(FAULTS, blocks)).map(({ block }) => block))
  const verdicts = list.flatMap((entry, at) => {
    const change = changes[at]?.change
    return change == null || faulty.has(entry.block)
      ? []
      : { ...entry, ...judgeBlock({ ...entry, change: BigInt(change) }) }
  })
  const isDropped = new Set(verdicts.flatMap((each) => (each.hasDroppedTraps ? `${each.block} ${each.backing}` : [])))
  const netStranded = [...groupBy(stranded, ({ block, backing }) => `${block} ${backing}`).values()].map((same) =>
    same.reduce((sum, each) => ({ ...sum, amount: sum.amount + each.amount })),
  )
  return {
    findings: [
      ...verdicts.flatMap(({ finding, backing, block, time }) => (finding ? { ...finding, backing, block, time } : [])),
      ...netStranded,
    ],
    dropped: traps
      .map((trap) => ({ ...trap, backing: backingOf(chain, trap.asset) }))
      .filter(({ block, backing }) => isDropped.has(`${block} ${backing}`)),
    backings: distinct([...list, ...legs].map(({ backing }) => backing)),
  }
}

/** Replaces the stored findings of these blocks. Each finding's backing must be stored. */
export async function storeFindings(db: Queryable, chain: ChainId, blocks: number[], { findings, dropped }: Derived) {
  const ofBlocks = 'FROM finding WHERE chain_id = $1 AND block = ANY($2)'
  await db.query(`DELETE FROM transfer_finding WHERE finding_id IN (SELECT id ${ofBlocks})`, [chain, blocks])
  await db.query(`DELETE ${ofBlocks}`, [chain, blocks])
  await db.query('DELETE FROM audit.dropped_trap WHERE chain = $1 AND block = ANY($2)', [chain, blocks])
  const traps = dropped.map(({ id, backing, block, time, amount }) => ({ id, backing, chain, block, time, amount }))
  await insertRows(db, 'audit.dropped_trap', traps)
  if (findings.length === 0) return

  const rows = findings.map(({ backing, kind, block, time, amount }) => ({
    id: `${chain}-${String(block).padStart(10, '0')}-${kind}-${backing}`,
    backing_id: backing,
    kind,
    chain_id: chain,
    block,
    time,
    amount: String(amount),
  }))
  await insertRows(db, 'finding', rows)
  await db.query(LINK, [rows.map(({ id }) => id)])
  const hours = findings.map(({ backing, time }) => ({ asset: partsOfBacking(backing).asset, time }))
  await db.query(WANT_PRICES, [JSON.stringify(hours)])
}

const WANT_PRICES = `
  INSERT INTO market.wanted (asset, hour)
  SELECT DISTINCT asset, date_trunc('hour', time, 'UTC') FROM json_to_recordset($1) own (asset varchar, time timestamptz)
  WHERE time > 'epoch' AND market.usd(1, asset, time) IS NULL ON CONFLICT DO NOTHING`
