// Queues the event `backing.finding`. Findings are made only in finalized blocks, so none has to wait for finality.
import type { Queryable } from '../../db/connection'
import { isoOf } from '../../db/rows'
import { isAllowed } from '../store/criteria'

const EVENTS_A_STEP = 200

const LISTENERS = "SELECT name, since FROM webhook.endpoint WHERE enabled AND 'backing.finding' = ANY(events)"

/** Receivers read the names in `data`, so none may change. A filter's chain matches the holder or the finding's chain. */
const QUEUE = `
  WITH found AS MATERIALIZED (
    SELECT name AS endpoint, finding.*, backing.chain_id AS holder, asset_id FROM (${LISTENERS}) listener
    JOIN finding ON kind IN ('UNBACKED_MINT', 'RESERVE_DRAINED') AND time >= since JOIN backing ON backing.id = backing_id
    WHERE NOT EXISTS (SELECT FROM audit.told WHERE (endpoint, told.finding) = (name, finding.id)) AND NOT is_expected(finding.*)
      AND ${isAllowed('name', 'asset', 'asset_id')}
      AND (${isAllowed('name', 'chain', 'finding.chain_id')} OR ${isAllowed('name', 'chain', 'backing.chain_id')})
    ORDER BY time, finding.id LIMIT ${EVENTS_A_STEP}
  ), told AS (INSERT INTO audit.told SELECT endpoint, id FROM found)
  INSERT INTO webhook.delivery (endpoint, type, transfer, data)
  SELECT endpoint, 'backing.finding', id, json_build_object(
    'id', id, 'kind', kind, 'chain', chain_id, 'block', block, 'time', ${isoOf('time')}, 'amount', amount::text,
    'asset', asset_id, 'backing', backing_id, 'holder', holder,
    'transfers', ARRAY(SELECT transfer_id FROM transfer_finding WHERE finding_id = found.id ORDER BY 1))
  FROM found`

/** Resolves to whether any event was queued. */
export async function queueFindings(db: Queryable): Promise<boolean> {
  if ((await db.query(LISTENERS)).rowCount === 0) return false
  return Boolean((await db.query(QUEUE)).rowCount)
}
