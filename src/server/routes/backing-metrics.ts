// The metrics of the audit of backings.
import { Gauge, type Registry } from 'prom-client'
import type { Queryable } from '../../db/connection'

const inUnits = (amount: string) => `bi.units(${amount}, decimals)`
const ofBackings = (value: string) => `SELECT id AS backing, ${value} AS value FROM bi.backings`

/** Each query returns a column for each label, and the column `value`. A null value gives no sample. */
const METRICS: [name: string, help: string, labels: string[], sql: string][] = [
  ['issued', 'The supply, in whole tokens.', ['backing'], ofBackings(inUnits('issued'))],
  [
    'difference',
    'The reserves minus what they must cover, in whole tokens. It is absent if the state is UNKNOWN.',
    ['backing'],
    ofBackings(inUnits('difference')),
  ],
  ['difference_usd', 'The difference in dollars, at the latest price.', ['backing'], ofBackings('difference_usd')],
  ['unknown', "1 if the backing's figures can't be compared.", ['backing'], ofBackings("(state = 'UNKNOWN')::int")],
  [
    'recent_findings',
    "The findings in the last 24 hours of their chain's audit, without the expected mints.",
    ['backing', 'kind'],
    `SELECT backing, kind, count(*) AS value FROM bi.findings JOIN audit.progress USING (chain)
     WHERE findings.time > progress.time - interval '24 hours' AND NOT is_expected GROUP BY 1, 2`,
  ],
]

/** Returns a function that reads the metrics from the database again. */
export function backingMetrics(db: Queryable, registry: Registry): () => Promise<void> {
  const gauges = METRICS.map(([name, help, labelNames, sql]) => ({
    own: new Gauge({ name: `waybill_backing_${name}`, help, labelNames, registers: [registry] }),
    sql,
  }))
  return async () => {
    for (const { own, sql } of gauges) {
      const { rows } = await db.query<Record<string, string> & { value: string | null }>(sql)
      own.reset()
      for (const { value, ...labels } of rows) if (value !== null) own.set(labels, Number(value))
    }
  }
}
