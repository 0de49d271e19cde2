// Transfers gain their outcomes, flows and durations, and the feed of credits begins. Only the correlator can work those
// out, so every stored observation is queued for it. Until it gets to a transfer, that one's outcome is UNKNOWN and its
// sums stay as they were.
const OUTCOMES = 'in_progress overdue paid returned diverted trapped recovered lost executed rejected unknown'.split(
  ' ',
)

const ROUTE = 'grain, period, origin, destination, asset, kind'

const sumOf = (usd) => `CASE WHEN sum(${usd}) > 0 OR sum(unpriced) = 0 THEN trim_scale(sum(${usd})) END`
const countOf = (condition) => `coalesce(sum(count) FILTER (WHERE ${condition}), 0)::bigint`

const ofTransfers = (deliverySeconds) => `
  id, kind::text, status::text, error, finalized, origin_chain_id AS origin, destination_chain_id AS destination,
  sender, signer, beneficiary, extrinsic_hash, call, seen_at, sent_at, received_at,
  ${deliverySeconds} AS delivery_seconds, funds_state::text, value_usd`

/** Each view's released columns, those that it gains, and the rest of its query. */
const VIEWS = {
  transfers: [ofTransfers('delivery_seconds::numeric'), 'outcome::text, is_final', 'FROM transfer'],
  transfer_assets: [
    `transfer_id, seen_at, asset_id AS asset, symbol, decimals, amount_sent, amount_received,
     bi.units(amount_sent, decimals) AS units_sent, bi.units(amount_received, decimals) AS units_received,
     amount_moved, bi.units(amount_moved, decimals) AS units_moved, value_usd, value_moved_usd, value_received_usd`,
    'outcome::text, amount_arrived, amount_returned, value_arrived_usd',
    'FROM transfer_asset JOIN asset ON asset.id = asset_id',
  ],
  hourly_routes: [
    `period AS hour, origin, nullif(destination, '') AS destination, sum(count)::bigint AS transfers,
     ${countOf("status = 'DELIVERED'")} AS delivered, ${countOf("status = 'FAILED'")} AS failed,
     ${sumOf('sent_usd')} AS sent_usd, sum(unpriced)::bigint AS unpriced`,
    OUTCOMES.map((name) => `${countOf(`outcome = '${name.toUpperCase()}'`)} AS ${name}`).join(', '),
    "FROM rollup.transfers WHERE grain = 'hour' AND asset = '' GROUP BY period, origin, destination",
  ],
  hourly_volumes: [
    `period AS hour, origin, nullif(destination, '') AS destination, sums.asset, symbol,
     sum(sent) AS amount_sent, sum(received) AS amount_received,
     bi.units(sum(sent), decimals) AS units_sent, bi.units(sum(received), decimals) AS units_received,
     ${sumOf('sent_usd')} AS sent_usd, ${sumOf('received_usd')} AS received_usd, sum(unpriced)::bigint AS unpriced`,
    'sum(returned) AS amount_returned, bi.units(sum(returned), decimals) AS units_returned',
    `FROM rollup.transfers sums JOIN asset ON asset.id = sums.asset COLLATE "default"
     WHERE grain = 'hour' GROUP BY period, origin, destination, sums.asset, symbol, decimals`,
  ],
}

const ENTITIES = `
  DROP FUNCTION is_final;
  ALTER TABLE transfer
    ADD outcome varchar(11) NOT NULL DEFAULT 'UNKNOWN', ADD is_final boolean NOT NULL DEFAULT false,
    ADD delivery_seconds integer, ADD awaited_chain_id varchar CONSTRAINT "FK_02feff924b727f0ed9ca4d888ba" REFERENCES chain;
  ALTER TABLE transfer ALTER outcome DROP DEFAULT, ALTER is_final DROP DEFAULT;
  ALTER TABLE transfer_asset
    ADD outcome varchar(11) NOT NULL DEFAULT 'UNKNOWN', ADD amount_arrived numeric, ADD amount_returned numeric,
    ADD value_arrived_usd numeric;
  ALTER TABLE transfer_asset ALTER outcome DROP DEFAULT;
  ALTER TABLE hop ADD duration_seconds integer;
  ALTER TABLE trap ADD claim_extrinsic_index integer, ADD claim_execution_id text, ADD claimed_by text, ADD claim_beneficiary text;

  UPDATE transfer SET
    is_final = finalized AND (status = 'DELIVERED'
      OR NOT EXISTS (SELECT FROM hop WHERE transfer_id = transfer.id AND hop.status NOT IN ('DELIVERED', 'FAILED'))),
    delivery_seconds = CASE WHEN status = 'DELIVERED' AND sent_at IS NOT NULL AND received_at IS NOT NULL
                            THEN greatest(round(extract(epoch FROM received_at - sent_at)), 0) END
  WHERE status IN ('DELIVERED', 'FAILED');
  -- Rows of format 2 have no amount_moved. They get the amount under which the rollups count them.
  UPDATE transfer_asset SET
    amount_moved = coalesce(amount_moved, CASE WHEN status <> 'FAILED' OR failed_hop IS NOT NULL THEN amount_sent END, 0),
    amount_arrived = coalesce(amount_received, 0), amount_returned = 0, value_arrived_usd = value_received_usd
  FROM transfer WHERE transfer.id = transfer_id;

  CREATE TABLE credit (
    id varchar CONSTRAINT "PK_c98add8e192ded18b69c3e345a5" PRIMARY KEY, position numeric NOT NULL,
    block integer NOT NULL, event_index integer NOT NULL, time timestamptz, account text NOT NULL,
    amount numeric NOT NULL, locked numeric, observation text NOT NULL,
    chain_id varchar CONSTRAINT "FK_cf63e2a591cded29e470d0030d2" REFERENCES chain,
    asset_id varchar CONSTRAINT "FK_f4f7a2b7462a0c16fca647f51a0" REFERENCES asset,
    transfer_id varchar CONSTRAINT "FK_4fc8b6e1848b7ca9c73ee69b77c" REFERENCES transfer
  );
  CREATE UNIQUE INDEX "IDX_df24baedfec16fb2c12fdac64c" ON credit (position);
  CREATE INDEX "IDX_4fc8b6e1848b7ca9c73ee69b77" ON credit (transfer_id);
  CREATE INDEX "IDX_426387ff76931ca8d3c9f15692" ON credit (observation);
  CREATE INDEX "IDX_9fdca8273a83c80a0e74ab7022" ON credit (asset_id, position);
  CREATE INDEX "IDX_0a1476d1156bfce25e4fae0fb3" ON credit (chain_id, position);
  CREATE INDEX "IDX_5343175ab1717b97eaa0fe55a8" ON credit (account, position);
  CREATE INDEX "IDX_cc40446b099e9b0ce9ff7d0a25" ON trap (claim_id);
  CREATE INDEX "IDX_b6b39b5843298a3f8baa10d0f7" ON trap (claim_extrinsic_hash);
  CREATE INDEX "IDX_0ca7b88cc94f53a3f7fd6621ca" ON trap (claim_execution_id);
  CREATE INDEX "IDX_02feff924b727f0ed9ca4d888b" ON transfer (awaited_chain_id);
  CREATE INDEX "IDX_ac024ec7208cd40375f75f600e" ON transfer (outcome, seen_at);

  -- Postgres reads transfer.awaited_chain_indexed_until as a call of this function, so to the API it is a column.
  CREATE FUNCTION awaited_chain_indexed_until(transfer) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT least(time, (SELECT to_timestamp(min(inbox.time) / 1000.0) FROM correlator.inbox WHERE chain = indexed_range.id))
    FROM indexed_range WHERE id = $1.awaited_chain_id
  $$`

const FLOWS = `
  ALTER TABLE rollup.transfers
    ADD outcome text COLLATE "C" NOT NULL DEFAULT 'UNKNOWN', ADD returned numeric NOT NULL DEFAULT 0,
    DROP CONSTRAINT transfers_pkey, ADD PRIMARY KEY (${ROUTE}, status, outcome, error, seconds);

  -- What each message of a transfer carried, of each asset.
  CREATE TABLE correlator.flow (
    transfer_id varchar NOT NULL, from_chain varchar, to_chain varchar, asset_id varchar NOT NULL, amount numeric NOT NULL,
    amount_arrived numeric NOT NULL, seen_at timestamptz NOT NULL, value_usd numeric, value_arrived_usd numeric
  );
  CREATE INDEX ON correlator.flow (transfer_id);
  -- The origin, the destination and the kind are the transfer's. The count is of messages that left or entered the chain.
  CREATE TABLE rollup.flows (
    grain text COLLATE "C", period timestamptz, origin text COLLATE "C", destination text COLLATE "C",
    asset text COLLATE "C", kind text COLLATE "C", chain text COLLATE "C",
    count bigint NOT NULL, inflow numeric NOT NULL, outflow numeric NOT NULL, net_usd numeric NOT NULL, priced bigint NOT NULL,
    PRIMARY KEY (${ROUTE}, chain)
  );
  CREATE INDEX ON rollup.flows (count) WHERE count = 0;

  -- Until a transfer is derived again, it has the flows that format 3 gave it: from its origin straight to its destination.
  INSERT INTO correlator.flow
  SELECT transfer_id, origin_chain_id, destination_chain_id, asset_id, amount_moved, amount_arrived, transfer.seen_at,
         value_moved_usd, value_arrived_usd
  FROM transfer_asset JOIN transfer ON transfer.id = transfer_id WHERE kind = 'ASSET' AND amount_moved + amount_arrived > 0;
  INSERT INTO rollup.flows
  SELECT grain, date_trunc(grain, transfer.seen_at, 'UTC'), origin_chain_id, coalesce(destination_chain_id, ''), asset_id, kind,
         chain, count(*), sum(inflow), sum(outflow), trim_scale(coalesce(sum(usd), 0)), count(usd)
  FROM correlator.flow JOIN transfer ON transfer.id = transfer_id, unnest(ARRAY['hour', 'day']) grain,
    LATERAL (VALUES (from_chain, 0, amount, -flow.value_usd), (to_chain, amount_arrived, 0, value_arrived_usd))
      ends (chain, inflow, outflow, usd)
  WHERE digest IS NOT NULL AND chain IS NOT NULL AND inflow + outflow > 0 GROUP BY 1, 2, 3, 4, 5, 6, 7`

const WEBHOOKS = `
  ALTER TABLE webhook.endpoint
    ADD events text[] NOT NULL DEFAULT '{transfer.created, transfer.updated, transfer.finalized, transfer.removed}',
    -- The earliest block time of the credits that it is sent, and its place in their feed.
    ADD credits_since timestamptz, ADD credit_position numeric NOT NULL DEFAULT 0`

const NEW_VIEWS = `
  CREATE VIEW bi.credits AS
    SELECT credit.id, position, time, chain_id AS chain, block, event_index, account, asset_id AS asset, symbol, amount,
           bi.units(amount, decimals) AS units, locked, transfer_id
    FROM credit JOIN asset ON asset.id = asset_id;
  CREATE VIEW bi.hourly_flows AS
    SELECT period AS hour, chain, sums.asset, symbol, sum(inflow) AS inflow, sum(outflow) AS outflow,
           bi.units(sum(inflow - outflow), decimals) AS net_units,
           CASE WHEN sum(priced) > 0 THEN trim_scale(sum(net_usd)) END AS net_usd, sum(count - priced)::bigint AS unpriced
    FROM rollup.flows sums JOIN asset ON asset.id = sums.asset COLLATE "default"
    WHERE grain = 'hour' GROUP BY period, chain, sums.asset, symbol, decimals`

/** The newest observations go first, since wallets and route health ask about those. Any that were put at the front stay there. */
const DERIVE_AGAIN = `
  DELETE FROM correlator.inbox WHERE chain = '' AND time > 0 AND observation IN (SELECT id FROM observation);
  INSERT INTO correlator.inbox (observation, chain, time)
  SELECT id, '', 4e15 - coalesce((body ->> 'time')::bigint, 0) FROM observation
  WHERE NOT EXISTS (SELECT FROM correlator.inbox WHERE chain = '' AND observation = observation.id)`

module.exports = class Outcomes1798230000000 {
  name = 'Outcomes1798230000000'

  async up(db) {
    for (const sql of [ENTITIES, FLOWS, WEBHOOKS, NEW_VIEWS, DERIVE_AGAIN]) await db.query(sql)
    for (const [name, [released, added, rest]] of Object.entries(VIEWS)) {
      await db.query(`CREATE OR REPLACE VIEW bi.${name} AS SELECT ${released}, ${added} ${rest}`)
    }
  }

  /** The rollups of format 3 cannot be had back from these, so they are emptied. `waybill rebuild` counts them again. */
  async down(db) {
    const byBlockTimes = "CASE WHEN status = 'DELIVERED' THEN extract(epoch FROM received_at - sent_at) END"
    const views = { ...VIEWS, transfers: [ofTransfers(byBlockTimes), '', 'FROM transfer'] }
    for (const [name, [released, , rest]] of Object.entries(views)) {
      await db.query(`DROP VIEW bi.${name}; CREATE VIEW bi.${name} AS SELECT ${released} ${rest}`)
    }
    await db.query(`
      DROP FUNCTION awaited_chain_indexed_until;
      DROP TABLE credit, correlator.flow, rollup.flows CASCADE;
      DELETE FROM observation WHERE body ->> 'kind' = 'localProgram';
      DELETE FROM rollup.transfers;
      DELETE FROM rollup.fees;
      ALTER TABLE rollup.transfers DROP outcome, DROP returned, ADD PRIMARY KEY (${ROUTE}, status, error, seconds);
      ALTER TABLE webhook.endpoint DROP events, DROP credits_since, DROP credit_position;
      DROP INDEX "IDX_cc40446b099e9b0ce9ff7d0a25", "IDX_b6b39b5843298a3f8baa10d0f7";
      ALTER TABLE trap DROP claim_extrinsic_index, DROP claim_execution_id, DROP claimed_by, DROP claim_beneficiary;
      ALTER TABLE hop DROP duration_seconds;
      ALTER TABLE transfer_asset DROP outcome, DROP amount_arrived, DROP amount_returned, DROP value_arrived_usd;
      ALTER TABLE transfer DROP outcome, DROP is_final, DROP delivery_seconds, DROP awaited_chain_id;
      UPDATE transfer SET digest = NULL;
      CREATE FUNCTION is_final(transfer) RETURNS boolean LANGUAGE sql IMMUTABLE
        AS $$ SELECT $1.finalized AND $1.status IN ('DELIVERED', 'FAILED') $$`)
  }
}
